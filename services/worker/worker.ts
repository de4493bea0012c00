import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import type { Delivery, Queue } from "../../shared/study/queue.ts";
import type { Job, Outcome, Study } from "../../shared/study/records.ts";
import type { Store } from "../../shared/study/store.ts";
import type { Finding, Runner } from "../../shared/study/task.ts";

const CACHE_BYTES = 128 * 2 ** 20;
const RETRY_DELAY_MS = 1000;
/** A job that takes this much longer than its work says is taken to hang. */
const PATIENCE = { baseMs: 300_000, msPerWork: 20 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface WorkerDeps {
  /** Recorded with each outcome. */
  readonly name: string;
  readonly store: Store;
  readonly queue: Queue;
  readonly runner: Runner;
  readonly threads: number;
  readonly log: Log;
}

/** Takes a job for each idle thread, runs it, stores its outcome and only then confirms it. */
export class Worker {
  private readonly deps: WorkerDeps;
  private readonly blobs = new LRUCache<string, Uint8Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (bytes) => bytes.length || 1,
  });

  constructor(deps: WorkerDeps) {
    this.deps = deps;
  }

  /** Once `drain` fires it takes no more jobs, and resolves when those that it has are stored. */
  async work(drain: AbortSignal): Promise<void> {
    const lane = async () => {
      while (!drain.aborted) {
        const delivery = await this.deps.queue.pull(drain);
        if (delivery) await this.handle(delivery);
      }
    };
    await Promise.all(Array.from({ length: this.deps.threads }, lane));
  }

  private async handle(delivery: Delivery): Promise<void> {
    const { store, log } = this.deps;
    const { job } = delivery;
    try {
      const study = await store.study(job.study);
      if (study && (await store.isUnfinished(job))) await this.complete(study, delivery);
      await delivery.confirm();
    } catch (error) {
      log.warn({ study: job.study, job: job.serial }, `a job's outcome was not stored: ${messageOf(error)}`);
      await sleep(RETRY_DELAY_MS);
      await delivery.retry();
    }
  }

  private async complete(study: Study, { job, recalled }: Delivery): Promise<void> {
    const { store, name, log } = this.deps;
    const startedAt = performance.now();
    const findings: Finding[] = [];
    const isWanted = study.state === "running" && !recalled.aborted;
    const ending = isWanted ? await this.attempt(study, job, recalled, findings) : { state: "stopped" as const };
    const outcome: Outcome = {
      ...ending,
      points: findings.flatMap(({ point }) => point ?? []),
      seconds: (performance.now() - startedAt) / 1000,
      worker: name,
      finishedAt: Date.now(),
    };
    await store.finishJob(job, outcome, new Map(findings.map(({ hash, bytes }) => [hash, bytes])));
    const { state, seconds, reason, points } = outcome;
    const fields = { study: job.study, job: job.serial, method: job.method, work: job.work, seconds };
    if (state === "failed") log.warn(fields, `a job of ${job.method} failed: ${reason}`);
    else log.debug({ ...fields, points: points.length }, `job ${state}`);
  }

  /** Throws only if the store cannot be reached: whatever else goes wrong is the job's failure. */
  private async attempt(
    { spec }: Study,
    job: Job,
    recalled: AbortSignal,
    findings: Finding[],
  ): Promise<Pick<Outcome, "state" | "report" | "reason">> {
    const blobs = new Map<string, Uint8Array>();
    for (const hash of [...Object.values(spec.parts), ...job.inputs]) {
      const bytes = this.blobs.get(hash) ?? (await this.deps.store.blob(hash));
      if (!bytes) return { state: "failed", reason: `the store lacks its input ${hash}` };
      this.blobs.set(hash, bytes);
      blobs.set(hash, bytes);
    }
    const patienceMs = Math.min(PATIENCE.baseMs + PATIENCE.msPerWork * job.work, LONGEST_TIMER_MS);
    const end = new AbortController();
    const abort = () => end.abort();
    const timer = setTimeout(abort, patienceMs);
    recalled.addEventListener("abort", abort);
    try {
      recalled.throwIfAborted();
      const report = await this.deps.runner({ spec, job, blobs }, (finding) => findings.push(finding), end.signal);
      return { state: "done", report };
    } catch (error) {
      if (recalled.aborted) return { state: "stopped" };
      const reason = end.signal.aborted
        ? `it had not ended after ${Math.round(patienceMs / 1000)} s`
        : messageOf(error);
      return { state: "failed", reason };
    } finally {
      clearTimeout(timer);
      recalled.removeEventListener("abort", abort);
    }
  }
}
