import { TUNING } from "../tuning.ts";
import type { GateType, Match, Structure } from "./gate-types.ts";

export const MAX_SUPERGATE_INPUTS = 4;
const SAME_COST = 1e-6;

/** A leaf or a gate, with its function of four leaves. */
interface Term {
  readonly pin: number | Structure;
  readonly table: number;
  readonly cost: number;
}

const LEAVES: readonly Term[] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00].map((table, pin) => ({ pin, table, cost: 0 }));

function dependsOnLeaf(table: number, leaf: number): boolean {
  return (((table >> (1 << leaf)) ^ table) & ~LEAVES[leaf].table & 0xffff) !== 0;
}

function apply(table: number, operands: readonly Term[], count = operands.length): number {
  if (count === 0) return table & 1 ? 0xffff : 0;
  const select = operands[count - 1].table;
  const high = apply(table >> (1 << (count - 1)), operands, count - 1);
  return (high & select) | (apply(table, operands, count - 1) & ~select);
}

/** Calls back with each way of putting different leaves on the pins that `operands` leaves open. */
function fillPins(operands: readonly (Term | undefined)[], use: (filled: readonly Term[]) => void): void {
  const open = operands.indexOf(undefined);
  if (open < 0) use(operands.filter((operand) => operand !== undefined));
  else for (const leaf of LEAVES) if (!operands.includes(leaf)) fillPins(operands.with(open, leaf), use);
}

/** The cheapest cell for each function; among equals, the fastest. */
function distinctCells(types: readonly GateType[]): GateType[] {
  const slowest = (type: GateType) => Math.max(...type.delays);
  const ranked = types.toSorted((left, right) => right.cost - left.cost || slowest(right) - slowest(left));
  const best = new Map(ranked.map((type) => [`${type.delays.length}:${type.table}`, type]));
  best.delete("1:2");
  return [...best.values()].filter((type) => type.delays.length <= MAX_SUPERGATE_INPUTS);
}

/** The cheapest structures seen for each function. */
class SupergateTable {
  readonly entries = new Map<number, { cost: number; structures: Structure[]; forms: Set<string> }>();

  add(type: GateType, operands: readonly Term[]): void {
    const table = apply(Number(type.table), operands);
    const cost = operands.reduce((sum, operand) => sum + operand.cost, type.cost);
    let entry = this.entries.get(table);
    if (entry && cost > entry.cost + SAME_COST) return;
    if (!entry || cost < entry.cost - SAME_COST) {
      entry = { cost, structures: [], forms: new Set() };
      this.entries.set(table, entry);
    }
    // Structures that differ only in the order of pins offer the search no new inner signal.
    const form = operands.map((operand) => operand.table).sort();
    if (entry.structures.length === TUNING.resubstitution.maxStructures || entry.forms.has(`${form}`)) return;
    entry.forms.add(`${form}`);
    entry.structures.push({ type, pins: operands.map((operand) => operand.pin) });
  }
}

function leavesOf(structure: Structure): number[] {
  return structure.pins.flatMap((pin) => (typeof pin === "number" ? [pin] : leavesOf(pin)));
}

/** Supergates by number of leaves: the functions of one or two cells, or of a two-input cell fed by two others. */
export function enumerateSupergates(types: readonly GateType[]): Match[][] {
  const cells = distinctCells(types);
  const supergates = new SupergateTable();
  const openPins = (cell: GateType) => cell.delays.map((): Term | undefined => undefined);
  for (const cell of cells) fillPins(openPins(cell), (operands) => supergates.add(cell, operands));
  const gates = [...supergates.entries].map(([table, { cost, structures }]) => ({ table, cost, pin: structures[0] }));
  for (const cell of cells) {
    for (const inner of gates) {
      for (let pin = 0; pin < cell.delays.length; pin++) {
        fillPins(openPins(cell).with(pin, inner), (operands) => supergates.add(cell, operands));
      }
      if (cell.delays.length === 2) for (const other of gates) supergates.add(cell, [inner, other]);
    }
  }

  const matches = Array.from({ length: MAX_SUPERGATE_INPUTS + 1 }, (): Match[] => []);
  for (const [table, entry] of supergates.entries) {
    const size = LEAVES.filter((_, leaf) => dependsOnLeaf(table, leaf)).length;
    const structures = entry.structures.filter((structure) => leavesOf(structure).every((leaf) => leaf < size));
    if (structures.length === 0 || table === LEAVES[0].table) continue;
    matches[size].push({ table: table & (2 ** (2 ** size) - 1), cost: entry.cost, structures });
  }
  return matches.map((list) => list.sort((left, right) => left.cost - right.cost));
}
