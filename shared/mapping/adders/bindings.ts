// The ways in which a cell of two outputs, such as a full or half adder, can compute two functions of the same leaves.
import { permutations } from "../../base/permutations.ts";
import type { CellLibrary, MultiOutputCell } from "../../circuit/cell-library.ts";
import { dependsOn, type TruthTable } from "../../circuit/truth-table.ts";

export const MAX_LEAVES = 3;

/** Functions of the leaves are tables of eight bits, even where there are only two. These are the leaves themselves. */
export const LEAF_TABLES = [0xaa, 0xcc, 0xf0];

export const inverse = (table: number) => table ^ 0xff;

/** The function or its complement, whichever is 0 when all leaves are. */
export const normalised = (table: number) => (table & 1 ? inverse(table) : table);

export interface Binding {
  readonly cell: MultiOutputCell;
  /** The leaf on each pin. */
  readonly leaves: readonly number[];
  /** Bit i is set if leaf i reaches its pin through an inverter. */
  readonly inverted: number;
  /** What each output then computes. */
  readonly tables: readonly number[];
}

/** By the normalised function of one output, and then by that of the other. The smallest cells come first. */
export type Bindings = ReadonlyMap<number, ReadonlyMap<number, readonly Binding[]>>;

/** A gate's function of the leaves, from those of its fanins. */
export function applyTable(table: TruthTable, operands: readonly number[]): number {
  if (operands.length < 6) return expand(Number(table), operands, operands.length);
  const [low, high] = [table & 0xffffffffn, table >> 32n].map((half) => expand(Number(half), operands, 5));
  return (high & operands[5]) | (low & ~operands[5]);
}

function expand(bits: number, operands: readonly number[], count: number): number {
  if (count === 0) return bits & 1 ? 0xff : 0;
  const select = operands[count - 1];
  return (
    (expand(bits >>> (1 << (count - 1)), operands, count - 1) & select) | (expand(bits, operands, count - 1) & ~select)
  );
}

const known = new WeakMap<CellLibrary, Bindings>();

export function bindingsOf(library: CellLibrary): Bindings {
  const bindings = known.get(library) ?? indexOf(adderCellsOf(library).flatMap(bindingsOfCell));
  known.set(library, bindings);
  return bindings;
}

function adderCellsOf({ multiOutputCells = [] }: CellLibrary): MultiOutputCell[] {
  const fits = ({ outputs }: MultiOutputCell) =>
    outputs.length === 2 &&
    outputs.every(
      ({ inputs, table }) =>
        inputs.length >= 2 && inputs.length <= MAX_LEAVES && inputs.every((_, pin) => dependsOn(table, pin)),
    );
  return multiOutputCells.filter(fits).sort((left, right) => left.outputs[0].area - right.outputs[0].area);
}

function bindingsOfCell(cell: MultiOutputCell): Binding[] {
  const size = cell.outputs[0].inputs.length;
  return permutations(size).flatMap((leaves) =>
    Array.from({ length: 1 << size }, (_, inverted) => {
      const operands = leaves.map((leaf) => ((inverted >> leaf) & 1 ? inverse(LEAF_TABLES[leaf]) : LEAF_TABLES[leaf]));
      return { cell, leaves, inverted, tables: cell.outputs.map(({ table }) => applyTable(table, operands)) };
    }),
  );
}

function indexOf(bindings: readonly Binding[]): Bindings {
  const index = new Map<number, Map<number, Binding[]>>();
  for (const binding of bindings) {
    const pair = binding.tables.map(normalised);
    if (pair[0] === pair[1]) continue;
    for (const [own, other] of [pair, pair.toReversed()]) {
      const partners = index.get(own) ?? new Map<number, Binding[]>();
      index.set(own, partners.set(other, [...(partners.get(other) ?? []), binding]));
    }
  }
  return index;
}
