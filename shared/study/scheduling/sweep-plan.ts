// Which jobs a study's voltage sweep has: one for each environment and each of some points, spread along the front.
import { z } from "zod";
import type { Point } from "../../methods/method.ts";
import { type Sweep, setupOf, sweepSettingsSchema } from "../../methods/voltage/settings.ts";
import { frontOf } from "../../pareto/front.ts";
import { thinned } from "../../pareto/select.ts";
import { environmentSchema } from "../../voltage/operating-point.ts";
import { bestOf, objectivesNamed } from "../front/objectives.ts";
import { asJson, type Job, type JobResult, pointSchema, type Study, SWEEP } from "../records/records.ts";
import type { MethodJobs } from "./pending-jobs.ts";
import type { ResultIndex } from "./result-index.ts";

/** Of a study's time, when its sweep shares it. */
const SWEEP_TIME_SHARE = 0.25;
/** The exact circuit and the point of least power are swept however late it is. */
const POINTS_AT_ANY_TIME = 2;
const WORK_PER_JOB = 2000;

export const sweepParamsSchema = z.object({
  settings: sweepSettingsSchema,
  environment: environmentSchema,
  point: pointSchema,
  baseline: pointSchema,
});

/** The study as its search sees it: without the time that the sweep takes. */
export function searchPart(study: Study): Study {
  const { sweep, budget } = study;
  if (!sweep?.isWithinBudget || !("seconds" in budget)) return study;
  return { ...study, budget: { seconds: (1 - SWEEP_TIME_SHARE) * budget.seconds } };
}

type PlannedJob = Omit<Job, "serial"> & { readonly key: string; readonly rank: number };

export class SweepPlan {
  readonly #resultIndex: ResultIndex;
  /** For each job that finished, why it found no safe voltage. */
  private readonly reasons = new Map<string, string | undefined>();
  /** The sequence number of each job's last failure. */
  private readonly failedAt = new Map<string, number>();
  #planned?: { readonly sweep: string; readonly jobs: readonly PlannedJob[] };

  constructor(resultIndex: ResultIndex) {
    this.#resultIndex = resultIndex;
  }

  observe({ job, outcome, sequence }: JobResult): void {
    if (job.method !== SWEEP) this.#planned = undefined;
    if (job.method !== SWEEP || job.key === undefined) return;
    if (outcome.state === "done")
      this.reasons.set(job.key, typeof outcome.report === "string" ? outcome.report : undefined);
    else if (outcome.state === "failed") this.failedAt.set(job.key, sequence);
  }

  nextJob(study: Study, serial: number, pending: MethodJobs): Job | undefined {
    const { sweep, budget, elapsedSeconds } = study;
    const isLate = sweep?.isWithinBudget && "seconds" in budget && elapsedSeconds >= budget.seconds;
    const next = this.remaining(study).find(({ key }) => !pending.hasKey(key));
    if (!next || (isLate && next.rank >= POINTS_AT_ANY_TIME)) return undefined;
    const { rank: _, ...job } = next;
    return { ...job, serial };
  }

  /** What a user should know of a sweep that is over. */
  remarks(study: Study): string[] {
    const jobs = this.jobsOf(study);
    const left = this.remaining(study).length;
    const failed = jobs.filter(({ key }) => this.hasFailed(key, study)).length;
    return [
      ...jobs.flatMap(({ key, rank }) => (rank === 0 ? (this.reasons.get(key) ?? []) : [])),
      ...(failed > 0
        ? [`${failed} of the ${jobs.length} voltage jobs failed: ${this.#resultIndex.failures.at(-1)?.reason}`]
        : []),
      ...(left > 0
        ? [`time ran out for ${left} of the ${jobs.length} voltage jobs, which "axfront voltage STUDY" runs`]
        : []),
    ];
  }

  private remaining(study: Study): PlannedJob[] {
    return this.jobsOf(study).filter(({ key }) => !this.reasons.has(key) && !this.hasFailed(key, study));
  }

  /** A job that failed before the last `resume` is tried again. */
  private hasFailed(key: string, { forgiven = 0 }: Study): boolean {
    return (this.failedAt.get(key) ?? 0) > forgiven;
  }

  private jobsOf(study: Study): readonly PlannedJob[] {
    const { baseline } = this.#resultIndex;
    if (!study.sweep || !baseline) return [];
    const sweep = JSON.stringify(study.sweep);
    if (this.#planned?.sweep !== sweep) this.#planned = { sweep, jobs: this.plan(study, study.sweep, baseline) };
    return this.#planned.jobs;
  }

  private plan({ name, spec }: Study, sweep: Sweep, baseline: Point): PlannedJob[] {
    const settings = sweepSettingsSchema.parse(sweep);
    return this.chosenPoints(sweep.points, spec.minimize, baseline).flatMap((point, rank) =>
      sweep.environments.map((environment) => ({
        study: name,
        method: SWEEP,
        params: asJson({ settings, environment, point: { ...point, note: undefined }, baseline }),
        inputs: [...new Set([point.netlist, baseline.netlist])],
        key: `${point.id} ${environment.ambientC} ${environment.thetaJa} ${setupOf(settings)} ${settings.modes}`,
        work: WORK_PER_JOB,
        maxDelay: this.#resultIndex.maxDelay,
        rank,
      })),
    );
  }

  /** From the fronts in power and in the study's own cost, in an order whose every beginning is well spread. */
  private chosenPoints(count: number, minimize: string, baseline: Point): Point[] {
    const objectives = objectivesNamed(["error", "power"]);
    const unswept = this.#resultIndex.candidates.filter((point) => !point.operating);
    const pool = [...new Set([baseline, ...frontOf(unswept, objectives), ...this.#resultIndex.front])];
    const favoured = [baseline, ...["power", minimize].flatMap((cost) => bestOf(pool, cost) ?? [])];
    const chosen = new Set<Point>();
    for (let size = 1; chosen.size < Math.min(count, pool.length); size = Math.max(size + 1, Math.floor(1.25 * size))) {
      for (const point of thinned(pool, objectives, Math.min(size, count), favoured)) chosen.add(point);
    }
    return [...chosen];
  }
}
