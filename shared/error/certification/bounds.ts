import type { Word } from "../../circuit/circuit.ts";
import { MAX_LIKELIHOOD } from "../../simulation/small-operands.ts";
import type { Moments } from "../counting/comparison.ts";
import { errorOf, fullScaleOf, roundUp, type Totals, wordError } from "../counting/totals.ts";
import { type Certificate, isNumeric, type Metric, type Reference } from "../metrics.ts";
import { bettingBound, binomialBound, type Sample, studentBound } from "./statistics.ts";

export type MeanMetric = Exclude<Metric, "wce">;
export type SampledKind = Exclude<Certificate["kind"], "exact">;

/** One for all words, or one for each. */
export type SampleRanges = number | readonly number[];

/** The length of the interval in which one vector's error lies, in a word whose errors are at most `most`. */
export function wordRange(word: Word, metric: Metric, most = roundUp(fullScaleOf(word))): number {
  if (metric === "nmed") return most >= 2 ** word.bits.length - 1 ? 1 : most / (2 ** word.bits.length - 1);
  if (metric === "mse" || metric === "variance") return most ** 2;
  if (metric === "mred") return MAX_LIKELIHOOD * most;
  return metric === "bias" ? 2 * most : most;
}

/** The inverse of `wordRange`. */
export function boundForRange(word: Word, metric: Metric, range: number): number {
  if (metric === "nmed") return range * (2 ** word.bits.length - 1);
  return metric === "mse" || metric === "variance" ? Math.sqrt(range) : range / wordRange(word, metric, 1);
}

/** The longest interval of any word, with nothing proved. */
export function rangeOf({ words }: Reference, metric: Metric): number {
  return isNumeric(metric) ? words.reduce((most, word) => Math.max(most, wordRange(word, metric)), 0) : 1;
}

/** What a distribution-free bound must allow for errors that no vector showed. */
export function unseenAllowance(range: number, count: number, risk: number): number {
  return range * bettingBound({ count, mean: 0, variance: 0, largest: 0 }, 1, risk);
}

/** The sample of a variance has the spread of the squared errors, and comes with that of the errors. */
export interface ErrorSample extends Sample {
  readonly bias?: Sample;
}

/** One sample for each word, from totals that were tallied with `spread`. The mean of `bias` is its magnitude. */
export function samplesOf(totals: Totals, metric: MeanMetric): ErrorSample[] {
  if (metric === "variance") {
    const biases = samplesOf(totals, "bias");
    return samplesOf(totals, "mse").map((squares, word) => ({
      ...squares,
      mean: wordError(totals.words[word], totals.vectors, metric),
      bias: biases[word],
    }));
  }
  const count = totals.vectors;
  // `unit` is the step of the moments' scale. A sample without errors is treated as if it could have had one of `least`.
  const sample = (mean: number, { squares, largest }: Moments, unit: number, least: number): Sample => ({
    count,
    mean: Math.abs(mean),
    variance: Math.max(0, (squares * unit ** 2 - count * mean ** 2) / (count - 1)),
    largest: largest * unit || least,
  });
  if (metric === "er") return [sample(errorOf(totals, metric), { sum: 0, squares: totals.wrong, largest: 1 }, 1, 1)];
  if (metric === "nhd") return [sample(errorOf(totals, metric), totals.wrongBits, 1 / totals.wrongAt.length, 1)];
  return totals.words.map((word) => {
    const mean = wordError(word, count, metric);
    if (metric !== "nmed") return sample(mean, word.moments[metric === "bias" ? "med" : metric], 1, 1);
    const step = Math.max(2 ** -word.ones.length, Number.MIN_VALUE * count);
    return sample(mean, word.moments.nmed, 1 / (1 - step), step);
  });
}

/**
 * The bound on the worst word. The words need not share the risk: the result is too low only if the bound of the one
 * word that is truly worst is. The same goes for the two signs of `bias`.
 */
export function upperBoundOf(
  samples: readonly ErrorSample[],
  kind: SampledKind,
  ranges: SampleRanges,
  risk: number,
): number {
  const boundOf = ({ bias, ...sample }: ErrorSample, range: number) => {
    if (bias) return varianceBound(sample, bias, kind, range, risk);
    if (kind === "binomial") return binomialBound(Math.round(sample.mean * sample.count), sample.count, risk);
    return kind === "t-test" ? studentBound(sample, risk) : bettingBound(sample, range, risk);
  };
  return samples.reduce((worst, sample, word) => {
    const range = typeof ranges === "number" ? ranges : ranges[word];
    const bound = boundOf(sample, range);
    // Moments that overflowed give NaN.
    return Math.max(worst, Math.min(bound, range));
  }, 0);
}

/**
 * The most that the mean square can be, less the square of the least that the bias can be. Half the risk goes to the
 * first, and a quarter to each side of the second. The chi-squared test would hold only for normal errors.
 */
function varianceBound(sample: Sample, bias: Sample, kind: SampledKind, range: number, risk: number): number {
  const squares = upperBoundOf([{ ...sample, mean: sample.mean + bias.mean ** 2 }], kind, range, risk / 2);
  const margin = upperBoundOf([bias], kind, 2 * Math.sqrt(range), risk / 4) - bias.mean;
  return squares - Math.max(0, bias.mean - margin) ** 2;
}
