import { deriveSeed } from "../base/random.ts";
import type { Network } from "../circuit/network.ts";
import { PAGE_VECTORS } from "../simulation/simulator.ts";
import { populationOf } from "../simulation/vectors.ts";
import { rangeOf, type SampledKind, samplesOf, unseenAllowance, upperBoundOf } from "./certification/bounds.ts";
import { isExhaustible, WANTED_MARGIN } from "./certification/sampling-plan.ts";
import { MiterSimulator } from "./counting/error-counter.ts";
import {
  type Extreme,
  errorOf,
  type InputVector,
  type Totals,
  type WordMetric,
  type WordTotals,
  wordError,
  worstCaseOf,
} from "./counting/totals.ts";
import {
  DEFAULT_CONFIDENCE,
  type Guarantee,
  guaranteeOf,
  hasRuns,
  isNumeric,
  METRICS,
  type Metric,
  QUANTITIES,
  type Quantity,
  type Reference,
  type RunReference,
} from "./metrics.ts";
import { sampleRuns } from "./runs/run-miter.ts";
import { coversAllInputs, type Sampling, samplePages } from "./sampling/estimate.ts";
import { freshSource, importanceOperands } from "./sampling/sources.ts";

export interface MetricResult {
  /** `bias` keeps its sign here. Its bounds are on its magnitude. */
  readonly value: number;
  /** A `lower-bound` is the largest that was seen of something that may be larger. */
  readonly kind: "exact" | "lower-bound" | SampledKind;
  /** Of `upperBound`. A `lower-bound` has none. */
  readonly guarantee: Guarantee;
  /** At the measurement's confidence. */
  readonly upperBound?: number;
  /** What is proved of a value that is not known exactly. */
  readonly proved?: { readonly least: number; readonly most: number };
}

export interface HistogramBin {
  /** The errors z - y that it holds, both ends included. */
  readonly from: number;
  readonly to: number;
  readonly share: number;
}

export interface WordErrors extends Record<Exclude<WordMetric, "variance">, number> {
  readonly name: string;
  /** By rising error, a bin for each power of two and one for 0. Empty bins are left out. */
  readonly histogram: readonly HistogramBin[];
}

export interface Measurement {
  readonly findings: Readonly<Record<Quantity, MetricResult>>;
  /** How many were simulated. */
  readonly vectors: number;
  readonly confidence: number;
  readonly words: readonly WordErrors[];
  /** For each output, the share of inputs on which it is wrong. */
  readonly wrongAt: readonly number[];
  /** `wce` with all its digits, and an input that shows it. */
  readonly worst: Extreme;
  readonly failing: readonly InputVector[];
}

export interface MeasureOptions {
  /** By default every input where that is quick, and else 2^22 drawn ones. */
  readonly vectors?: number;
  readonly seed?: number;
  readonly confidence?: number;
  /** How many failing inputs to list. */
  readonly failing?: number;
}

const DEFAULT_VECTORS = 2 ** 22;

export const exactResult = (value: number): MetricResult => ({ value, kind: "exact", guarantee: "proved" });

/** A measurement on one sample, with the sums behind it. */
export interface SampledErrors {
  readonly measurement: Measurement;
  readonly sampling: Sampling;
  totalsFor(metric: Metric): Totals;
}

/** Every metric, with each word's histogram and each output's error rate. It knows nothing of what the sample missed. */
export function sampleErrors(reference: Reference, network: Network, options: MeasureOptions = {}): SampledErrors {
  const { seed = 1, confidence = DEFAULT_CONFIDENCE, failing } = options;
  if (hasRuns(reference)) return sampleRunErrors(reference, network, { ...options, seed, confidence });
  const population = populationOf(reference.inputs, reference.exact.inputCount);
  const isQuick = options.vectors === undefined && isExhaustible(reference, network, "mred");
  const vectors = isQuick || reference.inputs.kind === "recorded" ? population : (options.vectors ?? DEFAULT_VECTORS);
  const isExact = coversAllInputs(reference, vectors);
  const wanted = { metrics: METRICS, spread: !isExact, histogram: true, mostWrongBits: true, failing };
  const miter = new MiterSimulator(reference, network, wanted);
  const sampling = { vectors, seed: deriveSeed("measurement", seed) };
  const totals = miter.run(samplePages(reference, miter, sampling, freshSource));
  const isFavoured = !isExact && importanceOperands(reference, ["mred"]).length > 0;
  const relative = isFavoured ? totalsOn(reference, network, sampling, ["mred"]) : totals;
  const totalsFor = (metric: Metric) => (metric === "mred" ? relative : totals);
  const find = (quantity: Quantity): MetricResult => {
    if (isExact) return exactResult(quantityOf(totals, quantity));
    if (quantity === "wce" || quantity === "flips") {
      return { value: quantityOf(totals, quantity), kind: "lower-bound", guarantee: "none" };
    }
    const sample = totalsFor(quantity);
    return { value: errorOf(sample, quantity), ...sampledBound(reference, sample, quantity, 1 - confidence) };
  };
  const measurement = { findings: forEachQuantity(find), confidence, ...detailsOf(reference, totals) };
  return { measurement, sampling, totalsFor };
}

