// Finds the sums and carries in plain logic, by enumerating cuts of up to three leaves.
import type { CellLibrary } from "../../circuit/cell-library.ts";
import { driverOf, type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { applyTable, type Binding, bindingsOf, LEAF_TABLES, MAX_LEAVES, normalised } from "./bindings.ts";

/** A signal and its function of some leaves. */
export interface Root {
  readonly signal: Signal;
  readonly table: number;
}

/** Logic that one cell can replace. */
export interface FoundAdder {
  readonly leaves: readonly Signal[];
  readonly roots: readonly Root[];
  readonly bindings: readonly Binding[];
  /** The gates that it makes needless, its roots among them. */
  readonly freed: readonly Signal[];
}

interface Cut {
  /** Rising. */
  readonly leaves: readonly Signal[];
  readonly table: number;
}

const MAX_CUTS = 12;
/** A cell seldom pays unless it frees this share of the gates between its leaves and its roots. */
const LEAST_FREED = 2 / 3;

/** Adders that share no gate, each after those that feed it. Full adders are preferred to the half adders in them. */
export function findAdders(network: Network, library: CellLibrary): FoundAdder[] {
  const index = bindingsOf(library);
  const uses = new Int32Array(signalCount(network));
  for (const gate of network.gates) for (const fanin of gate.fanins) uses[fanin]++;
  for (const output of network.outputs) uses[output]++;
  const groups = rootsByCut(network, (table) => index.has(normalised(table)));
  const isTaken = new Uint8Array(uses.length);
  const isInner = new Uint8Array(uses.length);
  const isLeaf = new Uint8Array(uses.length);
  const found: FoundAdder[] = [];
  for (const { leaves, roots } of groups.sort((left, right) => right.leaves.length - left.leaves.length)) {
    if (leaves.some((leaf) => isInner[leaf])) continue;
    const options = pairsOf(roots.filter(({ signal }) => !isTaken[signal])).flatMap((pair) => {
      const [first, second] = pair.map(({ table }) => normalised(table));
      const bindings = (index.get(first)?.get(second) ?? []).filter((binding) => canPay(binding, library));
      const freed = bindings.length > 0 ? freedBy(network, uses, leaves, pair) : undefined;
      const isFree = (gate: Signal) => !isTaken[gate] && (!isLeaf[gate] || pair.some(({ signal }) => signal === gate));
      return freed?.every(isFree) ? [{ leaves, roots: pair, bindings, freed }] : [];
    });
    const [best] = options.sort((left, right) => right.freed.length - left.freed.length);
    if (!best) continue;
    for (const gate of best.freed) isTaken[gate] = isInner[gate] = 1;
    for (const { signal } of best.roots) isInner[signal] = 0;
    for (const leaf of leaves) isLeaf[leaf] = 1;
    found.push(best);
  }
  return found.sort((left, right) => left.roots[0].signal - right.roots[0].signal);
}

const pairsOf = (roots: readonly Root[]) =>
  roots.flatMap((root, at) => roots.slice(at + 1).map((other) => [root, other]));

const isXor = (table?: bigint) => table === 0b0110n || table === 0b1001n;

/** Many a half-adder cell is larger than an XOR and a NAND. */
function canPay({ cell: { outputs } }: Binding, { cells }: CellLibrary): boolean {
  if (outputs[0].inputs.length > 2) return true;
  const pairs = cells.filter(({ inputs }) => inputs.length === 2);
  const leastFor = (table: bigint) =>
    Math.min(...pairs.filter((cell) => isXor(cell.table) === isXor(table)).map(({ area }) => area));
  return outputs[0].area < leastFor(outputs[0].table) + leastFor(outputs[1].table) - 1e-9;
}

/** Nothing if too much of the logic has other readers, or an XOR in it has. */
function freedBy(network: Network, uses: Int32Array, leaves: readonly Signal[], roots: readonly Root[]) {
  const cone = new Set(roots.map(({ signal }) => signal));
  const faninsOf = (signal: Signal) => driverOf(network, signal)?.fanins ?? [];
  for (const signal of cone) for (const fanin of faninsOf(signal)) if (!leaves.includes(fanin)) cone.add(fanin);
  const lost = new Map<Signal, number>();
  const freed: Signal[] = [];
  for (const signal of [...cone].sort((left, right) => right - left)) {
    if (roots.some((root) => root.signal === signal) || lost.get(signal) === uses[signal]) {
      freed.push(signal);
      for (const fanin of faninsOf(signal)) lost.set(fanin, (lost.get(fanin) ?? 0) + 1);
    } else if (faninsOf(signal).length === 2 && isXor(driverOf(network, signal)?.table)) return undefined;
  }
  return freed.length >= LEAST_FREED * cone.size ? freed : undefined;
}

/** The sets of leaves of which two or more signals are wanted functions. */
function rootsByCut(network: Network, isWanted: (table: number) => boolean) {
  const { inputCount, gates } = network;
  const ownCut = (signal: Signal): Cut => ({ leaves: [signal], table: LEAF_TABLES[0] });
  const cuts = Array.from({ length: inputCount }, (_, input) => [ownCut(input)]);
  const lastReader = new Int32Array(signalCount(network));
  for (const [index, { fanins }] of gates.entries()) for (const fanin of fanins) lastReader[fanin] = index;
  const groups = new Map<string, { leaves: readonly Signal[]; roots: Root[] }>();
  gates.forEach(({ fanins, table }, index) => {
    const signal = inputCount + index;
    const merged = mergedCuts(
      fanins.map((fanin) => cuts[fanin]),
      table,
    );
    // An inverter is only another polarity of its fanin.
    for (const cut of fanins.length > 1 ? merged : []) {
      const usesLastLeaf = cut.leaves.length < MAX_LEAVES || cut.table >> 4 !== (cut.table & 0xf);
      if (!usesLastLeaf || !isWanted(cut.table)) continue;
      const key = cut.leaves.join();
      const group = groups.get(key) ?? { leaves: cut.leaves, roots: [] };
      groups.set(key, group);
      group.roots.push({ signal, table: cut.table });
    }
    cuts.push([ownCut(signal), ...merged]);
    for (const fanin of fanins) if (lastReader[fanin] === index) cuts[fanin] = [];
  });
  return [...groups.values()].filter(({ roots }) => roots.length > 1);
}

function mergedCuts(ofFanins: readonly (readonly Cut[])[], table: bigint): Cut[] {
  const merged: Cut[] = [];
  const chosen: Cut[] = [];
  const extend = (leaves: readonly Signal[]) => {
    if (chosen.length < ofFanins.length) {
      for (const cut of ofFanins[chosen.length]) {
        const union = merged.length < MAX_CUTS && unionOf(leaves, cut.leaves);
        if (!union) continue;
        chosen.push(cut);
        extend(union);
        chosen.pop();
      }
    } else if (!merged.some((cut) => cut.leaves.every((leaf) => leaves.includes(leaf)))) {
      merged.push({
        leaves,
        table: applyTable(
          table,
          chosen.map((cut) => overLeaves(cut, leaves)),
        ),
      });
    }
  };
  extend([]);
  return merged;
}

function unionOf(left: readonly Signal[], right: readonly Signal[]): readonly Signal[] | undefined {
  if (left.length === 0) return right;
  let size = left.length;
  for (const leaf of right) if (!left.includes(leaf)) size++;
  if (size > MAX_LEAVES) return undefined;
  return size === left.length ? left : [...left, ...right.filter((leaf) => !left.includes(leaf))].sort((a, b) => a - b);
}

/** By the places that a function's leaves take among more leaves, as a mask, and then by the function. */
const WIDENED = Array.from({ length: 1 << MAX_LEAVES }, (_, places) => {
  const operands = LEAF_TABLES.filter((_, place) => (places >> place) & 1);
  return Uint8Array.from({ length: 256 }, (_, table) => applyTable(BigInt(table), operands));
});

/** A cut's function of more leaves. */
function overLeaves(cut: Cut, leaves: readonly Signal[]): number {
  let places = 0;
  for (const leaf of cut.leaves) places |= 1 << leaves.indexOf(leaf);
  return WIDENED[places][cut.table];
}
