// Between numbers and the rows of bits that the simulator works on.

import type { Network } from "../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../simulation/simulator.ts";
import type { Format } from "./graph.ts";

/** A word's value in each of many vectors. */
export interface WordValues extends Format {
  at(vector: number): number;
}

const block = new Int32Array(32);

function transposeBlock(): void {
  for (let shift = 16, mask = 0xffff; shift > 0; shift >>= 1, mask ^= mask << shift) {
    for (let low = 0; low < 32; low = (low + shift + 1) & ~shift) {
      const swapped = ((block[low] >>> shift) ^ block[low + shift]) & mask;
      block[low] ^= swapped << shift;
      block[low + shift] ^= swapped;
    }
  }
}

/** The bits of a column's first `count` values, a row for each. */
export function rowsOf({ width, at }: WordValues, count: number): Uint32Array[] {
  const rows = Array.from({ length: width }, () => new Uint32Array(Math.ceil(count / 32)));
  const values = new Float64Array(32);
  for (let first = 0; first < count; first += 32) {
    for (let lane = 0; lane < 32; lane++) values[lane] = first + lane < count ? at(first + lane) : 0;
    for (let low = 0, scale = 1; low < width; low += 32, scale /= 2 ** 32) {
      for (let lane = 0; lane < 32; lane++) block[lane] = Math.floor(values[lane] * scale);
      transposeBlock();
      for (let bit = low; bit < Math.min(width, low + 32); bit++) rows[bit][first >> 5] = block[bit - low];
    }
  }
  return rows;
}

export function valuesOf(rows: readonly Uint32Array[], signed: boolean): Float64Array {
  const values = new Float64Array(32 * rows[0].length);
  for (let low = 0, weight = 1; low < rows.length; low += 32, weight *= 2 ** 32) {
    const bits = Math.min(32, rows.length - low);
    const hasSign = signed && low + bits === rows.length;
    for (let word = 0; word < rows[0].length; word++) {
      for (let bit = 0; bit < 32; bit++) block[bit] = bit < bits ? rows[low + bit][word] : 0;
      transposeBlock();
      for (let lane = 0; lane < 32; lane++) {
        values[32 * word + lane] +=
          weight * (hasSign ? (block[lane] << (32 - bits)) >> (32 - bits) : block[lane] >>> 0);
      }
    }
  }
  return values;
}

/** Cuts a list with an item for each bit into one for each word. */
export function byWord<Item>(bits: readonly Item[], formats: readonly Format[]): Item[][] {
  const rest = [...bits];
  return formats.map(({ width }) => rest.splice(0, width));
}

/** Bit-true simulation on numbers: the values of each output word. */
export function simulateColumns(
  network: Network,
  inputs: readonly WordValues[],
  outputs: readonly Format[],
  count: number,
): Float64Array[] {
  const simulator = new Simulator(network, { vectors: PAGE_VECTORS });
  const results = outputs.map(() => new Float64Array(count));
  for (let first = 0; first < count; first += PAGE_VECTORS) {
    const length = Math.min(PAGE_VECTORS, count - first);
    const rows = inputs.flatMap((input) => rowsOf({ ...input, at: (vector) => input.at(first + vector) }, length));
    for (const [input, row] of rows.entries()) simulator.inputs[input].set(row);
    simulator.run();
    for (const [word, bits] of byWord(simulator.outputs, outputs).entries()) {
      results[word].set(valuesOf(bits, outputs[word].signed).subarray(0, length), first);
    }
  }
  return results;
}
