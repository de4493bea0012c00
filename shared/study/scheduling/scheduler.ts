import type { LazyParts, ObjectState } from "../../base/object-state.ts";
import { type Method, OPENING, type Point } from "../../methods/method.ts";
import { reviewParamsOf } from "../jobs/review-job.ts";
import { BASELINE, type Job, type JobResult, REVIEW, type Study, type StudySpec, SWEEP } from "../records/records.ts";
import type { FoldKind } from "../records/snapshots.ts";
import { factsOf } from "../setup/method-choice.ts";
import { openingJob } from "./opening.ts";
import { isOverdue, paceOf } from "./pace.ts";
import { PendingJobs } from "./pending-jobs.ts";
import { Portfolio } from "./portfolio.ts";
import { delayLimitOf, ResultIndex } from "./result-index.ts";
import { SweepPlan, searchPart } from "./sweep-plan.ts";

export type FinalState = Pick<Study, "state" | "reason">;

const REVIEW_WORK = 1000;

export const SCHEDULER_SNAPSHOT = "scheduler";

export const schedulerKind = (methods: readonly Method[]): FoldKind<Scheduler> => ({
  name: SCHEDULER_SNAPSHOT,
  create: (study) => new Scheduler(study, methods),
});

/**
 * A coordinator's decisions: which jobs come next, and when the study is over. It touches no store, queue or clock.
 * Snapshots hold its fields, which follow from the results alone; what `resume` can change is read when it plans.
 */
export class Scheduler implements LazyParts {
  readonly #spec: StudySpec;
  readonly #methods: readonly Method[];
  readonly #pending = new PendingJobs();
  #nextSerial = 0;
  readonly resultIndex: ResultIndex;
  private readonly sweep: SweepPlan;
  private portfolio: Portfolio | undefined;
  /** Their sequence numbers. */
  private readonly baselineFailures: number[] = [];
  private hasFirstResult = false;

  constructor({ spec }: Pick<Study, "spec">, methods: readonly Method[]) {
    this.#spec = spec;
    this.#methods = methods;
    this.resultIndex = new ResultIndex(spec);
    this.sweep = new SweepPlan(this.resultIndex);
  }

  get sequence(): number {
    return this.resultIndex.sequence;
  }

  get pending(): Pick<PendingJobs, "size" | "get"> {
    return this.#pending;
  }

  /** Notes a job that has not finished. */
  expect(job: Job): void {
    this.#pending.add(job);
    this.#nextSerial = Math.max(this.#nextSerial, job.serial + 1);
  }

  record(result: JobResult): void {
    const { job, outcome, sequence } = result;
    this.#pending.delete(job.serial);
    this.hasFirstResult ||= job.serial === 0;
    const gain = this.resultIndex.record(result);
    if (job.method === BASELINE && outcome.state === "failed") this.baselineFailures.push(sequence);
    this.sweep.observe(result);
    this.portfolio ??= this.portfolioFor(this.resultIndex.baseline);
    if (job.key !== OPENING) this.portfolio?.observe(result, gain);
  }

  beforeRestore({ parts }: ObjectState): void {
    const facts = parts.get("portfolio")?.data.get("facts") as { baseline: Point } | undefined;
    this.portfolio = this.portfolioFor(facts?.baseline);
  }

