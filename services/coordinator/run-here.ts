import { methods } from "../../shared/methods/registry.ts";
import type { Store } from "../../shared/study/records/store.ts";
import { takePool } from "../adapters/early-pool.ts";
import { MemoryQueue } from "../adapters/memory-queue.ts";
import { Worker } from "../worker/worker.ts";
import { coordinate } from "./coordinator.ts";
import type { LiveStudies } from "./live-study.ts";

/** The progress line tells of failed jobs, so there is nothing to log unless it is asked for. */
const NO_LOG = { debug() {}, warn() {} };

/** Runs a study to its end on threads of this process. */
export async function runHere(name: string, store: Store, threads: number, live: LiveStudies): Promise<void> {
  const queue = new MemoryQueue(threads);
  const pool = takePool(threads);
  const log = process.env.AXFRONT_LOG ? (await import("../adapters/log.ts")).createLog("error") : NO_LOG;
  const worker = new Worker({ store, queue, runner: pool.run, threads, log });
  const drain = new AbortController();
  const working = worker.work(drain.signal, drain.signal);
  try {
    await coordinate(name, { store, queue, methods, live });
  } finally {
    drain.abort();
    await working;
    await pool.close();
  }
}
