// Distributions of an operand, in the form that the adder model reads: independent slices of its bits.

import { InputError } from "../base/input-error.ts";
import { clamp } from "../base/numbers.ts";

export interface OperandSlice {
  readonly width: number;
  readonly values: readonly { readonly value: bigint; readonly probability: number }[];
}

export interface OperandSlices {
  /** From the least significant. */
  readonly slices: readonly OperandSlice[];
  /** False when the slices only come close to the distribution. */
  readonly isExact: boolean;
}

export type ModelDistribution =
  | { readonly kind: "uniform" }
  /** In proportion to (1 - p)^x. */
  | { readonly kind: "geometric"; readonly p: number }
  /** The bell curve at whole numbers, cut off at the ends of the operand's range. */
  | { readonly kind: "gaussian"; readonly mean: number; readonly deviation: number };

/** A bell curve is taken as flat over steps of at most this share of its deviation, out to this many deviations. */
const STEPS_PER_DEVIATION = 8;
const DEVIATIONS = 6;
const MAX_GAUSSIAN_WIDTH = 64;

function bitSlice(probabilityOfOne: number): OperandSlice {
  const values = [
    { value: 0n, probability: 1 - probabilityOfOne },
    { value: 1n, probability: probabilityOfOne },
  ];
  return { width: 1, values: values.filter(({ probability }) => probability > 0) };
}

const uniformBits = (count: number) => Array.from({ length: count }, () => bitSlice(0.5));

/** A signed operand is given offset by half its range, which is how a signed adder reads it. */
export function operandSlices(distribution: ModelDistribution, width: number, signed = false): OperandSlices {
  if (distribution.kind === "uniform") return { slices: uniformBits(width), isExact: true };
  if (distribution.kind === "gaussian") return gaussianSlices(distribution.mean, distribution.deviation, width, signed);
  // (1 - p)^x is a product with a factor for each set bit of x, so the bits are independent.
  const odds = (bit: number) => Math.exp(Math.log1p(-distribution.p) * 2 ** bit);
  const slices = Array.from({ length: width }, (_, bit) => bitSlice(odds(bit) / (1 + odds(bit))));
  return { slices: signed ? slices.with(-1, bitSlice(1)) : slices, isExact: true };
}

function gaussianSlices(mean: number, deviation: number, width: number, signed: boolean): OperandSlices {
  if (width > MAX_GAUSSIAN_WIDTH) throw new InputError(`gaussian operands have at most ${MAX_GAUSSIAN_WIDTH} bits`);
  const offset = signed ? 1n << BigInt(width - 1) : 0n;
  const [least, most] = [-offset, (1n << BigInt(width)) - offset - 1n];
  if (mean < least || mean > most) {
    throw new InputError(`the mean ${mean} is outside the operands' range, ${least} to ${most}`);
  }
  const mostFlatBits = Math.max(0, width - 7);
  const flatBits = clamp(Math.floor(Math.log2(deviation / STEPS_PER_DEVIATION)), 0, mostFlatBits);
  const step = 2 ** flatBits;
  const middle = Math.floor(mean / step);
  const reach = Math.ceil(Math.min((DEVIATIONS * deviation) / step, 2 ** (width - flatBits))) + 1;
  const steps = Array.from({ length: 2 * reach + 1 }, (_, index) => ({
    value: BigInt(middle) + BigInt(index - reach) + (offset >> BigInt(flatBits)),
    squared: (((index - reach) * step + (step - 1) / 2 - (mean - middle * step)) / deviation) ** 2,
  })).filter(({ value }) => value >= 0n && value < 1n << BigInt(width - flatBits));
  // Relative to the highest step, so that a very narrow curve does not vanish between two whole numbers.
  const nearest = Math.min(...steps.map(({ squared }) => squared));
  const heights = steps.map(({ squared }) => (squared === nearest ? 1 : Math.exp((nearest - squared) / 2)));
  const total = heights.reduce((sum, height) => sum + height);
  const values = steps.map(({ value }, index) => ({ value, probability: heights[index] / total }));
  const top = { width: width - flatBits, values: values.filter(({ probability }) => probability > 0) };
  return { slices: [...uniformBits(flatBits), top], isExact: false };
}