  /** Up to `most` jobs for the slots that are free. They count as pending from now on. */
  newJobs(study: Study, slots: number, most = slots): Job[] {
    const jobs: Job[] = [];
    const nextJob = this.portfolio
      ? (this.reviewJobs(study) ?? this.searchJobs(this.portfolio, study, slots))
      : () => (this.serial === 0 && openingJob(study, this.#methods, slots)) || this.baselineJob(study);
    while (this.#pending.size < slots && jobs.length < most) {
      const planned = nextJob();
      if (!planned) break;
      const job = { ...planned, studyCreatedAt: study.createdAt };
      this.expect(job);
      jobs.push(job);
    }
    return jobs;
  }

  /** Ask after `newJobs`. Without a baseline there would be nothing to show, so time never ends its job. */
  ending(study: Study): FinalState | undefined {
    const isIdle = this.#pending.size === 0;
    if (!this.portfolio) {
      const reason = `the exact circuit could not be mapped: ${this.resultIndex.failures.at(-1)?.reason}`;
      return isIdle ? { state: "failed", reason } : undefined;
    }
    // A sweep needs the search's last results, and itself stops taking new jobs in time.
    const mustStop = !study.sweep && isOverdue(study, this.resultIndex.jobs);
    if (!isIdle && (!mustStop || this.#pending.of(REVIEW).size > 0)) return undefined;
    const faults = this.portfolio.faults(study).join("; ") || undefined;
    if (this.portfolio.hasFailed(study)) return { state: "failed", reason: faults };
    const hasBudgetLeft = paceOf(searchPart(study), this.resultIndex.jobs, 1) !== undefined;
    const ofSearch = faults ?? (hasBudgetLeft ? "its methods have nothing more to try" : []);
    return { state: "finished", reason: [ofSearch, this.sweep.remarks(study)].flat().join("; ") || undefined };
  }

  private get serial(): number {
    return Math.max(this.#nextSerial, this.resultIndex.nextSerial);
  }

  private portfolioFor(baseline: Point | undefined): Portfolio | undefined {
    if (!baseline) return undefined;
    const facts = factsOf(this.#spec, delayLimitOf(this.#spec, baseline.delay));
    return new Portfolio(this.#spec, { ...facts, baseline }, this.#methods);
  }

  /** If the planned mapping fails, for want of memory say, the plainest is tried. */
  private baselineJob({ name, spec: { baseline }, forgiven = 0 }: Study): Job | undefined {
    const failures = this.baselineFailures.filter((sequence) => sequence > forgiven).length;
    if (this.#pending.of(BASELINE).size > 0 || failures > 1) return undefined;
    const params = failures === 0 ? baseline.effort : "plain";
    const serial = this.hasFirstResult || this.#pending.get(0) ? this.serial : 0;
    return { study: name, serial, method: BASELINE, params, inputs: [], work: baseline.work };
  }

  /** Old certificates go first, whatever the budget, so that no search starts from a point that is then refuted. */
  private reviewJobs({ name }: Study): (() => Job | undefined) | undefined {
    const { unreviewed, maxDelay } = this.resultIndex;
    if (unreviewed.length === 0) return undefined;
    const due = unreviewed.filter(({ netlist }) => !this.#pending.of(REVIEW).hasKey(netlist));
    return () => {
      const point = due.pop();
      if (!point) return undefined;
      const job = { study: name, serial: this.serial, method: REVIEW, work: REVIEW_WORK, maxDelay };
      return { ...job, params: reviewParamsOf(point), inputs: [point.netlist], key: point.netlist };
    };
  }

  /** Gives the search's jobs one by one, and once none of them is left or running, the sweep's. */
  private searchJobs(portfolio: Portfolio, whole: Study, slots: number): () => Job | undefined {
    const study = searchPart(whole);
    const { front, variantSets: variants, lossRecord } = this.resultIndex;
    const { longestSeconds } = lossRecord.bound;
    const { witnesses } = this.resultIndex.findings;
    const pending = this.#pending;
    const idle = new Set<string>();
    return () => {
      const { serial } = this;
      const pace = paceOf(study, this.resultIndex.jobs + pending.size, slots, longestSeconds);
      const job = pace && portfolio.nextJob({ study, serial, pace, slots, front, variants }, pending, idle);
      if (job || pending.of(SWEEP).size < pending.size) return job && (witnesses ? { ...job, witnesses } : job);
      return this.sweep.nextJob(whole, serial, pending.of(SWEEP));
    };
  }
}
