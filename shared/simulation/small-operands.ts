import { Random } from "../base/random.ts";
import type { Word } from "../circuit/circuit.ts";
import { type VectorSource, vectorSource } from "./vectors.ts";

/** A plain sample shows a narrower operand's small values often enough. */
export const MIN_OPERAND_BITS = 10;
/** Of every 32 vectors, these may have operands made small. Several at once matter too, as in a product. */
const STRESSED_VECTORS = 8;
const STRESSED_SHARE = STRESSED_VECTORS / 32;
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
      return ratios;
    },
  };
}

class Shrinker {
  /** From the top down, without the sign. */
  private readonly bits: readonly number[];
  private readonly sign?: number;
  /** By the number of leading bits that equal the sign: a value's chance in a stressed vector over its true one. */
  private readonly ratios: readonly number[];
  /** For each bit, the vectors in hand that are cleared down to there. */
  private readonly lastCleared: Int32Array;

  constructor({ bits, signed }: Word) {
    this.bits = bits.toReversed().slice(signed ? 1 : 0);
    this.sign = signed ? bits.at(-1) : undefined;
    const width = this.bits.length;
    this.lastCleared = new Int32Array(width);
    this.ratios = Array.from({ length: width + 1 }, (_, leading) => {
      const byLength = ((1 - ZEROED_SHARE) / width) * (2 ** (leading + 1) - 2);
      return 1 - SHRINK_CHANCE + SHRINK_CHANCE * (byLength + (leading === width ? ZEROED_SHARE * 2 ** width : 0));
    });
  }

  /** Multiplies each vector's product by the ratio of its value. */
  shrink(rows: readonly Uint32Array[], products: Float64Array, random: Random): void {
    const { bits, ratios, lastCleared } = this;
    const weigh = (at: number, vectors: number, leading: number) => {
      for (let left = vectors; left !== 0; left &= left - 1) {
        products[32 * at + 31 - Math.clz32(left & -left)] *= ratios[leading];
      }
    };
    for (let at = 0; at < rows[0].length; at++) {
      const signs = this.sign === undefined ? 0 : rows[this.sign][at];
      let cleared = this.chooseLengths(random);
      let undecided = -1;
      for (let place = 0; place < bits.length && undecided !== 0; place++) {
        const row = rows[bits[place]];
        const significant = (row[at] ^ signs) & ~cleared;
        row[at] = significant ^ signs;
        weigh(at, significant & undecided, place);
        undecided &= ~significant;
        cleared &= ~lastCleared[place];
      }
      weigh(at, undecided, bits.length);
    }
  }

  /** Returns which of 32 vectors are made small. */
  private chooseLengths(random: Random): number {
    const { lastCleared } = this;
    let chosen = 0;
    lastCleared.fill(0);
    for (let vector = 0; vector < STRESSED_VECTORS; vector++) {
      if (!random.chance(SHRINK_CHANCE)) continue;
      lastCleared[random.chance(ZEROED_SHARE) ? lastCleared.length - 1 : random.below(lastCleared.length)] |=
        1 << vector;
      chosen |= 1 << vector;
    }
    return chosen;
  }
}
