import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import type { Gate, Network, Signal } from "../../circuit/network.ts";
import { extractPart, type Part, partMaker } from "../../partition/part.ts";
import { partition } from "../../partition/partition.ts";
import { TUNING } from "./tuning.ts";

/** A gate that knows its sub-netlist, which it keeps when the netlist is stitched and numbered anew. */
export interface OwnedGate extends Gate {
  /** Absent or negative outside all. */
  readonly owner?: number;
}

/** Marks up to `count` disjoint sub-netlists. No path leaves one and comes back, so none can close a loop. */
export function withSubnetlists(network: Network, count: number, size: number, random: Random): Network {
  const total = network.gates.length;
  const length = Math.min(total, TUNING.trial.windowFactor * count * size);
  // Drawn past both ends, which would otherwise seldom have a turn.
  const first = clamp(random.below(total) - (length >> 1), 0, total - length);
  const window = partMaker(network)(Array.from({ length }, (_, index) => network.inputCount + first + index));
  const parts = partition(extractPart(network, window), { maxGates: size, seed: random.seed() });
  const owners = new Int32Array(total).fill(-1);
  for (const [owner, part] of random.shuffle(parts).slice(0, count).entries()) {
    for (const gate of part.gates) owners[first + gate - window.inputs.length] = owner;
  }
  return { ...network, gates: network.gates.map((gate, index) => ({ ...gate, owner: owners[index] })) };
}

/** The marked sub-netlists that still have gates, by their owners' numbers. */
export function subnetlistsOf(network: Network): Map<number, Part> {
  const groups = new Map<number, Signal[]>();
  network.gates.forEach(({ owner = -1 }: OwnedGate, index) => {
    if (owner < 0) return;
    if (!groups.has(owner)) groups.set(owner, []);
    groups.get(owner)?.push(network.inputCount + index);
  });
  const partOf = partMaker(network);
  return new Map(Array.from(groups, ([owner, gates]) => [owner, partOf(gates)]));
}
