// A thread of `exhaustOnThreads`.
import { parentPort, workerData } from "node:worker_threads";
import { enumerate, populationOf } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import type { ExhaustiveTask } from "./exhaustive.ts";

const CHUNK_VECTORS = 2 ** 19;

const { reference, network, wanted, deadline, nextChunk }: ExhaustiveTask = workerData;
const bench = new MiterSimulator(reference, network, wanted);
while (Date.now() < deadline) {
  const from = Atomics.add(nextChunk, 0, 1) * CHUNK_VECTORS;
  if (from >= populationOf(reference.inputs, network.inputCount)) break;
  bench.run(enumerate(reference.inputs, bench, { from, to: from + CHUNK_VECTORS }));
}
parentPort?.postMessage(bench.run([]));
