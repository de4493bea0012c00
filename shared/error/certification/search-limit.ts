import type { Network } from "../../circuit/network.ts";
import { draw } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import type { ErrorLimit, Reference } from "../metrics.ts";
import { freshSource } from "../sampling/sources.ts";
import { wrapDensity } from "../tail/wraps.ts";
import { type MeanMetric, samplesOf, upperBoundOf } from "./bounds.ts";
import { errorByBdd } from "./by-exact-engines.ts";
import { isExhaustible, LAST_LOOK_SHARE, planSampling, TYPICAL_TRIAL } from "./sampling-plan.ts";
import { type Sample, standardError } from "./statistics.ts";

export interface SearchLimitOptions {
  /** A candidate near the limit. The spread of its errors is measured; without one it is guessed. */
  readonly like?: Network;
  readonly trial?: number;
}

/** Errors of a search's results tend to strike one input in this many, or more. */
const GUESSED_RARITY = 30;
const PILOT = { vectors: 2 ** 17, seed: 0 };
/** Standard errors to spare, so that about 19 in 20 candidates at the target pass. */
const PASSING_SCORE = 1.65;
const COSTLY_MARGIN = 0.1;
/** Covers the sampling error of a density, and of a count of carries. */
const WRAP_MARGIN = 1.05;

/** A search's sample shows the wraps of a word of up to so many bits. */
const SAMPLED_WRAP_BITS = 16;

/** The error that a search should aim at on its sample, so that certification very likely passes. */
export function searchLimit(reference: Reference, limit: ErrorLimit, options: SearchLimitOptions = {}): number {
  const { metric, maxError } = limit;
  const isLinear = (metric === "med" || metric === "nmed") && reference.inputs.kind !== "recorded";
  const wide = isLinear ? reference.words.filter(({ bits }) => bits.length > SAMPLED_WRAP_BITS) : [];
  // Wraps add their density times the mean distance. They are sampled where they are common enough, at a large limit.
  const unseen = wide.filter(
    ({ bits }) => (metric === "med" ? maxError / 2 ** bits.length : maxError) < 2 ** -SAMPLED_WRAP_BITS,
  );
  const density = Math.max(0, ...unseen.map((word) => wrapDensity(reference, word)));
  return limitLessMargin(reference, limit, options) / (1 + WRAP_MARGIN * density);
}

function limitLessMargin(
  reference: Reference,
  limit: ErrorLimit,
  { like, trial = TYPICAL_TRIAL }: SearchLimitOptions,
): number {
  const { metric, maxError } = limit;
  const network = like ?? reference.exact;
  if (metric === "wce" || maxError === 0 || isExhaustible(reference, network, metric)) return maxError;
  const { kind, range, vectors: count, risk } = planSampling(reference, network, limit, trial);
  if (maxError >= range) return maxError;
  const typicalSize = metric === "er" ? 1 : Math.min(range, GUESSED_RARITY * maxError);
  const passes = (mean: number, pilot?: Sample) => {
    const variance = pilot ? pilot.variance * Math.max(1, mean / pilot.mean) : mean * (typicalSize - mean);
    const sample = { count, mean, variance, largest: pilot?.largest ?? typicalSize };
    const unlucky = { ...sample, mean: Math.min(range, mean + PASSING_SCORE * standardError(sample)) };
    return upperBoundOf([unlucky], kind, range, LAST_LOOK_SHARE * risk) <= maxError;
  };
  const errorTargetFor = (pilot?: Sample) => {
    let errorTarget = 0;
    for (let step = maxError / 2; step > maxError / 4096; step /= 2)
      if (passes(errorTarget + step, pilot)) errorTarget += step;
    return errorTarget;
  };
  const pilot = like && metric !== "er" ? pilotSample(reference, like, metric) : undefined;
  // An outlier among the pilot's errors must not leave a search nothing to spend.
  const errorTarget = pilot ? Math.max(errorTargetFor(pilot), errorTargetFor() / 2) : errorTargetFor();
  // A candidate's BDDs may turn out too large, so they are relied on only where a sample would cost much margin.
  const isCostly = errorTarget < (1 - COSTLY_MARGIN) * maxError;
  return isCostly && errorByBdd(reference, network, metric) !== undefined ? maxError : errorTarget;
}

/** The worst word's sample, if it shows any error. */
function pilotSample(reference: Reference, network: Network, metric: MeanMetric): Sample | undefined {
  const miter = new MiterSimulator(reference, network, { metrics: [metric], spread: true });
  const totals = miter.run(draw(freshSource(reference, { ...PILOT, metrics: [metric] }), miter, PILOT.vectors));
  return samplesOf(totals, metric)
    .filter((sample) => sample.mean > 0)
    .sort((left, right) => right.mean - left.mean)[0];
}
