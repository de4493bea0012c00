// Toggles per cycle of every signal, from simulation. Glitches are not counted.
import type { Random } from "../base/random.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { signalCount } from "../circuit/network.ts";
import { Simulator, VECTOR_GRANULE } from "../simulation/simulator.ts";
import { countOnes } from "../simulation/vectors.ts";

const WARM_UP_CYCLES = 32;
const COUNTED_CYCLES = 64;
/** Toggle rates are met to within one part in 2 to this power. */
const RATE_BITS = 10;

/** Clocks many copies of the circuit from their initial state, while each other input toggles at `inputRate`. */
export function clockedToggles(
  { network, registers }: Pick<Circuit, "network" | "registers">,
  inputRate: number,
  random: Random,
): Float64Array {
  const simulator = new Simulator(network, { vectors: VECTOR_GRANULE, keepAllSignals: true });
  const rows = Array.from({ length: signalCount(network) }, (_, signal) => simulator.row(signal));
  const before = rows.map((row) => row.slice());
  const free = rows.slice(0, network.inputCount - registers.length);
  const states = rows.slice(free.length, network.inputCount);
  const nextStates = network.outputs.slice(network.outputs.length - registers.length);
  for (const row of free) row.set(row.map(() => random.uint32()));
  for (const [index, { initial }] of registers.entries()) states[index].fill(initial ? 0xffffffff : 0);

  const toggles = new Float64Array(rows.length);
  for (let cycle = -WARM_UP_CYCLES; cycle < COUNTED_CYCLES; cycle++) {
    simulator.run();
    rows.forEach((row, signal) => {
      const last = before[signal];
      for (let word = 0; word < row.length; word++) last[word] ^= row[word];
      if (cycle >= 0) toggles[signal] += countOnes(last);
      last.set(row);
    });
    for (const [index, signal] of nextStates.entries()) states[index].set(before[signal]);
    for (const row of free)
      for (let word = 0; word < row.length; word++) row[word] ^= random.bits(inputRate, RATE_BITS);
  }
  return toggles.map((count) => count / (COUNTED_CYCLES * VECTOR_GRANULE));
}
