import type { Option, Shape, Structure } from "./match-library.ts";

export const MAX_OPTION_INPUTS = 4;
const MAX_STRUCTURES = 6;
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
function distinctCells(shapes: readonly Shape[]): Shape[] {
  const slowest = (shape: Shape) => Math.max(...shape.delays);
  const ranked = shapes.toSorted((left, right) => right.cost - left.cost || slowest(right) - slowest(left));
  const best = new Map(ranked.map((shape) => [`${shape.delays.length}:${shape.table}`, shape]));
  best.delete("1:2");
  return [...best.values()].filter((shape) => shape.delays.length <= MAX_OPTION_INPUTS);
}

/** The cheapest structures seen for each function. */
class Catalogue {
  readonly entries = new Map<number, { cost: number; structures: Structure[]; forms: Set<string> }>();

  add(shape: Shape, operands: readonly Term[]): void {
    const table = apply(Number(shape.table), operands);
    const cost = operands.reduce((sum, operand) => sum + operand.cost, shape.cost);
    let entry = this.entries.get(table);
    if (entry && cost > entry.cost + SAME_COST) return;
    if (!entry || cost < entry.cost - SAME_COST) {
      entry = { cost, structures: [], forms: new Set() };
      this.entries.set(table, entry);
    }
    // Structures that differ only in the order of pins offer the search no new inner signal.
    const form = operands.map((operand) => operand.table).sort();
    if (entry.structures.length === MAX_STRUCTURES || entry.forms.has(`${form}`)) return;
    entry.forms.add(`${form}`);
    entry.structures.push({ shape, pins: operands.map((operand) => operand.pin) });
  }
}

function leavesOf(structure: Structure): number[] {
  return structure.pins.flatMap((pin) => (typeof pin === "number" ? [pin] : leavesOf(pin)));
}

/** For each count of leaves, the functions that one or two cells make of them, or a two-input cell on two others. */
export function enumerateOptions(shapes: readonly Shape[]): Option[][] {
  const cells = distinctCells(shapes);
  const catalogue = new Catalogue();
  const openPins = (cell: Shape) => cell.delays.map((): Term | undefined => undefined);
  for (const cell of cells) fillPins(openPins(cell), (operands) => catalogue.add(cell, operands));
  const gates = [...catalogue.entries].map(([table, { cost, structures }]) => ({ table, cost, pin: structures[0] }));
  for (const cell of cells) {
    for (const inner of gates) {
      for (let pin = 0; pin < cell.delays.length; pin++) {
        fillPins(openPins(cell).with(pin, inner), (operands) => catalogue.add(cell, operands));
      }
      if (cell.delays.length === 2) for (const other of gates) catalogue.add(cell, [inner, other]);
    }
  }

  const options = Array.from({ length: MAX_OPTION_INPUTS + 1 }, (): Option[] => []);
  for (const [table, entry] of catalogue.entries) {
    const size = LEAVES.filter((_, leaf) => dependsOnLeaf(table, leaf)).length;
    const structures = entry.structures.filter((structure) => leavesOf(structure).every((leaf) => leaf < size));
    if (structures.length === 0 || table === LEAVES[0].table) continue;
    options[size].push({ table: table & (2 ** (2 ** size) - 1), cost: entry.cost, structures });
  }
  return options.map((list) => list.sort((left, right) => left.cost - right.cost));
}
