import { setImmediate as nextTurn } from "node:timers/promises";
import { failedOutcome } from "../../shared/study/records/record-text.ts";
import type { Job } from "../../shared/study/records/records.ts";
import type { Store } from "../../shared/study/records/store.ts";
import { type JobSender, UnsendableJobError } from "../../shared/study/scheduling/queue.ts";
import type { Scheduler } from "../../shared/study/scheduling/scheduler.ts";

/** Jobs that are planned, stored or published in one turn of the event loop. */
export const BATCH_SIZE = 50;
const ADOPTED_AT_ONCE = 200;
const AUDIT_MS = 5000;

function firstOf(serials: ReadonlySet<number>): number[] {
  const first: number[] = [];
  for (const serial of serials) if (first.push(serial) === BATCH_SIZE) break;
  return first;
}

/** Waits for all, so that nothing is still under way when a failure is tried again. */
async function settled<Result>(work: Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Takes a study's pending jobs into the store and then the queue. After a failure it goes on where it stopped. */
export class Dispatcher {
  private readonly study: string;
  private readonly scheduler: Scheduler;
  private readonly store: Store;
  private readonly queue: JobSender;
  /** Serial numbers. A pending job is in one of the three; `published` has the least recently published first. */
  private readonly planned = new Set<number>();
  private readonly stored = new Set<number>();
  private readonly published = new Set<number>();
  /** From this serial number on, the store may have unfinished jobs that the scheduler does not know. */
  private unknownFrom: number | undefined = 0;
  private auditedMs = performance.now();

  constructor(study: string, scheduler: Scheduler, { store, queue }: { store: Store; queue: JobSender }) {
    this.study = study;
    this.scheduler = scheduler;
    this.store = store;
    this.queue = queue;
  }

  /**
   * Learns of jobs from before a restart, or from another coordinator. Call it before reading results: a job that
   * finishes between the two is then in both, and never in neither.
   */
  async adopt(): Promise<void> {
    while (this.unknownFrom !== undefined) {
      const jobs = await this.store.unfinishedJobs(this.study, this.unknownFrom, ADOPTED_AT_ONCE);
      for (const job of jobs.filter(({ serial }) => !this.published.has(serial))) {
        this.scheduler.expect(job);
        this.planned.delete(job.serial);
        this.stored.add(job.serial);
      }
      this.unknownFrom = jobs.length < ADOPTED_AT_ONCE ? undefined : jobs[jobs.length - 1].serial + 1;
      if (this.unknownFrom !== undefined) await nextTurn();
    }
  }

  forget(serial: number): void {
    for (const serials of [this.planned, this.stored, this.published]) serials.delete(serial);
  }

  /** These, and whatever was left over. */
  async dispatch(jobs: readonly Job[]): Promise<void> {
    for (const { serial } of jobs) this.planned.add(serial);
    while (this.planned.size > 0) {
      await nextTurn();
      await settled(firstOf(this.planned).map((serial) => this.add(serial)));
    }
    while (this.stored.size > 0) {
      await settled(firstOf(this.stored).map((serial) => this.publish(serial)));
      if (this.stored.size > 0) await nextTurn();
    }
    if (performance.now() - this.auditedMs > AUDIT_MS) await this.audit();
  }

  /**
   * A job that the queue has lost never finishes, so it is soon among the least recently published. Those are published
   * again, and more only for as long as that finds lost ones.
   */
  private async audit(): Promise<void> {
    for (let left = this.published.size; left > 0; left -= BATCH_SIZE) {
      const wasLost = await settled(firstOf(this.published).map((serial) => this.publish(serial)));
      if (wasLost.filter(Boolean).length < BATCH_SIZE / 2) break;
      await nextTurn();
    }
    if ((await this.store.countUnfinished(this.study)) > this.scheduler.pending.size) this.unknownFrom = 0;
    this.auditedMs = performance.now();
  }

  private async add(serial: number): Promise<void> {
    const isOurs = await this.store.addJob(this.jobOf(serial));
    this.planned.delete(serial);
    if (isOurs) this.stored.add(serial);
    else this.unknownFrom = Math.min(this.unknownFrom ?? serial, serial);
  }

  /** Says whether the queue lacked it. */
  private async publish(serial: number): Promise<boolean> {
    const job = this.jobOf(serial);
    const isNew = await this.queue.publish(job).catch(async (error: unknown) => {
      if (!(error instanceof UnsendableJobError)) throw error;
      await this.store.finishJob(job, failedOutcome(error.message), new Map());
      return false;
    });
    this.forget(serial);
    this.published.add(serial);
    return isNew;
  }

  private jobOf(serial: number): Job {
    const job = this.scheduler.pending.get(serial);
    if (!job) throw new Error(`job ${serial} is not pending`);
    return job;
  }
}
