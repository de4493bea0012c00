import type { Method } from "../../methods/method.ts";
import { BASELINE, type Job, type JobResult, type Study, SWEEP } from "../records/records.ts";
import { factsOf } from "../setup/method-choice.ts";
import { paceOf, searchSeconds } from "./pace.ts";
import { Portfolio } from "./portfolio.ts";
import { ResultIndex } from "./result-index.ts";
import { SweepPlan, searchPart } from "./sweep-plan.ts";

export type FinalState = Pick<Study, "state" | "reason">;

/** A coordinator's decisions: which jobs come next, and when the study is over. It touches no store, queue or clock. */
export class Scheduler {
  readonly resultIndex: ResultIndex;
  private readonly study: Study;
  private readonly methods: readonly Method[];
  private readonly unfinished = new Map<number, Job>();
  private readonly sweep: SweepPlan;
  private portfolio: Portfolio | undefined;
  private nextSerial = 0;
  private baselineFailures = 0;

  constructor(study: Study, methods: readonly Method[]) {
    this.study = study;
    this.methods = methods;
    this.resultIndex = new ResultIndex(study.spec);
    this.sweep = new SweepPlan(this.resultIndex);
  }

  get pending(): Job[] {
    return [...this.unfinished.values()];
  }

  /** Notes a job that has not finished. */
  expect(job: Job): void {
    this.unfinished.set(job.serial, job);
    this.nextSerial = Math.max(this.nextSerial, job.serial + 1);
  }

  observe(result: JobResult): void {
    const { job, outcome, sequence } = result;
    this.unfinished.delete(job.serial);
    this.nextSerial = Math.max(this.nextSerial, job.serial + 1);
    const gain = this.resultIndex.record(result);
    const { baseline, maxDelay } = this.resultIndex;
    const countsAsFailure = outcome.state === "failed" && sequence > (this.study.forgiven ?? 0);
    if (job.method === BASELINE && countsAsFailure) this.baselineFailures++;
    this.sweep.observe(result, !countsAsFailure);
    if (!baseline) return;
    this.portfolio ??= new Portfolio(this.study, { ...factsOf(this.study.spec, maxDelay), baseline }, this.methods);
    this.portfolio.observe(result, gain);
  }

  /** Jobs for the slots that are free. They count as pending from now on. */
  newJobs(study: Study, slots: number): Job[] {
    const jobs: Job[] = [];
    while (this.unfinished.size < slots) {
      const job = this.portfolio
        ? (this.searchJob(this.portfolio, searchPart(study), slots) ?? this.sweepJob(study))
        : this.baselineJob(study);
      if (!job) break;
      this.expect(job);
      jobs.push(job);
    }
    return jobs;
  }

  /** Ask after `newJobs`. Without a baseline there would be nothing to show, so time never ends its job. */
  ending(study: Study): FinalState | undefined {
    const isIdle = this.unfinished.size === 0;
    if (!this.portfolio) {
      const reason = `the exact circuit could not be mapped: ${this.resultIndex.failures.at(-1)?.reason}`;
      return isIdle ? { state: "failed", reason } : undefined;
    }
    const { budget, spec, elapsedSeconds } = study;
    // A sweep needs the search's last results, and itself stops taking new jobs in time.
    const isOverdue = !study.sweep && "seconds" in budget && elapsedSeconds >= searchSeconds(budget.seconds, spec);
    if (!isIdle && !isOverdue) return undefined;
    const faults = this.portfolio.faults.join("; ") || undefined;
    if (this.portfolio.hasFailed) return { state: "failed", reason: faults };
    const hasBudgetLeft = paceOf(searchPart(study), this.resultIndex.jobs, 1) !== undefined;
    const ofSearch = faults ?? (hasBudgetLeft ? "its methods have nothing more to try" : []);
    return { state: "finished", reason: [ofSearch, this.sweep.remarks(study)].flat().join("; ") || undefined };
  }

  /** If the planned mapping fails, for want of memory say, the plainest is tried. */
  private baselineJob({ name, spec: { baseline } }: Study): Job | undefined {
    if (this.unfinished.size > 0 || this.baselineFailures > 1) return undefined;
    const params = this.baselineFailures === 0 ? baseline.effort : "plain";
    return { study: name, serial: this.nextSerial, method: BASELINE, params, inputs: [], work: baseline.work };
  }

  private sweepJob(study: Study): Job | undefined {
    const { pending } = this;
    return pending.every((job) => job.method === SWEEP)
      ? this.sweep.nextJob(study, this.nextSerial, pending)
      : undefined;
  }

  private searchJob(portfolio: Portfolio, study: Study, slots: number): Job | undefined {
    const pace = paceOf(
      study,
      this.resultIndex.jobs + this.unfinished.size,
      slots,
      this.resultIndex.lossRecord.bound.longestSeconds,
    );
    const { nextSerial: serial, pending } = this;
    return pace && portfolio.nextJob({ serial, pace, slots, front: this.resultIndex.front, pending });
  }
}
