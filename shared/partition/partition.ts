import { InputError } from "../base/input-error.ts";
import { Random } from "../base/random.ts";
import type { Network, Signal } from "../circuit/network.ts";
import { bisect } from "./bisect.ts";
import { clusterAcyclically, contract, hypergraphOf } from "./hypergraph.ts";
import { type Part, partMaker } from "./part.ts";
import type { Capacities } from "./refine.ts";

/** A limit that is left out does not apply. */
export interface PartitionParams {
  readonly maxInputs?: number;
  readonly maxOutputs?: number;
  readonly maxGates?: number;
  readonly seed?: number;
}

/** How much more than its share a side may get, for the sake of a smaller cut. */
const TOLERANCE = 1.3;
/** Parts are planned this full, which leaves the bisections some freedom. */
const PLANNED_FILL = 0.9;
const MAX_JOIN_ROUNDS = 4;

/**
 * Splits the gates into parts within the limits, cutting few wires. Each part reads only inputs and earlier parts, so
 * replacing any of them never makes a loop. The result depends on the network and the parameters alone.
 */
export function partition(network: Network, params: PartitionParams): Part[] {
  const { maxInputs = Infinity, maxOutputs = Infinity, maxGates = Infinity, seed = 1 } = params;
  const random = new Random(seed);
  const partOf = partMaker(network);
  const fits = (part: Part) =>
    part.inputs.length <= maxInputs && part.outputs.length <= maxOutputs && part.gates.length <= maxGates;

  const parts: Part[] = [];
  const split = (gates: readonly Signal[]) => {
    const part = partOf(gates);
    if (fits(part)) return void parts.push(part);
    if (gates.length === 1) {
      throw new InputError(`a gate with ${part.inputs.length} inputs does not fit a part; raise the limits`);
    }
    const sides = bisect(hypergraphOf(network, gates), capacitiesFor(gates.length, maxGates), random);
    for (const side of [0, 1]) split(gates.filter((_, node) => sides[node] === side));
  };
  if (network.gates.length === 0) return [];
  split(network.gates.map((_, index) => network.inputCount + index));

  const union = (first: Part, second: Part) => {
    const part = first.gates.length + second.gates.length <= maxGates && partOf(first.gates.concat(second.gates));
    return part && fits(part) ? part : undefined;
  };
  return joinNeighbours(network, parts, union, random);
}

function capacitiesFor(size: number, maxGates: number): Capacities {
  const count = Math.max(2, Math.ceil(size / (PLANNED_FILL * maxGates)));
  const capacityOf = (parts: number) =>
    Math.min(size - 1, parts * maxGates, Math.ceil((TOLERANCE * size * parts) / count));
  return [capacityOf(Math.floor(count / 2)), capacityOf(Math.ceil(count / 2))];
}

/** Halving overshoots: many parts end up so far below the limits that two neighbours fit in one. */
function joinNeighbours(
  network: Network,
  halves: Part[],
  union: (first: Part, second: Part) => Part | undefined,
  random: Random,
): Part[] {
  const wiresOf = (part: Part) => part.inputs.length + part.outputs.length;
  const owners = new Array<number>(network.gates.length).fill(0);
  for (const [index, part] of halves.entries())
    for (const gate of part.gates) owners[gate - network.inputCount] = index;
  const allGates = owners.map((_, index) => network.inputCount + index);
  let graph = contract(hypergraphOf(network, allGates), owners);
  let parts = halves;
  for (let round = 0; round < MAX_JOIN_ROUNDS; round++) {
    const grown: (Part | undefined)[] = [...parts];
    const rate = (node: number, cluster: number) => {
      const host = grown[cluster] as Part;
      const joined = union(parts[node], host);
      return joined ? wiresOf(parts[node]) + wiresOf(host) - wiresOf(joined) : 0;
    };
    const join = (node: number, cluster: number) => {
      grown[cluster] = union(parts[node], grown[cluster] as Part);
      grown[node] = undefined;
    };
    const clusterOf = clusterAcyclically(graph, { rate, join }, random);
    if (!grown.includes(undefined)) break;
    parts = grown.filter((part) => part !== undefined);
    graph = contract(graph, clusterOf);
  }
  return parts;
}

/** The number of gates whose signal another part reads. */
export function cutSize(network: Network, parts: readonly Part[]): number {
  return new Set(parts.flatMap((part) => part.inputs.filter((input) => input >= network.inputCount))).size;
}