/** A run is the independent sample, since the errors of its cycles are not independent of each other. */
function sampleRunErrors(
  reference: RunReference,
  network: Network,
  { vectors, seed, confidence }: MeasureOptions & { seed: number; confidence: number },
): SampledErrors {
  const count = vectors ?? PAGE_VECTORS * Math.ceil(DEFAULT_VECTORS / PAGE_VECTORS / (reference.runs.cycles + 1));
  const sampling = { vectors: count, seed: deriveSeed("measurement", seed) };
  const miter = sampleRuns(reference, network, { metrics: METRICS, count, seed: sampling.seed, hasDetails: true });
  const totals = { ...miter.totals, vectors: miter.count };
  const find = (quantity: Quantity): MetricResult => {
    const value = quantity === "flips" ? quantityOf(totals, quantity) : miter.errorOf(quantity);
    if (reference.inputs.kind === "recorded") return exactResult(value);
    if (quantity === "wce" || quantity === "flips") return { value, kind: "lower-bound", guarantee: "none" };
    const [range, risk] = [rangeOf(reference, quantity), 1 - confidence];
    const isTight = unseenAllowance(range, miter.count, risk) <= WANTED_MARGIN * Math.abs(value);
    const kind = isTight || !isNumeric(quantity) ? "distribution-free" : "t-test";
    const upperBound = upperBoundOf(miter.samplesOf(quantity), kind, range, risk);
    return { value, kind, guarantee: guaranteeOf(kind), upperBound };
  };
  const measurement = { findings: forEachQuantity(find), confidence, ...detailsOf(reference, totals) };
  return { measurement, sampling, totalsFor: () => totals };
}

/** With the spread that a confidence bound needs. */
export function totalsOn(
  reference: Reference,
  network: Network,
  sampling: Sampling,
  metrics: readonly Metric[],
): Totals {
  const miter = new MiterSimulator(reference, network, { metrics, spread: true });
  return miter.run(samplePages(reference, miter, { ...sampling, metrics }, freshSource));
}

export function forEachQuantity<Result>(read: (quantity: Quantity) => Result): Record<Quantity, Result> {
  return Object.fromEntries(QUANTITIES.map((quantity) => [quantity, read(quantity)])) as Record<Quantity, Result>;
}

export function quantityOf(totals: Totals, quantity: Quantity): number {
  return quantity === "flips" ? Number(totals.mostWrongBits.size) : errorOf(totals, quantity);
}

function sampledBound(reference: Reference, totals: Totals, metric: Exclude<Metric, "wce">, risk: number) {
  const range = rangeOf(reference, metric);
  const isTight = unseenAllowance(range, totals.vectors, risk) <= WANTED_MARGIN * Math.abs(errorOf(totals, metric));
  const kind: SampledKind = metric === "er" ? "binomial" : isTight || metric === "nhd" ? "distribution-free" : "t-test";
  return { kind, guarantee: guaranteeOf(kind), upperBound: upperBoundOf(samplesOf(totals, metric), kind, range, risk) };
}

export function detailsOf({ words }: Reference, totals: Totals): Omit<Measurement, "findings" | "confidence"> {
  const { vectors, weight, failing } = totals;
  const errorsOf = (word: WordTotals, index: number): WordErrors => {
    const [med, nmed, mred, mse, bias, wce] = WORD_METRICS.map((metric) => wordError(word, weight, metric));
    return { name: words[index].name, med, nmed, mred, mse, bias, wce, histogram: histogramOf(word, weight) };
  };
  return {
    vectors,
    words: totals.words.map(errorsOf),
    wrongAt: Array.from(totals.wrongAt, (count) => count / weight),
    worst: worstCaseOf(totals),
    failing,
  };
}

const WORD_METRICS = ["med", "nmed", "mred", "mse", "bias", "wce"] as const;

function histogramOf({ highest, negativeHighest }: WordTotals, weight: number): HistogramBin[] {
  const above = Array.from(highest, (count, bit) => ({
    from: 2 ** bit,
    to: 2 ** (bit + 1) - 1,
    share: (count - negativeHighest[bit]) / weight,
  }));
  const below = above.map(({ from, to }, bit) => ({ from: -to, to: -from, share: negativeHighest[bit] / weight }));
  const none = { from: 0, to: 0, share: 1 - highest.reduce((sum, count) => sum + count, 0) / weight };
  return [...below.reverse(), none, ...above].filter((bin) => bin.share > 0);
}
