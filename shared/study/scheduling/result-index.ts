import type { LazyParts, ObjectState } from "../../base/object-state.ts";
import type { Point } from "../../methods/method.ts";
import type { VariantSet } from "../../methods/variant-set.ts";
import { variantsIn } from "../../methods/variants.ts";
import { Front } from "../../pareto/front.ts";
import { hypervolume } from "../../pareto/hypervolume.ts";
import { bestOf, isAtMost, OBJECTIVES, objectiveOf, objectivesNamed } from "../front/objectives.ts";
import { conditionsOf } from "../front/sweep-front.ts";
import { BASELINE, IMPORT, type JobResult, type StudySpec, SWEEP, type Tally } from "../records/records.ts";
import type { FoldKind } from "../records/snapshots.ts";
import { LossRecord } from "./job-length.ts";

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

const extraObjectives = ({ objectives }: Point) => Object.keys(objectives ?? {}).sort();

/** The points of one archive have the same extra objectives. */
const newArchive = () =>
  new Front<Point>((point) => [
    ...objectivesNamed([...OBJECTIVES, ...extraObjectives(point)])(point),
    point.certificate.upperBound,
  ]);

export const RESULT_INDEX: FoldKind<ResultIndex> = { name: "index", create: ({ spec }) => new ResultIndex(spec) };

/** All that follows from a study's results, folded in one at a time. Its size follows the front, not the results. */
export class ResultIndex implements LazyParts {
  /** The sequence number of the last result. */
  sequence = 0;
  /** Above the serial number of every result. */
  nextSerial = 0;
  baseline: Point | undefined;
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
  private readonly spec: StudySpec;
  private readonly mainFront: Front<Point>;
  /** Every point that some query could return, apart for each set of extra objectives and operating conditions. */
  private readonly archives = new Map<string, Front<Point>>();

  constructor(spec: StudySpec) {
    this.spec = spec;
    this.mainFront = new Front(objectivesNamed(["error", spec.minimize]));
  }

  /** Returns the rise in the score. */
  record({ job, outcome, sequence }: JobResult): number {
    this.sequence = sequence;
    this.nextSerial = Math.max(this.nextSerial, job.serial + 1);
    this.lossRecord.record(outcome);
    const variants = variantsIn(outcome.report);
    if (variants) this.variantSets.push(variants);
    if (job.method === BASELINE) this.baseline ??= outcome.points[0];
    else if (job.method !== SWEEP && job.method !== IMPORT && outcome.state !== "stopped") this.jobs++;
    const joined = outcome.points.filter((point) => this.admit(point));
    const gain = joined.length > 0 ? Math.max(0, this.currentScore() - this.score) : 0;
    this.score += gain;

    const stats = this.statsOf(job.method);
    stats.seconds += outcome.seconds;
    stats.points += outcome.points.length;
    stats.gain += gain;
    if (gain > 0) stats.wins++;
    if (outcome.state !== "stopped") stats.jobs++;
    if (outcome.state === "failed") {
      stats.failures++;
      this.failures.push({ job: job.serial, method: job.method, reason: outcome.reason ?? "" });
      if (this.failures.length > FAILURES_KEPT) this.failures.shift();
    }
    return gain;
  }

  beforeRestore({ parts }: ObjectState): void {
    for (const key of parts.get("archives")?.parts.keys() ?? []) this.archives.set(String(key), newArchive());
  }

  get maxDelay(): number | undefined {
    return this.baseline && delayLimitOf(this.spec, this.baseline.delay);
  }

  /** In error and the cost to minimise, by rising error. */
  get front(): Point[] {
    return this.mainFront.items;
  }

  get candidates(): Point[] {
    return [...this.archives.values()].flatMap((archive) => archive.items);
  }

  get tally(): Tally {
    const costs = (point?: Point) => point && { area: point.area, delay: point.delay, power: point.power };
    const { front } = this;
    const best = bestOf(front, this.spec.minimize);
    return { jobs: this.jobs, points: front.length, baseline: costs(this.baseline), best: costs(best) };
  }

  /** Says whether the point joined the main front. Only a baseline can be too slow. */
  private admit(point: Point): boolean {
    if (!isAtMost(point.delay, this.maxDelay)) return false;
    const extras = extraObjectives(point);
    const { operating } = point;
    const key = String(operating ? [extras, operating.mode, conditionsOf(operating)] : extras);
    const archive = this.archives.get(key) ?? newArchive();
    this.archives.set(key, archive);
    return archive.add(point) && !operating && this.mainFront.add(point);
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
