// A sample of the values that signals take over runs, each cycle as likely as any other.
import type { Random } from "../base/random.ts";
import type { Network } from "../circuit/network.ts";
import type { InputDistribution } from "./distribution.ts";
import { lanesFor, type PortStimulus, RunSimulator, type Runs, runBatches, runStarts } from "./runs.ts";
import { bitAt } from "./vectors.ts";

export interface RunRecording {
  /** For each output of the probe but the next states, about the vectors that were asked for. */
  readonly rows: readonly Uint32Array[];
  /** The cycles of all lanes that it took. */
  readonly simulated: number;
}

export interface RecordingOptions {
  readonly vectors: number;
  readonly random: Random;
  /** In place of the distribution's. */
  readonly stimulus?: PortStimulus;
}

export function recordRuns(
  probe: Network,
  runs: Runs,
  inputs: InputDistribution,
  options: RecordingOptions,
): RunRecording {
  const { vectors, random } = options;
  const { cycles } = runs;
  const isTraced = inputs.kind === "recorded";
  const needed = isTraced ? runStarts(inputs.count, cycles).length : vectors / cycles;
  const lanes = lanesFor(needed);
  const count = isTraced ? needed : lanes * Math.ceil(needed / lanes);
  const simulator = new RunSimulator([probe], runs, lanes);
  const [shown] = simulator.outputs;
  // Drawn runs are taken 32 at a time. A trace may have just one.
  const unit = isTraced ? 1 : 32;
  const size = 32 * Math.ceil(Math.min(vectors, count * cycles) / 32);
  const rows = shown.map(() => new Uint32Array(size / 32));
  let [due, taken] = [random.float(), 0];
  for (const batch of runBatches(runs, inputs, { lanes, count, seed: random.seed() })) {
    for (const _ of simulator.run(options.stimulus ?? batch.stimulus, cycles - 1)) {
      due += (batch.count / unit) * Math.min(1, size / (count * cycles));
      const first = random.below(batch.count / unit);
      for (let step = 0; due >= 1 && taken < size; due--, step++, taken += unit) {
        const place = (first + step) % (batch.count / unit);
        if (isTraced)
          for (let pin = 0; pin < rows.length; pin++) rows[pin][taken >> 5] |= bitAt(shown[pin], place) << taken;
        else for (let pin = 0; pin < rows.length; pin++) rows[pin][taken >> 5] = shown[pin][place];
      }
    }
  }
  // The last element is filled up with earlier vectors.
  const end = 32 * Math.ceil(taken / 32);
  for (let vector = taken; vector < end; vector++) {
    const source = random.below(taken);
    for (const row of rows) row[vector >> 5] |= bitAt(row, source) << vector;
  }
  return { rows: rows.map((row) => row.subarray(0, end / 32)), simulated: Math.max(count, lanes) * cycles };
}
