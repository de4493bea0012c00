// Interval arithmetic on distributions. A distribution is a list of intervals with their probabilities, at most one for
// each signed power of two, and 0 on its own. An interval is kept as a mean and a variance, so that merging two loses
// neither: the ends of a bin would blur a little more at every operation.
import { clamp } from "../base/numbers.ts";
import type { Random } from "../base/random.ts";
import type { Range } from "./graph.ts";

export interface Piece {
  readonly mass: number;
  readonly mean: number;
  readonly variance: number;
}

/** Its range follows the plain rules of interval arithmetic. Its pieces rise. */
export interface Histogram extends Range {
  readonly pieces: readonly Piece[];
}

const ZERO_BIN = 64;
/** The mass, sum and sum of squares of each bin of the histogram that is being built. */
const bins = new Float64Array(3 * (2 * ZERO_BIN + 1));

function put(mass: number, mean: number, variance: number): void {
  const square = mean * mean + variance;
  const size = Math.sqrt(square);
  const octave = size < 2 ** 31 ? 33 - Math.clz32(size) : Math.min(ZERO_BIN, Math.floor(Math.log2(size)) + 2);
  const at = 3 * (square === 0 ? ZERO_BIN : mean < 0 ? ZERO_BIN - octave : ZERO_BIN + octave);
  bins[at] += mass;
  bins[at + 1] += mass * mean;
  bins[at + 2] += mass * square;
}

/** Ends a histogram that was begun with `put`. Its range spans `ends`. */
function take(...ends: readonly number[]): Histogram {
  const pieces: Piece[] = [];
  for (let at = 0; at < bins.length; at += 3) {
    const mass = bins[at];
    if (mass === 0) continue;
    const mean = bins[at + 1] / mass;
    pieces.push({ mass, mean, variance: Math.max(0, bins[at + 2] / mass - mean * mean) });
    bins[at] = bins[at + 1] = bins[at + 2] = 0;
  }
  return { pieces, least: Math.min(...ends), most: Math.max(...ends) };
}

export const point = (mean: number): Histogram => ({
  pieces: [{ mass: 1, mean, variance: 0 }],
  least: mean,
  most: mean,
});

export function histogramOf(values: Float64Array): Histogram {
  let [least, most] = [values[0], values[0]];
  for (let index = 0; index < values.length; index++) {
    put(1 / values.length, values[index], 0);
    least = Math.min(least, values[index]);
    most = Math.max(most, values[index]);
  }
  return take(least, most);
}

/** x + gain * y, for independent x and y. */
export function sumOf(x: Histogram, y: Histogram, gain = 1): Histogram {
  for (const a of x.pieces) {
    for (const b of y.pieces) put(a.mass * b.mass, a.mean + gain * b.mean, a.variance + gain * gain * b.variance);
  }
  const [low, high] = gain < 0 ? [y.most, y.least] : [y.least, y.most];
  return take(x.least + gain * low, x.most + gain * high);
}

export function productOf(x: Histogram, y: Histogram): Histogram {
  for (const a of x.pieces) {
    for (const b of y.pieces) {
      put(a.mass * b.mass, a.mean * b.mean, a.variance * (b.variance + b.mean ** 2) + b.variance * a.mean ** 2);
    }
  }
  return take(x.least * y.least, x.least * y.most, x.most * y.least, x.most * y.most);
}

/** Two points in place of each interval, with its mean and variance. */
function pointsOf({ pieces }: Histogram): { mass: number; value: number }[] {
  return pieces.flatMap(({ mass, mean, variance }) =>
    [-1, 1].map((side) => ({ mass: mass / 2, value: mean + side * Math.sqrt(variance) })),
  );
}

/** Any function of independent x and y, whose range the caller knows. */
export function mapped(x: Histogram, y: Histogram, apply: (x: number, y: number) => number, range: Range): Histogram {
  const others = pointsOf(y);
  for (const a of pointsOf(x)) for (const b of others) put(a.mass * b.mass, apply(a.value, b.value), 0);
  return take(range.least, range.most);
}

/** What is left of an error when its word is divided and rounded down: the lost bits round it up or down by chance. */
export function shiftedError(error: Histogram, divisor: number): Histogram {
  for (const { mass, value } of pointsOf(error)) {
    const below = Math.floor(value / divisor);
    const share = value / divisor - below;
    put(mass * (1 - share), below, 0);
    put(mass * share, below + 1, 0);
  }
  return take(Math.floor(error.least / divisor), Math.ceil(error.most / divisor));
}

/** An error with more or less variance, but the same mean, range and chance of being 0. */
export function widened(error: Histogram, extraVariance: number): Histogram {
  if (extraVariance === 0) return error;
  const isWrong = ({ mean, variance }: Piece) => mean !== 0 || variance !== 0;
  const mass = error.pieces.reduce((sum, piece) => (isWrong(piece) ? sum + piece.mass : sum), 0);
  const centre = meanOf(error) / mass;
  const square = 1 + extraVariance / (meanSquareOf(error) - mass * centre * centre);
  if (!Number.isFinite(square)) return error;
  const stretch = Math.sqrt(Math.max(0, square));
  const stretched = ({ mass, mean, variance }: Piece) => ({
    mass,
    mean: centre + stretch * (mean - centre),
    variance: stretch * stretch * variance,
  });
  return { ...error, pieces: error.pieces.map((piece) => (isWrong(piece) ? stretched(piece) : piece)) };
}

export const meanOf = ({ pieces }: Histogram) => pieces.reduce((sum, { mass, mean }) => sum + mass * mean, 0);

const meanSquareOf = ({ pieces }: Histogram) =>
  pieces.reduce((sum, { mass, mean, variance }) => sum + mass * (mean * mean + variance), 0);

export const deviationOf = (x: Histogram) => Math.sqrt(Math.max(0, meanSquareOf(x) - meanOf(x) ** 2));

/** How many whole numbers an interval spans. */
const spanOf = ({ variance }: Piece) => Math.sqrt(12 * variance + 1);

export function drawFrom({ pieces }: Histogram, random: Random): number {
  let index = pieces.length - 1;
  for (let rest = random.float(); index > 0 && rest > pieces[index].mass; index--) rest -= pieces[index].mass;
  return Math.round(pieces[index].mean + (random.float() - 0.5) * spanOf(pieces[index]));
}

export type ErrorFigures = Readonly<Record<"er" | "med" | "mse" | "bias" | "wce", number>>;

export function figuresOf(error: Histogram): ErrorFigures {
  let [er, med] = [0, 0];
  for (const piece of error.pieces) {
    const [size, span, reach] = [Math.abs(piece.mean), spanOf(piece), Math.sqrt(3 * piece.variance)];
    er += piece.mass * (1 - clamp(span / 2 + 0.5 - size, 0, 1) / span);
    med += piece.mass * (size >= reach ? size : (size * size + reach * reach) / (2 * reach));
  }
  return { er, med, mse: meanSquareOf(error), bias: meanOf(error), wce: Math.max(0, -error.least, error.most) };
}
