import type { Word } from "../../circuit/circuit.ts";
import { type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";

/** Bit m of a word counts 2^m, and a gate sums what it drives. Sums grow with the number of paths. */
export function significances(network: Network, words: readonly Word[]): bigint[] {
  const sums = Array.from({ length: signalCount(network) }, () => 0n);
  for (const { bits } of words) {
    for (let place = 0; place < bits.length; place++) sums[network.outputs[bits[place]]] += 1n << BigInt(place);
  }
  for (let index = network.gates.length - 1; index >= 0; index--) {
    for (const fanin of new Set(network.gates[index].fanins)) sums[fanin] += sums[network.inputCount + index];
  }
  return sums;
}

export interface Removal {
  readonly gate: Signal;
  /** All removals so far, with no clean-up, so that gates keep their numbers. */
  readonly network: Network;
}

/** Jena, Biswas and Deka's pruning: replaces the least significant gate, the earliest of equals, by a constant. */
export function* removalsBySignificance(
  start: Network,
  words: readonly Word[],
  constantFor: (gate: Signal) => boolean,
): Generator<Removal> {
  for (let network = start; ; ) {
    const sums = significances(network, words);
    let gate: Signal | undefined;
    for (let signal = network.inputCount; signal < sums.length; signal++) {
      const isRemoved = network.gates[signal - network.inputCount].fanins.length === 0;
      if (!isRemoved && (gate === undefined || sums[signal] < sums[gate])) gate = signal;
    }
    if (gate === undefined) return;
    const constant = { fanins: [], table: constantFor(gate) ? TABLES.one : TABLES.zero };
    network = { ...network, gates: network.gates.with(gate - network.inputCount, constant) };
    yield { gate, network };
  }
}
