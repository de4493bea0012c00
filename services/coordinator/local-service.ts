import { existsSync } from "node:fs";
import { availableParallelism, hostname } from "node:os";
import { InputError } from "../../shared/base/input-error.ts";
import { methods } from "../../shared/methods/registry.ts";
import type { StudyService } from "../../shared/study/service.ts";
import type { Store } from "../../shared/study/store.ts";
import { createLog } from "../adapters/log.ts";
import { MemoryQueue } from "../adapters/memory-queue.ts";
import { SqliteStore } from "../adapters/sqlite-store.ts";
import { ThreadPool } from "../adapters/thread-pool.ts";
import { Worker } from "../worker/worker.ts";
import { coordinate } from "./coordinator.ts";
import { StoredStudies } from "./stored-studies.ts";

/** Each thread takes memory, so a slip of the finger must not start thousands. */
const MOST_THREADS = 32;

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
  const cores = availableParallelism();
  const { threads = cores } = options;
  const most = Math.max(MOST_THREADS, 2 * cores);
  if (threads > most) throw new InputError(`${threads} threads are too many for ${cores} cores; give at most ${most}`);
  const store = new SqliteStore(options.create || existsSync(options.store) ? options.store : ":memory:");
  return new StoredStudies({ store, methods, run: (name) => runHere(name, store, threads) });
}

async function runHere(name: string, store: Store, threads: number): Promise<void> {
  const queue = new MemoryQueue(threads);
  const pool = new ThreadPool({ threads });
  const log = createLog("error");
  const worker = new Worker({ name: `${hostname()}:${process.pid}`, store, queue, runner: pool.run, threads, log });
  const drain = new AbortController();
  const working = worker.work(drain.signal);
  try {
    await coordinate(name, { store, queue, methods });
  } finally {
    drain.abort();
    await queue.recall(name);
    await working;
    await pool.close();
  }
}
