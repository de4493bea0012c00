import { isProvedExact } from "../../methods/anneal/notes.ts";
import type { Point } from "../../methods/method.ts";
import type { VariantSet } from "../../methods/variant-set.ts";
import { variantsIn } from "../../methods/variants.ts";
import { Front } from "../../pareto/front.ts";
import { hypervolume } from "../../pareto/hypervolume.ts";
import { bestOf, isAtMost, objectiveOf, objectivesNamed } from "../front/objectives.ts";
import { reviewIn } from "../jobs/review-job.ts";
import { type Findings, mergeFindings, type StudyFindings } from "../records/findings.ts";
import { BASELINE, IMPORT, type JobResult, REVIEW, type StudySpec, SWEEP, type Tally } from "../records/records.ts";
import type { FoldKind } from "../records/snapshots.ts";
import { Archives } from "./archives.ts";
import { LossRecord } from "./job-length.ts";
import { Reviews } from "./reviews.ts";

const FAILURES_KEPT = 20;

/** A method's cost and yield so far. */
export interface MethodStats {
  readonly method: string;
  jobs: number;
  failures: number;
  seconds: number;
  points: number;
  /** Its jobs that raised the score. */
  wins: number;
  /** How far they raised it. */
  gain: number;
}

export interface Failure {
  readonly job: number;
  readonly method: string;
  readonly reason: string;
}

/** The limit on delay in the target's unit. */
export function delayLimitOf({ maxDelay }: StudySpec, baselineDelay: number): number | undefined {
  return maxDelay && maxDelay.value * (maxDelay.isRelative ? baselineDelay : 1);
}

/** Right on every input. No bias, or no error on the inputs of a recording or histogram, does not say so. */
function isExact(point: Point, { inputs }: StudySpec): boolean {
  const { kind, metric, upperBound } = point.certificate;
  const isForAll = metric !== "bias" && inputs !== "recorded" && inputs !== "histogram";
  return !point.operating && (isProvedExact(point) || (kind === "exact" && upperBound === 0 && isForAll));
}

export const RESULT_INDEX: FoldKind<ResultIndex> = { name: "index", create: ({ spec }) => new ResultIndex(spec) };

/** All that follows from a study's results, folded in one at a time. Its size follows the front, not the results. */
export class ResultIndex {
  /** The sequence number of the last result. */
  sequence = 0;
  /** Above the serial number of every result. */
  nextSerial = 0;
  baseline: Point | undefined;
  /** The exact circuit of least cost that keeps the limit on delay. Savings are stated against it. */
  exact: Point | undefined;
  /** The methods' jobs that finished or failed: what `--jobs` counts. */
  jobs = 0;
  /** The share of the baseline's cost that the study has saved, averaged over the errors that its goal cares for. */
  score = 0;
  readonly methodStats = new Map<string, MethodStats>();
  /** The latest ones. */
  readonly failures: Failure[] = [];
  readonly lossRecord = new LossRecord();
  /** The oldest first. */
  readonly variantSets: VariantSet[] = [];
  /** Of all jobs together. */
  findings: Findings = {};
  readonly reviews = new Reviews();
  private readonly spec: StudySpec;
  private mainFront: Front<Point>;
  private archives = new Archives();

  constructor(spec: StudySpec) {
    this.spec = spec;
    this.mainFront = new Front(objectivesNamed(["error", spec.minimize]));
  }

  /** Returns the rise in the score. */
  record(result: JobResult): number {
    const { job, outcome, sequence } = result;
    this.sequence = sequence;
    this.nextSerial = Math.max(this.nextSerial, job.serial + 1);
    this.lossRecord.record(outcome);
    const variants = variantsIn(outcome.report);
    if (variants) this.variantSets.push(variants);
    if (job.method === BASELINE) this.baseline ??= outcome.points[0];
    else if (![SWEEP, IMPORT, REVIEW].includes(job.method) && outcome.state !== "stopped") this.jobs++;
    if (outcome.findings) this.findings = mergeFindings(this.findings, outcome.findings);
    const review = reviewIn(result);
    if (review) this.reviews.record(review.netlist, review.refuted);
    if (review?.refuted) this.rebuildFronts();
    const joined = outcome.points.filter((point) => this.admit(point));
    const gain = joined.length > 0 ? Math.max(0, this.currentScore() - this.score) : 0;
    this.score += gain;

