import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import { processName } from "../../shared/base/process-name.ts";
import type { JobOutput, Runner } from "../../shared/study/jobs/task.ts";
import type { Job, Outcome, Study } from "../../shared/study/records/records.ts";
import type { Blobs, Store } from "../../shared/study/records/store.ts";
import type { Delivery, JobReceiver } from "../../shared/study/scheduling/queue.ts";

const CACHE_BYTES = 128 * 2 ** 20;
const STUDY_KEPT_MS = 5000;
const RETRY_DELAY_MS = 1000;
/** A job that takes this much longer than its work says is taken to hang. */
const PATIENCE = { baseMs: 300_000, msPerWork: 20 };
/** A job that has taken this many workers down with it is not tried again. */
const MOST_LOSSES = 4;
/** How long a job keeps its thread while the store is out of reach. */
const OUTAGE_MS = 600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Ending = Pick<Outcome, "state" | "report" | "reason">;

interface Inputs {
  readonly study: Study;
  readonly blobs: Blobs;
}

const isWanted = ({ state }: Study, job: Job) => state === "running" || job.isErrand;
const hashesFor = ({ spec }: Study, job: Job) => [...Object.values(spec.parts), ...job.inputs];

export interface WorkerDeps {
  /** Recorded with each outcome. By default, the host and the process. */
  readonly name?: string;
  readonly store: Store;
  readonly queue: JobReceiver;
  readonly runner: Runner;
  readonly threads: number;
  readonly log: Log;
  /** How long any job may take, on top of what its work allows. */
  readonly patienceMs?: number;
  onStored?(job: Job, outcome: Outcome): void;
}

/** Takes a job for each idle thread, runs it, stores its outcome and only then confirms it. */
export class Worker {
  private readonly deps: WorkerDeps;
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
  }

  /**
   * Once `drain` fires it takes no more jobs, and resolves when those that it has are stored. Once `cutShort` fires it
   * stops them, and stores the points that they have found.
   */
  async work(drain: AbortSignal, cutShort = new AbortController().signal): Promise<void> {
    setMaxListeners(0, drain, cutShort);
    const lane = async () => {
      while (!drain.aborted) {
        const delivery = await this.deps.queue.pull(drain);
        if (delivery) await this.handle(delivery, cutShort);
      }
    };
    await Promise.all(Array.from({ length: this.deps.threads }, lane));
  }

  private async handle(delivery: Delivery, cutShort: AbortSignal): Promise<void> {
    const { job } = delivery;
    try {
      const inputs = await this.persist(job, cutShort, () => this.inputsOf(job));
      if (inputs.value) await this.complete(delivery, inputs.value, inputs.ms, cutShort);
      await delivery.confirm();
    } catch (error) {
      this.deps.log.warn({ study: job.study, job: job.serial }, `a job's outcome was not stored: ${messageOf(error)}`);
      await delivery.retry();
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
    if (known) return known;
    const study = await this.deps.store.study(job.study);
    if (study?.state === "running") this.studies.set(job.study, study);
    return study;
  }

  private async complete(delivery: Delivery, inputs: Inputs, loadingMs: number, cutShort: AbortSignal): Promise<void> {
    const { store, log, onStored, name = processName() } = this.deps;
    const { job, attempt = 1 } = delivery;
    const startedAt = performance.now();
    const outputs: JobOutput[] = [];
    const outcome: Outcome = {
      ...(await this.attempt(delivery, inputs, cutShort, outputs)),
      points: outputs.flatMap(({ point }) => point ?? []),
      seconds: (performance.now() - startedAt) / 1000,
      worker: name,
      handOverSeconds:
        (loadingMs + this.storingMs) / 1000 + (outputs.findLast(({ point }) => point)?.certifySeconds ?? 0),
      ...(attempt > 1 && { losses: attempt - 1 }),
      finishedAt: Date.now(),
    };
    const blobs = new Map(outputs.map(({ hash, bytes }) => [hash, bytes]));
    const stored = await this.persist(job, cutShort, () => store.finishJob(job, outcome, blobs));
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

  /** Sits out an outage of the store with the job in hand, so that no work is lost. `ms` times the successful try. */
  private async persist<Value>(job: Job, cutShort: AbortSignal, use: () => Promise<Value>) {
    for (const giveUpMs = performance.now() + OUTAGE_MS; ; await sleep(RETRY_DELAY_MS)) {
      const startedAt = performance.now();
      try {
        return { value: await use(), ms: performance.now() - startedAt };
      } catch (error) {
        if (cutShort.aborted || performance.now() > giveUpMs) throw error;
        this.deps.log.warn({ study: job.study, job: job.serial }, `waiting for the store: ${messageOf(error)}`);
      }
    }
  }
}
