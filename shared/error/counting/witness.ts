import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { Simulator, VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { bitAt, packInto } from "../../simulation/vectors.ts";
import type { InputVector } from "./totals.ts";

/** A network's output bits on each of a few inputs, to show a failure. */
export function outputsFor(network: Network, vectors: readonly InputVector[]): Uint8Array[] {
  const simulator = new Simulator(network, { vectors: VECTOR_GRANULE });
  const results: Uint8Array[] = [];
  for (let first = 0; first < vectors.length; first += VECTOR_GRANULE) {
    const page = vectors.slice(first, first + VECTOR_GRANULE);
    packInto(simulator.inputs, page);
    simulator.run();
    results.push(...page.map((_, index) => Uint8Array.from(simulator.outputs, (row) => bitAt(row, index))));
  }
  return results;
}

export function wordValue({ bits, signed }: Word, values: Uint8Array): bigint {
  const pattern = bits.reduceRight((sum, bit) => 2n * sum + BigInt(values[bit]), 0n);
  return signed ? BigInt.asIntN(bits.length, pattern) : pattern;
}
