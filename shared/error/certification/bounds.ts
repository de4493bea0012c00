import type { Moments } from "../counting/comparison.ts";
import { errorOf, type Totals, wordError } from "../counting/totals.ts";
import type { Certificate, Metric, Reference } from "../metrics.ts";
import { bernsteinBound, binomialBound, type Sample, studentBound } from "./statistics.ts";

export type MeanMetric = Exclude<Metric, "wce">;
export type SampledKind = Exclude<Certificate["kind"], "exact">;

/** The length of the interval in which one vector's error lies. */
export function rangeOf({ words }: Reference, metric: Metric): number {
  const fullScale = words.reduce((most, word) => Math.max(most, 2 ** word.bits.length - 1), 0);
  if (metric === "er" || metric === "nhd" || metric === "nmed") return 1;
  if (metric === "mse" || metric === "variance") return fullScale ** 2;
  return metric === "bias" ? 2 * fullScale : fullScale;
}

/** What a distribution-free bound must allow for errors that no vector showed. */
export function unseenAllowance(range: number, count: number, risk: number): number {
  return bernsteinBound({ count, mean: 0, variance: 0, largest: 0 }, range, risk);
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
export function upperBoundOf(samples: readonly ErrorSample[], kind: SampledKind, range: number, risk: number): number {
  const boundOf = ({ bias, ...sample }: ErrorSample) => {
    if (bias) return varianceBound(sample, bias, kind, range, risk);
    if (kind === "binomial") return binomialBound(Math.round(sample.mean * sample.count), sample.count, risk);
    return kind === "t-test" ? studentBound(sample, risk) : bernsteinBound(sample, range, risk);
  };
  const bound = samples.reduce((worst, sample) => Math.max(worst, boundOf(sample)), 0);
  // Moments that overflowed give NaN.
  return Number.isNaN(bound) ? range : Math.min(bound, range);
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
