import type { Word } from "../circuit/circuit.ts";

export const SHAPES = ["gaussian", "exponential", "bimodal"] as const;
export const DISTRIBUTIONS = ["uniform", ...SHAPES] as const;
export type OperandDistribution = (typeof SHAPES)[number];

/** A shape decides at most this many top bits of a word. The bits below them are uniform. */
export const MAX_SHAPED_BITS = 12;
const TOTAL = 2 ** 32;

/** The top bits of one input word, and how likely each of their patterns is. */
export interface ShapedBits {
  /** Inputs, the least significant first. */
  readonly bits: readonly number[];
  /** Of a shape, multiples of 2^-32, so that drawing from `aliasTable` follows them exactly. */
  readonly probabilities: Float64Array;
  /** For each pattern a threshold, and the pattern to take instead at or above it. */
  readonly aliasTable: Uint32Array;
}

const bell = (position: number, mean: number, deviation: number) =>
  Math.exp(-(((position - mean) / deviation) ** 2) / 2);

/** `position` runs from 0 at the word's least value to 1 at its greatest. */
const DENSITIES: Record<OperandDistribution, (position: number, signed: boolean) => number> = {
  gaussian: (position) => bell(position, 1 / 2, 1 / 8),
  exponential: (position, signed) => Math.exp(-8 * (signed ? Math.abs(2 * position - 1) : position)),
  bimodal: (position) => bell(position, 1 / 4, 1 / 16) + bell(position, 3 / 4, 1 / 16),
};

const tables = new Map<string, Omit<ShapedBits, "bits">>();

/** Single bits are flags, not numbers: they stay fair coins. */
export function shapedBitsOf(shape: OperandDistribution, words: readonly Word[]): ShapedBits[] {
  return words
    .filter((word) => word.bits.length > 1)
    .map((word) => {
      const bits = word.bits.slice(-MAX_SHAPED_BITS);
      const key = `${shape} ${bits.length} ${word.signed}`;
      let table = tables.get(key);
      if (!table) {
        const shares = sharesOf(shape, 2 ** bits.length, word.signed);
        table = { probabilities: shares.map((share) => share / TOTAL), aliasTable: aliasTableOf(shares) };
        tables.set(key, table);
      }
      return { bits, ...table };
    });
}

function sharesOf(shape: OperandDistribution, count: number, signed: boolean): Float64Array {
  const densities = Float64Array.from({ length: count }, (_, pattern) => {
    const rank = signed ? pattern ^ (count / 2) : pattern;
    return DENSITIES[shape]((rank + 0.5) / count, signed);
  });
  return wholeShares(densities);
}

/** Whole numbers in these proportions that add up to `TOTAL`. */
export function wholeShares(densities: Float64Array): Float64Array {
  const sum = densities.reduce((total, density) => total + density);
  const shares = densities.map((density) => Math.round((density / sum) * TOTAL));
  shares[shares.indexOf(shares.reduce((most, share) => Math.max(most, share)))] +=
    TOTAL - shares.reduce((total, share) => total + share);
  return shares;
}

/** Walker's alias method, in whole numbers. */
export function aliasTableOf(shares: Float64Array): Uint32Array {
  const capacity = TOTAL / shares.length;
  const left = Array.from(shares);
  const patterns = left.map((_, pattern) => pattern);
  const table = Uint32Array.from(patterns.flatMap((pattern) => [capacity, pattern]));
  const short = patterns.filter((pattern) => left[pattern] < capacity);
  const ample = patterns.filter((pattern) => left[pattern] >= capacity);
  for (const pattern of short) {
    const donor = ample[ample.length - 1];
    table.set([left[pattern], donor], 2 * pattern);
    left[donor] -= capacity - left[pattern];
    if (left[donor] < capacity) short.push(...ample.splice(-1));
  }
  return table;
}
