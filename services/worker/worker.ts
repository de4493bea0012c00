import { setMaxListeners } from "node:events";
import { LRUCache } from "lru-cache";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import { processName } from "../../shared/base/process-name.ts";
import { gatherOutputs, type JobOutput, type Runner } from "../../shared/study/jobs/task.ts";
import {
  failedOutcome,
  UNREADABLE,
  UnreadableStudyError,
  unreadableJobReason,
} from "../../shared/study/records/record-text.ts";
import type { Job, Outcome, Study } from "../../shared/study/records/records.ts";
import type { Blobs, Store } from "../../shared/study/records/store.ts";
import type { Delivery, JobReceiver } from "../../shared/study/scheduling/queue.ts";
import { type RetryOptions, StoreRetries } from "./store-retries.ts";

const CACHE_BYTES = 128 * 2 ** 20;
const STUDY_KEPT_MS = 5000;
/** A job that takes this much longer than its work says is taken to hang. */
const PATIENCE = { baseMs: 300_000, msPerWork: 20 };
/** A job that has been lost with this many workers is not tried again. */
const MOST_LOSSES = 4;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Ending = Pick<Outcome, "state" | "report" | "reason">;

interface Inputs {
  readonly study: Study;
  readonly blobs: Blobs;
}

const isStudyOf = (job: Job, { createdAt }: Study) => (job.studyCreatedAt ?? createdAt) === createdAt;
const isWanted = (study: Study, job: Job) => isStudyOf(job, study) && (study.state === "running" || job.isErrand);
const hashesFor = ({ spec }: Study, job: Job) => [...Object.values(spec.parts), ...job.inputs];

export interface WorkerDeps {
  /** Recorded with each outcome. By default, the host and the process. */
  readonly name?: string;
  readonly store: Store;
  readonly queue: JobReceiver;
  readonly runner: Runner;
  readonly threads: number;
  readonly log: Log;
  /** How long any job may take, on top of what its work allows, and how long it is held in an outage of the store. */
  readonly patienceMs?: number;
  onStored?(job: Job, outcome: Outcome): void;
  /** Told when it begins and ends to wait for the store. */
  onOutage?(reason: string | undefined): void;
}

