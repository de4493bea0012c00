import { Random } from "../base/random.ts";
import type { Word } from "../circuit/circuit.ts";
import { firstVectorOf, type VectorSource, vectorSource } from "./vectors.ts";

/** A plain sample shows a narrower operand's small values often enough. */
export const MIN_OPERAND_BITS = 10;
/** Of every 32 vectors, these may have operands made small. Several at once matter too, as in a product. */
const STRESSED_VECTORS = 8;
const STRESSED_SHARE = STRESSED_VECTORS / 32;
export const MAX_LIKELIHOOD = 1 / (1 - STRESSED_SHARE);
/** The chance of each operand in such a vector. */
const SHRINK_CHANCE = 0.65;
/** Of the operands made small, those that lose every bit. The rest lose any number equally often. */
const ZEROED_SHARE = 0.25;

/**
 * Importance sampling of uniform inputs, in which small operands come far too often. A relative error is largest
 * where the result is small, and a plain sample never shows a 32-bit operand at 0.
 */
export function smallOperandSource(operands: readonly Word[], seed: number): VectorSource {
  const random = new Random(seed);
  const uniform = vectorSource({ kind: "uniform" }, random.seed());
  const shrinkers = operands.map((operand) => new Shrinker(operand));
  return {
    fill(rows) {
      uniform.fill(rows);
      const ratios = new Float64Array(32 * rows[0].length).fill(STRESSED_SHARE);
      for (const shrinker of shrinkers) shrinker.shrink(rows, ratios, random);
      for (let vector = 0; vector < ratios.length; vector++) ratios[vector] = 1 / (1 - STRESSED_SHARE + ratios[vector]);
      return () => ratios;
    },
  };
}

/** The likelihood that `smallOperandSource` gives a vector. It is 1 without operands. */
export function likelihoodOf(operands: readonly Word[]): (input: Uint8Array) => number {
  const shrinkers = operands.map((operand) => new Shrinker(operand));
  return (input) =>
    1 / (1 - STRESSED_SHARE + shrinkers.reduce((ratio, shrinker) => ratio * shrinker.ratioOf(input), STRESSED_SHARE));
}

class Shrinker {
  /** From the top down, without the sign. */
  private readonly bits: readonly number[];
  private readonly sign?: number;
  /** By the number of leading bits that equal the sign: a value's chance in a stressed vector over its true one. */
  private readonly ratios: readonly number[];
  /** For each bit and then each element of a row, the vectors that are cleared down to there. */
  private lastCleared = new Int32Array(0);

  constructor({ bits, signed }: Word) {
    this.bits = bits.toReversed().slice(signed ? 1 : 0);
    this.sign = signed ? bits.at(-1) : undefined;
    const width = this.bits.length;
    this.ratios = Array.from({ length: width + 1 }, (_, leading) => {
      const byLength = ((1 - ZEROED_SHARE) / width) * (2 ** (leading + 1) - 2);
      return 1 - SHRINK_CHANCE + SHRINK_CHANCE * (byLength + (leading === width ? ZEROED_SHARE * 2 ** width : 0));
    });
  }

  ratioOf(input: Uint8Array): number {
    const sign = this.sign === undefined ? 0 : input[this.sign];
    return this.ratios.at(this.bits.findIndex((bit) => input[bit] !== sign)) ?? 1;
  }

  /** Multiplies each vector's product by the ratio of its value. */
  shrink(rows: readonly Uint32Array[], products: Float64Array, random: Random): void {
    const { bits, ratios } = this;
    const { length } = rows[0];
    const signs = this.sign === undefined ? new Uint32Array(length) : rows[this.sign];
    const cleared = this.chooseLengths(length, random);
    const undecided = new Int32Array(length).fill(-1);
    const { lastCleared } = this;
    for (let place = 0; place < bits.length; place++) {
      const row = rows[bits[place]];
      for (let at = 0; at < length; at++) {
        if (undecided[at] === 0) continue;
        const significant = (row[at] ^ signs[at]) & ~cleared[at];
        row[at] = significant ^ signs[at];
        multiplyWhere(products, at, significant & undecided[at], ratios[place]);
        undecided[at] &= ~significant;
        cleared[at] &= ~lastCleared[place * length + at];
      }
    }
    for (let at = 0; at < length; at++) multiplyWhere(products, at, undecided[at], ratios[bits.length]);
  }

  /** Returns which vectors are made small. */
  private chooseLengths(length: number, random: Random): Int32Array {
    const width = this.bits.length;
    if (this.lastCleared.length !== width * length) this.lastCleared = new Int32Array(width * length);
    const lastCleared = this.lastCleared.fill(0);
    const chosen = new Int32Array(length);
    for (let at = 0; at < length; at++) {
      for (let vector = 0; vector < STRESSED_VECTORS; vector++) {
        const lot = random.float() / SHRINK_CHANCE;
        if (lot >= 1) continue;
        const place = Math.min(Math.floor((lot * width) / (1 - ZEROED_SHARE)), width - 1);
        lastCleared[place * length + at] |= 1 << vector;
        chosen[at] |= 1 << vector;
      }
    }
    return chosen;
  }
}

function multiplyWhere(products: Float64Array, at: number, vectors: number, factor: number): void {
  for (let left = vectors; left !== 0; left &= left - 1) products[32 * at + firstVectorOf(left)] *= factor;
}