    const stats = this.statsOf(job.method);
    stats.seconds += outcome.seconds;
    stats.points += outcome.points.length;
    if (gain > 0) {
      // What an opening job saved shows only when the baseline follows.
      const winner = job.method === BASELINE ? this.statsOf(this.front[this.front.length - 1].method) : stats;
      winner.gain += gain;
      winner.wins++;
    }
    if (outcome.state !== "stopped") stats.jobs++;
    if (outcome.state === "failed") {
      stats.failures++;
      this.failures.push({ job: job.serial, method: job.method, reason: outcome.reason ?? "" });
      if (this.failures.length > FAILURES_KEPT) this.failures.shift();
    }
    return gain;
  }

  get maxDelay(): number | undefined {
    return this.baseline && delayLimitOf(this.spec, this.baseline.delay);
  }

  /** In error and the cost to minimise, by rising error. */
  get front(): Point[] {
    return this.mainFront.items;
  }

  get candidates(): Point[] {
    return this.archives.items;
  }

  /** The points of the front whose certificates must be examined again. */
  get unreviewed(): Point[] {
    return this.front.filter((point) => this.reviews.isDue(point));
  }

  /** Without the witnesses, which only jobs need. */
  get studyFindings(): StudyFindings {
    const { witnesses: _, ...findings } = this.findings;
    return { ...findings, refuted: this.reviews.refuted.size, unreviewed: this.unreviewed.length };
  }

  get tally(): Tally {
    const costs = (point?: Point) => point && { area: point.area, delay: point.delay, power: point.power };
    const { front } = this;
    const best = bestOf(front, this.spec.minimize);
    return {
      jobs: this.jobs,
      points: front.length,
      baseline: costs(this.baseline),
      exact: costs(this.exact ?? this.baseline),
      best: costs(best),
    };
  }

  /** Says whether the point joined the main front. Only a baseline can be too slow. */
  private admit(point: Point): boolean {
    if (!isAtMost(point.delay, this.maxDelay)) return false;
    if (isExact(point, this.spec)) this.exact = bestOf(this.exact ? [this.exact, point] : [point], this.spec.minimize);
    this.reviews.note(point, this.archives);
    return this.place(point);
  }

  private place(point: Point): boolean {
    return this.archives.add(point) && !point.operating && this.mainFront.add(point);
  }

  private rebuildFronts(): void {
    this.archives = new Archives();
    this.mainFront = new Front(objectivesNamed(["error", this.spec.minimize]));
    for (const point of this.reviews.standing) this.place(point);
    this.score = this.front.length > 0 ? this.currentScore() : 0;
  }

  /** For a whole front, half is the saving at the limit and half the hypervolume. */
  private currentScore(): number {
    const { limit, minimize, goal } = this.spec;
    const fullCost = this.baseline?.[minimize];
    if (!fullCost) return 0;
    const vectors = this.front.map((point) => [
      objectiveOf(point, "error") / (limit.maxError || 1),
      point[minimize] / fullCost,
    ]);
    const savingAtLimit = 1 - vectors[vectors.length - 1][1];
    return goal === "bound" ? savingAtLimit : (savingAtLimit + hypervolume(vectors, [1, 1])) / 2;
  }

  private statsOf(method: string): MethodStats {
    const blank = { method, jobs: 0, failures: 0, seconds: 0, points: 0, wins: 0, gain: 0 };
    const stats = this.methodStats.get(method) ?? blank;
    this.methodStats.set(method, stats);
    return stats;
  }
}