/** Takes a job for each idle thread, runs it, stores its outcome and only then confirms it. */
export class Worker {
  private readonly deps: WorkerDeps;
  private readonly retries: StoreRetries;
  private readonly blobs = new LRUCache<string, Uint8Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (bytes) => bytes.length || 1,
  });

  private readonly fetching = new Map<string, Promise<Uint8Array | undefined>>();
  /** Running ones only. If one is stopped meanwhile, the queue's recall says so. */
  private readonly studies = new LRUCache<string, Study>({ max: 100, ttl: STUDY_KEPT_MS });
  /** How long the last outcome took to store, which an outcome cannot know of itself. */
  private storingMs = 0;

  constructor(deps: WorkerDeps) {
    this.deps = deps;
    this.retries = new StoreRetries(deps.log, deps.onOutage);
  }

  /** Why it is waiting for the store, if it is. */
  get storeOutage(): string | undefined {
    return this.retries.outage;
  }

  /**
   * Once `drain` fires it takes no more jobs, and resolves when those that it has are stored. Once `cutShort` fires it
   * stops them, and stores the points that they have found.
   */
  async work(drain: AbortSignal, cutShort = new AbortController().signal): Promise<void> {
    setMaxListeners(0, drain, cutShort);
    const runThread = async () => {
      while (!drain.aborted) {
        const delivery = await this.deps.queue.pull(drain);
        if (delivery) await this.handle(delivery, cutShort);
      }
    };
    await Promise.all(Array.from({ length: this.deps.threads }, runThread));
  }

  /**
   * In a long outage the job goes back to the queue, in case only this worker is cut off. The thread takes no other
   * until the store is back, and then stores its outcome after all.
   */
  private async handle(delivery: Delivery, cutShort: AbortSignal): Promise<void> {
    const { job } = delivery;
    const { store, log, patienceMs = PATIENCE.baseMs } = this.deps;
    let isHeld = true;
    const giveBack = async () => {
      if (isHeld) await delivery.retry();
      isHeld = false;
    };
    const retrying = { cutShort, patienceMs, onOverdue: giveBack };
    try {
      try {
        const inputs = await this.retries.run(() => this.inputsOf(job), retrying);
        if (inputs.value && isHeld) await this.complete(delivery, inputs.value, inputs.ms, retrying);
      } catch (error) {
        if (cutShort.aborted) throw error;
        // No other worker would fare better.
        await this.retries.run(() => store.finishJob(job, failedOutcome(messageOf(error)), new Map()), retrying);
      }
      if (isHeld) await delivery.confirm();
    } catch (error) {
      log.warn({ study: job.study, job: job.serial }, `a job's outcome was not stored: ${messageOf(error)}`);
      await giveBack();
    }
  }

  /** Nothing if the job has an outcome already. The blobs are those that the store has. */
  private async inputsOf(job: Job): Promise<Inputs | undefined> {
    const { store } = this.deps;
    const [study, isUnfinished] = await Promise.all([this.studyOf(job), store.isUnfinished(job)]);
    if (!study || !isUnfinished) return undefined;
    const blobs = new Map<string, Uint8Array>();
    for (const hash of isWanted(study, job) ? hashesFor(study, job) : []) {
      const bytes = this.blobs.get(hash) ?? (await this.fetch(hash));
      if (!bytes) continue;
      this.blobs.set(hash, bytes);
      blobs.set(hash, bytes);
    }
    return { study, blobs };
  }

  /** Threads that want the same blob at once share one reading. */
  private fetch(hash: string): Promise<Uint8Array | undefined> {
    const reading = this.fetching.get(hash) ?? this.deps.store.blob(hash).finally(() => this.fetching.delete(hash));
    this.fetching.set(hash, reading);
    return reading;
  }

  private async studyOf(job: Job): Promise<Study | undefined> {
    const known = this.studies.get(job.study);
    if (known && isStudyOf(job, known)) return known;
    const study = await this.deps.store.study(job.study).catch((error) => {
      // Its jobs stay unfinished, for the day when it is repaired.
      if (!(error instanceof UnreadableStudyError)) throw error;
      return undefined;
    });
    if (study?.state === "running") this.studies.set(job.study, study);
    return study;
  }

  private async complete(delivery: Delivery, inputs: Inputs, loadingMs: number, retrying: RetryOptions): Promise<void> {
    const { store, log, onStored, name = processName() } = this.deps;
    const { job, attempt = 1 } = delivery;
    const startedAt = performance.now();
    const outputs: JobOutput[] = [];
    const ending = await this.attempt(delivery, inputs, retrying.cutShort, outputs);
    const { blobs, ...found } = gatherOutputs(outputs);
    const outcome: Outcome = {
      ...ending,
      ...found,
      seconds: (performance.now() - startedAt) / 1000,
      worker: name,
      handOverSeconds:
        (loadingMs + this.storingMs) / 1000 + (outputs.findLast(({ point }) => point)?.certifySeconds ?? 0),
      ...(attempt > 1 && { losses: attempt - 1 }),
      finishedAt: Date.now(),
    };
    const stored = await this.retries.run(() => store.finishJob(job, outcome, blobs), retrying);
    this.storingMs = stored.ms;
    if (stored.value) onStored?.(job, outcome);
    const { state, seconds, reason, points } = outcome;
    const fields = { study: job.study, job: job.serial, method: job.method, work: job.work, seconds };
    if (state === "failed") log.warn(fields, `a job of ${job.method} failed: ${reason}`);
    else log.debug({ ...fields, points: points.length }, `job ${state}`);
  }

  /** Never throws: whatever goes wrong is the job's failure. */
  private async attempt(
    { job, recalled, attempt = 1 }: Delivery,
    { study, blobs }: Inputs,
    cutShort: AbortSignal,
    outputs: JobOutput[],
  ): Promise<Ending> {
    const stops = [recalled, cutShort];
    if (!isWanted(study, job) || stops.some(({ aborted }) => aborted)) return { state: "stopped" };
    if (job.method === UNREADABLE) return { state: "failed", reason: unreadableJobReason(job) };
    if (attempt > MOST_LOSSES) return { state: "failed", reason: `${attempt - 1} workers were lost while running it` };
    const missing = hashesFor(study, job).find((hash) => !blobs.has(hash));
    if (missing) return { state: "failed", reason: `the store lacks its input ${missing}` };

    const { runner, patienceMs: baseMs = PATIENCE.baseMs } = this.deps;
    const patienceMs = Math.min(baseMs + PATIENCE.msPerWork * job.work, LONGEST_TIMER_MS);
    const end = new AbortController();
    const abort = () => end.abort();
    const timer = setTimeout(abort, patienceMs);
    for (const stop of stops) stop.addEventListener("abort", abort);
    try {
      const report = await runner({ spec: study.spec, job, blobs }, (output) => outputs.push(output), end.signal);
      return { state: "done", report };
    } catch (error) {
      if (stops.some(({ aborted }) => aborted)) return { state: "stopped" };
      const overdue = `it had not ended after ${Math.round(patienceMs / 1000)} s`;
      return { state: "failed", reason: end.signal.aborted ? overdue : messageOf(error) };
    } finally {
      clearTimeout(timer);
      for (const stop of stops) stop.removeEventListener("abort", abort);
    }
  }
}
