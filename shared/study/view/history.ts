import { clamp } from "../../base/numbers.ts";
import type { Point } from "../../methods/method.ts";
import { Front } from "../../pareto/front.ts";
import { hypervolume } from "../../pareto/hypervolume.ts";
import { bestOf, objectivesNamed } from "../front/objectives.ts";
import { type Imported, importedBy } from "../jobs/import-job.ts";
import { needsReview } from "../jobs/review-job.ts";
import { BASELINE, type JobResult, type Outcome, REVIEW, type StudySpec } from "../records/records.ts";
import type { FoldKind } from "../records/snapshots.ts";
import { ResultIndex } from "../scheduling/result-index.ts";
import type { StudySummary } from "../service.ts";
import { cautionsOf } from "./cautions.ts";
import { PointRows } from "./point-rows.ts";
import type { Overview, ProgressSample, WorkerStats } from "./view-data.ts";

const MOST_STEPS = 400;

export const HISTORY: FoldKind<StudyHistory> = { name: "history", create: ({ spec }) => new StudyHistory(spec) };

/** A study's results folded into what is drawn: its points, and who found what when. */
export class StudyHistory {
  private readonly spec: StudySpec;
  private readonly resultIndex: ResultIndex;
  private readonly contenders: Front<Point>;
  private readonly rows = new PointRows();
  private readonly pointCounts = new Map<string, number>();
  private readonly history: ProgressSample[] = [];
  private readonly workers = new Map<string, WorkerStats>();
  private readonly imports: Imported[] = [];
  private seconds = 0;
  private lastFinishedAt = Number.NEGATIVE_INFINITY;

  constructor(spec: StudySpec) {
    this.spec = spec;
    this.resultIndex = new ResultIndex(spec);
    this.contenders = new Front(objectivesNamed(["error", spec.minimize]));
  }

  get size(): number {
    return this.rows.size;
  }

  get sequence(): number {
    return this.resultIndex.sequence;
  }

  overview(study: StudySummary, firstRow = 0): Overview {
    const { front, tally, baseline, maxDelay, methodStats, failures, studyFindings, reviews } = this.resultIndex;
    const methods = [...methodStats.values()].map((account) => ({
      ...account,
      points: this.pointCounts.get(account.method) ?? 0,
      front: front.filter((point) => point.method === account.method).length,
    }));
    const stride = Math.ceil(this.history.length / MOST_STEPS);
    const latest = this.history.slice(-1).map((step) => ({ ...step, seconds: this.seconds }));
    return {
      study: { ...study, tally, out: undefined },
      baseline: (this.resultIndex.exact ?? baseline)?.id,
      best: bestOf(front, this.spec.minimize)?.id,
      maxDelay,
      caveat: typeof baseline?.note === "string" ? baseline.note : undefined,
      cautions: cautionsOf(this.spec, studyFindings, front),
      refuted: [...reviews.refuted.keys()],
      rows: this.rows.from(firstRow),
      history: [...this.history.filter((_, index) => index % stride === 0), ...latest],
      methods,
      workers: [...this.workers.values()],
      failures,
      imports: this.imports,
    };
  }

  record(result: JobResult): void {
    const { job, outcome } = result;
    for (const point of outcome.points) this.rows.add(point);
    this.pointCounts.set(job.method, (this.pointCounts.get(job.method) ?? 0) + outcome.points.length);
    this.imports.push(...importedBy(result));
    this.recordWork(outcome);
    // The result index is slow to archive points by all objectives at once, and only its main front is read here.
    const isContender = (point: Point) =>
      job.method === BASELINE || needsReview(point) || (!point.operating && this.contenders.add(point));
    const points = outcome.points.filter(isContender);
    this.resultIndex.record({
      ...result,
      outcome: { ...outcome, points, report: job.method === REVIEW ? outcome.report : undefined },
    });
    if (points.length > 0) this.history.push({ seconds: this.seconds, hypervolume: this.hypervolume });
  }

  private recordWork({ worker: name, state, seconds, finishedAt }: Outcome): void {
    this.seconds += clamp((finishedAt - this.lastFinishedAt) / 1000, 0, seconds);
    this.lastFinishedAt = Math.max(this.lastFinishedAt, finishedAt);
    if (name === "") return;
    const worker = this.workers.get(name) ?? { name, jobs: 0, failures: 0, seconds: 0, lastSeenAt: 0 };
    this.workers.set(name, worker);
    worker.jobs++;
    worker.failures += Number(state === "failed");
    worker.seconds += seconds;
    worker.lastSeenAt = finishedAt;
  }

  private get hypervolume(): number {
    const { limit, minimize } = this.spec;
    const corner = [limit.maxError || 1, this.resultIndex.baseline?.[minimize] || 1];
    const vectors = this.resultIndex.front.map(objectivesNamed(["error", minimize]));
    return hypervolume(vectors, corner) / (corner[0] * corner[1]);
  }
}
