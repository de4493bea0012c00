import type { Word } from "../../circuit/circuit.ts";
import type { Metric } from "../metrics.ts";
import type { Moments } from "./comparison.ts";

/** A value for each input of a network, 0 or 1. */
export type InputVector = Uint8Array;

/** The largest error seen, and an input that shows it. */
export interface Extreme {
  readonly size: bigint;
  readonly input?: InputVector;
}

export interface WordTotals {
  /** For each bit of the error's size, the vectors that have it; and those of them whose error is negative. */
  readonly ones: Float64Array;
  readonly negativeOnes: Float64Array;
  /** The same for the size's highest bit only. */
  readonly highest: Float64Array;
  readonly negativeHighest: Float64Array;
  /** For each k, the pairs of bits in a size whose product is 2^k. */
  readonly products: Float64Array;
  readonly moments: Record<"med" | "nmed" | "mred" | "mse", Moments>;
  worst: Extreme;
}

/** Sums over vectors, as plain data. Counts are weights where vectors have them. What nobody asked for stays 0. */
export interface Totals {
  vectors: number;
  weight: number;
  wrong: number;
  readonly wrongAt: Float64Array;
  readonly wrongBits: Moments;
  mostWrongBits: Extreme;
  readonly words: readonly WordTotals[];
  readonly failing: InputVector[];
}

const noMoments = (): Moments => ({ sum: 0, squares: 0, largest: 0 });

export function emptyTotals(outputCount: number, words: readonly Word[]): Totals {
  return {
    vectors: 0,
    weight: 0,
    wrong: 0,
    wrongAt: new Float64Array(outputCount),
    wrongBits: noMoments(),
    mostWrongBits: { size: 0n },
    failing: [],
    words: words.map(({ bits: { length } }) => ({
      ones: new Float64Array(length),
      negativeOnes: new Float64Array(length),
      highest: new Float64Array(length),
      negativeHighest: new Float64Array(length),
      products: new Float64Array(2 * length),
      moments: { med: noMoments(), nmed: noMoments(), mred: noMoments(), mse: noMoments() },
      worst: { size: 0n },
    })),
  };
}

export function addMoments(total: Moments, part: Moments): void {
  total.sum += part.sum;
  total.squares += part.squares;
  total.largest = Math.max(total.largest, part.largest);
}

export const largerOf = (left: Extreme, right: Extreme): Extreme => (right.size > left.size ? right : left);

/** The largest error that a word can have. */
export function fullScaleOf({ bits, modular }: Word): bigint {
  return modular ? 1n << BigInt(bits.length - 1) : (1n << BigInt(bits.length)) - 1n;
}

export function worstCaseOf({ words }: Totals): Extreme {
  return words.map((word) => word.worst).reduce(largerOf, { size: 0n });
}

export function addTotals(total: Totals, part: Totals): void {
  const addEach = (sums: Float64Array, parts: Float64Array) => sums.set(sums.map((sum, index) => sum + parts[index]));
  total.vectors += part.vectors;
  total.weight += part.weight;
  total.wrong += part.wrong;
  addEach(total.wrongAt, part.wrongAt);
  addMoments(total.wrongBits, part.wrongBits);
  total.mostWrongBits = largerOf(total.mostWrongBits, part.mostWrongBits);
  for (const input of part.failing) total.failing.push(input);
  for (const [index, word] of total.words.entries()) {
    const other = part.words[index];
    for (const key of ["ones", "negativeOnes", "highest", "negativeHighest", "products"] as const)
      addEach(word[key], other[key]);
    for (const key of ["med", "nmed", "mred", "mse"] as const) addMoments(word.moments[key], other.moments[key]);
    word.worst = largerOf(word.worst, other.worst);
  }
}

/** The sum of count[k] * 2^(k + exponent), over `weight`. Nothing overflows unless the result does. */
function meanOfBits(counts: Float64Array, weight: number, exponent = 0): number {
  const headroom = counts.length + exponent > 900 ? 64 : 0;
  const sum = counts.reduce(
    (total, count, bit) => (count ? total + count * 2 ** (bit + exponent - headroom) : total),
    0,
  );
  return (sum / weight) * 2 ** headroom;
}

/** The least double that is not below the integer, so that rounding never hides an excess. */
export function roundUp(value: bigint): number {
  const nearest = Number(value);
  return Number.isFinite(nearest) && BigInt(nearest) < value ? nearest * (1 + Number.EPSILON) : nearest;
}

/** A bound that `roundUp` stored, as an integer again. */
export const integerBound = (bound: number | undefined) => (bound === undefined ? undefined : BigInt(Math.ceil(bound)));

/** A variance is a difference of rounded sums. This share of the larger is added, so that rounding hides no excess. */
const CANCELLATION = 2 ** -40;

export type WordMetric = Exclude<Metric, "er" | "nhd">;

export function wordError(word: WordTotals, weight: number, metric: WordMetric): number {
  const width = word.ones.length;
  switch (metric) {
    case "med":
      return meanOfBits(word.ones, weight);
    case "nmed":
      return meanOfBits(word.ones, weight, -width) / (1 - 2 ** -width);
    case "mred":
      return word.moments.mred.sum / weight;
    case "mse":
      return meanOfBits(word.products, weight) || word.moments.mse.sum / weight;
    case "bias":
      return meanOfBits(
        word.ones.map((count, bit) => count - 2 * word.negativeOnes[bit]),
        weight,
      );
    case "variance":
      return wordError(word, weight, "mse") * (1 + CANCELLATION) - wordError(word, weight, "bias") ** 2;
    case "wce":
      return roundUp(word.worst.size);
  }
}

/** The value that is farthest from zero. */
function worstOf(values: readonly number[]): number {
  return values.reduce((worst, value) => (Math.abs(value) <= Math.abs(worst) ? worst : value), 0);
}

/** `bias` keeps its sign. */
export function errorOf(totals: Totals, metric: Metric): number {
  if (metric === "er") return totals.wrong / totals.weight;
  if (metric !== "nhd") return worstOf(totals.words.map((word) => wordError(word, totals.weight, metric)));
  return totals.wrongAt.reduce((sum, count) => sum + count, 0) / totals.weight / Math.max(1, totals.wrongAt.length);
}
