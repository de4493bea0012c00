import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { builtFile } from "../../base/built-file.ts";
import type { Network } from "../../circuit/network.ts";
import { populationOf } from "../../simulation/vectors.ts";
import type { CountOptions } from "../counting/error-counter.ts";
import { addTotals, type Totals } from "../counting/totals.ts";
import type { Reference } from "../metrics.ts";
import type { Enumeration } from "./all-solutions.ts";

export interface ExhaustiveTask {
  readonly reference: Reference;
  readonly network: Network;
  readonly wanted: CountOptions;
  readonly deadline: number;
  /** Shared: the number of the next chunk of vectors that no thread has taken. */
  readonly nextChunk: Int32Array;
}

/** Simulates every input, on several threads, until done or until the deadline. */
export async function simulateExhaustively(
  job: Omit<ExhaustiveTask, "nextChunk">,
  threads: number,
): Promise<Enumeration> {
  const workerData: ExhaustiveTask = { ...job, nextChunk: new Int32Array(new SharedArrayBuffer(4)) };
  const script = builtFile("shared/error/exact/exhaustive-thread.js");
  const workers = Array.from({ length: threads }, () => new Worker(script, { workerData }));
  try {
    const parts: Totals[] = await Promise.all(workers.map(async (worker) => (await once(worker, "message"))[0]));
    const [totals, ...others] = parts;
    for (const other of others) addTotals(totals, other);
    totals.failing.splice(job.wanted.failing ?? 0);
    return { totals, isComplete: totals.vectors === populationOf(job.reference.inputs, job.network.inputCount) };
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
