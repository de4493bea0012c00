// An approximate adder as a finite-state machine that reads its operands from the lowest position up.
import { valueAt } from "../circuit/truth-table.ts";
import { type AdderCell, type AdderDesign, type Block, EXACT_CELL } from "./adder-designs.ts";

export interface BitTransition {
  readonly sum: number;
  readonly carry: number;
  /** Whatever else the next position must know: a small whole number. */
  readonly memory: number;
}

/** A machine may guess higher bits, but for any operands exactly one sequence of transitions is accepted. */
export interface AdderMachine {
  readonly firstMemories: readonly number[];
  transitions(position: number, a: number, b: number, carry: number, memory: number): readonly BitTransition[];
}

export function machineOf(design: AdderDesign): AdderMachine {
  if (design.kind === "blocks") return blockMachine(design.blocks);
  return design.kind === "cells" ? cellMachine(design.cells) : saturatingMachine(design.lowBits);
}

/** Remembers how far below the live carry was generated, or 0 when no block can see one. */
function blockMachine(blocks: readonly Block[]): AdderMachine {
  const lookBackAt = new Map<number, number>();
  let start = 0;
  for (const { size, lookBack } of blocks) {
    lookBackAt.set(start, lookBack);
    start += size;
  }
  const horizon = Math.max(...lookBackAt.values());
  return {
    firstMemories: [0],
    transitions(position, a, b, carryIn, distance) {
      const isPassedOn = a !== b && distance > 0 && distance < horizon;
      const memory = isPassedOn ? distance + 1 : a & b;
      const lookBack = lookBackAt.get(position + 1);
      const carry = lookBack === undefined ? (a + b + carryIn) >> 1 : Number(memory > 0 && memory <= lookBack);
      return [{ sum: a ^ b ^ carryIn, carry, memory }];
    },
  };
}

function cellMachine(cells: readonly AdderCell[]): AdderMachine {
  return {
    firstMemories: [0],
    transitions(position, a, b, carryIn) {
      const { sum, carry } = cells[position] ?? EXACT_CELL;
      const row = a + 2 * b + 4 * carryIn;
      return [{ sum: Number(valueAt(sum, row)), carry: Number(valueAt(carry, row)), memory: 0 }];
    },
  };
}

/** Its memory is a guess: 1 when this position or a higher one of the lower part holds a pair of ones. */
function saturatingMachine(lowBits: number): AdderMachine {
  const exact = cellMachine([]);
  return {
    firstMemories: lowBits > 0 ? [0, 1] : [0],
    transitions(position, a, b, carryIn, saturated) {
      if (position >= lowBits) return exact.transitions(position, a, b, carryIn, 0);
      const guesses = position === lowBits - 1 ? [0] : [0, 1];
      return guesses
        .filter((above) => (above | (a & b)) === saturated)
        .map((memory) => ({ sum: saturated | a | b, carry: 0, memory }));
    },
  };
}
