// A thread takes as long to start as a command takes to read its files, so the two may overlap.
import { threadCount } from "./thread-count.ts";
import { ThreadPool } from "./thread-pool.ts";

let early: { threads: number; pool: ThreadPool } | undefined;

/** Starts the pool that `takePool` gives out next. Idle threads do not keep a process alive. */
export function startPoolEarly(asked: number | undefined): void {
  const threads = threadCount(asked);
  early ??= { threads, pool: new ThreadPool({ threads }) };
}

/** The caller closes it. */
export function takePool(threads: number): ThreadPool {
  if (early?.threads !== threads) return new ThreadPool({ threads });
  const { pool } = early;
  early = undefined;
  return pool;
}
