// A thread of `exhaustOnThreads`.
import { parentPort, workerData } from "node:worker_threads";
import { enumerate, populationOf } from "../../simulation/vectors.ts";
import { TestBench } from "../counting/tally.ts";
import type { ExhaustionTask } from "./exhaustive.ts";

const CHUNK_VECTORS = 2 ** 19;

const { reference, network, wanted, deadline, nextChunk }: ExhaustionTask = workerData;
const bench = new TestBench(reference, network, wanted);
while (Date.now() < deadline) {
  const from = Atomics.add(nextChunk, 0, 1) * CHUNK_VECTORS;
  if (from >= populationOf(reference.inputs, network.inputCount)) break;
  bench.run(enumerate(reference.inputs, bench, { from, to: from + CHUNK_VECTORS }));
}
parentPort?.postMessage(bench.run([]));
