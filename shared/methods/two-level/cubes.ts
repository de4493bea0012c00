// Sums of products over at most 20 inputs and 32 outputs. A vector is a number: bit i is input i.

import type { Pla, PlaCube } from "../../formats/pla/reader.ts";
import { bitCount } from "../../simulation/vectors.ts";

export interface Cube {
  /** The inputs that have no literal. */
  readonly free: number;
  /** The other inputs' values; 0 at the free ones. */
  readonly value: number;
  /** A bit for each output that it feeds. */
  readonly outputs: number;
}

/** Each set bit, as a number of its own. */
export function singleBits(bits: number): number[] {
  const singles: number[] = [];
  for (let rest = bits; rest !== 0; rest &= rest - 1) singles.push(rest & -rest);
  return singles;
}

/** The subset of `free` that follows this one in counting order, and 0 after the last. */
export const nextSubset = (subset: number, free: number) => (subset - free) & free;

export function vectorsOf({ free, value }: Cube): number[] {
  const vectors = [value];
  for (let subset = nextSubset(0, free); subset !== 0; subset = nextSubset(subset, free)) vectors.push(value | subset);
  return vectors;
}

/** The inputs in which two cubes contradict each other. With none, they overlap. */
export const conflicts = (left: Cube, right: Cube) => (left.value ^ right.value) & ~(left.free | right.free);

export const withoutLiteral = (cube: Cube, input: number): Cube => ({
  free: cube.free | input,
  value: cube.value & ~input,
  outputs: cube.outputs,
});

/** Its literals, and one more for each output that it feeds. */
export const cubeCost = (cube: Cube, inputCount: number) => inputCount - bitCount(cube.free) + bitCount(cube.outputs);

export function coverCost(cubes: readonly Cube[], inputCount: number): number {
  return cubes.reduce((sum, cube) => sum + cubeCost(cube, inputCount), 0);
}

/** For each vector, the outputs that the cubes make 1. */
export function valuesOf(cubes: readonly Cube[], inputCount: number): Int32Array {
  const values = new Int32Array(2 ** inputCount);
  for (const cube of cubes) for (const vector of vectorsOf(cube)) values[vector] |= cube.outputs;
  return values;
}

const maskOf = (row: string, symbol: string) =>
  [...row].reduce((mask, found, position) => (found === symbol ? mask | (1 << position) : mask), 0);

/** The cubes of one of a PLA's sets: 1 on, 0 off, - don't care. */
export function cubesOfPla(pla: Pick<Pla, "cubes">, set: "1" | "0" | "-"): Cube[] {
  return pla.cubes
    .map((row) => ({
      free: maskOf(row.inputs, "-"),
      value: maskOf(row.inputs, "1"),
      outputs: maskOf(row.outputs, set),
    }))
    .filter((cube) => cube.outputs !== 0);
}

export function plaCubes(cubes: readonly Cube[], inputCount: number, outputCount: number): PlaCube[] {
  const row = (length: number, symbolAt: (position: number) => string | number) =>
    Array.from({ length }, (_, position) => symbolAt(position)).join("");
  return cubes
    .map(({ free, value, outputs }) => ({
      inputs: row(inputCount, (input) => ((free >> input) & 1 ? "-" : (value >> input) & 1)),
      outputs: row(outputCount, (output) => (outputs >> output) & 1),
    }))
    .sort((left, right) => (left.inputs < right.inputs ? -1 : 1));
}
