// Approximate adders as plain data, which both the generator (adders.ts) and the error model (adder-model.ts) read.
import { TABLES, type TruthTable, tableOf } from "../circuit/truth-table.ts";

/** `size` result bits, whose carry-in is guessed from the `lookBack` positions below them. */
export interface Block {
  readonly size: number;
  readonly lookBack: number;
}

/** A stand-in for a full adder: two functions of (a, b, carry-in). */
export interface AdderCell {
  readonly sum: TruthTable;
  readonly carry: TruthTable;
}

export type AdderDesign = { readonly width: number } & (
  | { readonly kind: "blocks"; readonly blocks: readonly Block[] }
  /** The cells take the lowest positions, and the last one's carry enters an exact adder. */
  | { readonly kind: "cells"; readonly cells: readonly AdderCell[] }
  /** ETA-I: no carries in the low bits; from the highest pair of ones downwards, all of them are 1. */
  | { readonly kind: "saturating"; readonly lowBits: number }
);

/** Blocks of one size after the first. The top one is cut short where the width ends. */
export function regularBlocks(width: number, firstSize: number, size: number, lookBack: number): Block[] {
  const blocks = [{ size: Math.min(firstSize, width), lookBack: 0 }];
  for (let start = firstSize; start < width; start += size) {
    blocks.push({ size: Math.min(size, width - start), lookBack: Math.min(lookBack, start) });
  }
  return blocks;
}

/** GeAr. With `lookBack` equal to `size` it is ACA-II, and ETA-II. */
export function gearAdder(width: number, lookBack: number, size: number): AdderDesign {
  return { kind: "blocks", width, blocks: regularBlocks(width, lookBack + size, size, lookBack) };
}

/** ACA-I: every carry, the carry-out too, comes from the `lookBack` positions below it. */
export function almostCorrectAdder(width: number, lookBack: number): AdderDesign {
  const carryOut = { size: 0, lookBack };
  return { kind: "blocks", width, blocks: [...regularBlocks(width, lookBack + 1, 1, lookBack), carryOut] };
}

type BitFunction = (a: number, b: number, carryIn: number) => number;

function cellOf(sum: BitFunction, carry: BitFunction): AdderCell {
  const table = (bitAt: BitFunction) => tableOf(3, (row) => (bitAt(row & 1, (row >> 1) & 1, row >> 2) & 1) === 1);
  return { sum: table(sum), carry: table(carry) };
}

const majority: BitFunction = (a, b, c) => (a + b + c) >> 1;
const leaningOnB: BitFunction = (a, b, c) => b | (a & c);
const onlyA: BitFunction = (a) => a;
const onlyB: BitFunction = (_, b) => b;
const either: BitFunction = (a, b) => a | b;
const never: BitFunction = () => 0;

export const EXACT_CELL = cellOf((a, b, c) => a ^ b ^ c, majority);

/** The five approximate mirror adders of Gupta et al. */
export const MIRROR_CELLS: readonly AdderCell[] = [
  cellOf((a, b, c) => c & ~(a ^ b), leaningOnB),
  cellOf((a, b, c) => ~majority(a, b, c), majority),
  cellOf((a, b, c) => ~leaningOnB(a, b, c), leaningOnB),
  cellOf((a, b, c) => c & (~a | b), onlyA),
  cellOf(onlyB, onlyA),
];

const ZERO = { sum: TABLES.zero, carry: TABLES.zero };
const ONE = cellOf(() => 1, never);
const COPY = cellOf(onlyB, never);
const OR = cellOf(either, never);
const OR_WITH_CARRY = cellOf(either, (a, b) => a & b);

/** For each lower part: the cells of its highest positions, downwards. The last one fills the rest. */
const LOWER_PARTS = {
  trunc: [ZERO],
  ones: [ONE],
  copy: [COPY],
  loa: [OR_WITH_CARRY, OR],
  oloca: [OR_WITH_CARRY, OR, ONE],
  wires: [MIRROR_CELLS[4]],
} as const satisfies Record<string, readonly AdderCell[]>;

export type LowerPart = keyof typeof LOWER_PARTS;
export const LOWER_PART_NAMES = Object.keys(LOWER_PARTS) as LowerPart[];

export function lowerPartAdder(width: number, part: LowerPart, lowBits: number): AdderDesign {
  const fromTop: readonly AdderCell[] = LOWER_PARTS[part];
  const cells = Array.from({ length: lowBits }, (_, depth) => fromTop[Math.min(depth, fromTop.length - 1)]);
  return { kind: "cells", width, cells: cells.reverse() };
}
