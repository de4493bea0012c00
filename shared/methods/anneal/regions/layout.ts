// Orders of gates in which neighbours lie close together, so that any run of gates is a region with a short border.
import { instanceLeaders } from "../../../circuit/cells.ts";
import type { Network, Signal } from "../../../circuit/network.ts";
import { partition } from "../../../partition/partition.ts";

export type Interval = readonly [from: number, to: number];

/** The gates of a partition's parts. The outputs of one cell stay together, in the earliest part that has one. */
export function groupsOf(network: Network, maxGates: number, seed: number): Signal[][] {
  const { inputCount, gates } = network;
  const leaders = instanceLeaders(network);
  const parts = partition(network, { maxGates, seed });
  const partOfLeader = new Int32Array(gates.length).fill(-1);
  const groups = parts.map((): Signal[] => []);
  parts.forEach((part, index) => {
    for (const gate of part.gates) {
      const leader = leaders[gate - inputCount];
      if (partOfLeader[leader] < 0) partOfLeader[leader] = index;
      groups[partOfLeader[leader]].push(gate);
    }
  });
  const byLeader = (left: Signal, right: Signal) => leaders[left - inputCount] - leaders[right - inputCount];
  return groups.filter((group) => group.length > 0).map((group) => group.sort(byLeader));
}

/** The network with its gates in another topological order, and each old signal's new number. */
export function reordered(network: Network, order: readonly Signal[]): { network: Network; places: Int32Array } {
  const { inputCount } = network;
  const places = Int32Array.from({ length: inputCount + order.length }, (_, signal) => signal);
  for (const [index, signal] of order.entries()) places[signal] = inputCount + index;
  const placeOf = (signal: Signal) => places[signal];
  const gates = order.map((signal) => {
    const gate = network.gates[signal - inputCount];
    return { ...gate, fanins: gate.fanins.map(placeOf) };
  });
  return { network: { inputCount, gates, outputs: network.outputs.map(placeOf) }, places };
}

export function layOut(network: Network, parts: number, seed: number): Network {
  return reordered(network, groupsOf(network, Math.max(Math.ceil(network.gates.length / parts), 8), seed).flat())
    .network;
}

/** Evenly spread, but the outputs of one cell share theirs. */
export function positionsOf(network: Network, [from, to]: Interval): Float64Array {
  const step = (to - from) / network.gates.length;
  return Float64Array.from(instanceLeaders(network), (leader) => from + step * (leader + 0.5));
}
