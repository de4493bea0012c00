import { existsSync } from "node:fs";
import { methods } from "../../shared/methods/registry.ts";
import type { Store } from "../../shared/study/records/store.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { createLog } from "../adapters/log.ts";
import { MemoryQueue } from "../adapters/memory-queue.ts";
import { SqliteStore } from "../adapters/sqlite-store.ts";
import { ThreadPool, threadCount } from "../adapters/thread-pool.ts";
import { Worker } from "../worker/worker.ts";
import { coordinate } from "./coordinator.ts";
import type { LiveStudies } from "./live-study.ts";
import { StoredStudies } from "./stored-studies.ts";

export interface LocalOptions {
  /** The SQLite file. */
  readonly store: string;
  /** Without this, a store that does not exist reads as empty and no file is made. */
  readonly create?: boolean;
  /** By default, one for each core. */
  readonly threads?: number;
}

/** Studies in a file, run by this process. */
export function openLocalService(options: LocalOptions): StudyService {
  const threads = threadCount(options.threads);
  const store = new SqliteStore(options.create || existsSync(options.store) ? options.store : ":memory:");
  const live: LiveStudies = new Map();
  return new StoredStudies({ store, methods, live, run: (name) => runHere(name, store, threads, live) });
}

async function runHere(name: string, store: Store, threads: number, live: LiveStudies): Promise<void> {
  const queue = new MemoryQueue(threads);
  const pool = new ThreadPool({ threads });
  const log = createLog("error");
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
