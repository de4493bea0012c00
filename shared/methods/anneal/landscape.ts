import type { Random } from "../../base/random.ts";
import type { Target } from "../../circuit/cell-library.ts";
import { type Network, signalCount } from "../../circuit/network.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import { aliasDelay, delayOf, pinDelayOf } from "../../mapping/costs.ts";
import { type Measure, measuresFor } from "./channels.ts";
import { E } from "./knob.ts";
import { completeStimulus, type HardVector, type Stimulus, sampledStimulus } from "./stimulus.ts";
import type { DelayLimit } from "./timing.ts";

/** A true error that the search must stay under. */
export interface Bound {
  readonly metric: Metric;
  readonly error: number;
}

/** Stands in for an error of 0, so that one wrong vector is far over it. */
const NO_ERROR = 1e-9;
const MIN_VECTORS = E("MINV", 8192);
const MAX_VECTORS = 2 ** 20;
/** For the rows of all signals. Trials may need as much again. */
const MAX_ROW_BYTES = 2 ** 27;
/** How rarely the errors of a numeric metric are taken to strike. */
const NUMERIC_RARITY = E("RARE", 50);

export function measuresOf({ words, exact }: Reference, bounds: readonly Bound[]): Measure[] {
  return bounds.flatMap(({ metric, error }) =>
    error === 0
      ? measuresFor("er", NO_ERROR, words, exact.outputs.length)
      : measuresFor(metric, error, words, exact.outputs.length),
  );
}

/** About one vector in this many shows an error, at the bound. */
function rarityOf({ exact }: Reference, { metric, error }: Bound): number {
  if (metric === "er" || error === 0) return 1 / Math.max(error, NO_ERROR);
  if (metric === "nhd") return 1 / (error * Math.sqrt(exact.outputs.length));
  return metric === "med" || metric === "mse" ? Math.max(NUMERIC_RARITY, 1 / error) : NUMERIC_RARITY;
}

export function affordableVectors(network: Network, wanted: number): number {
  const fitting = 2 ** Math.floor(Math.log2((8 * MAX_ROW_BYTES) / (signalCount(network) + network.outputs.length)));
  return Math.max(1024, Math.min(2 ** Math.round(Math.log2(Math.max(wanted, MIN_VECTORS))), fitting, MAX_VECTORS));
}

export interface StimulusParams {
  /** How many of the vectors should show an error, at the bounds. */
  readonly wrongVectors: number;
  readonly random: Random;
  readonly hardVectors?: readonly HardVector[];
}

export function stimulusFor(
  reference: Reference,
  network: Network,
  bounds: readonly Bound[],
  { wrongVectors, random, hardVectors }: StimulusParams,
): Stimulus {
  const { exact, inputs } = reference;
  const wanted = wrongVectors * Math.max(...bounds.map((bound) => rarityOf(reference, bound)));
  const isHard = bounds.some(({ metric }) => metric === "wce");
  const completeUpTo = affordableVectors(network, isHard ? 2 ** 18 : E("COMPLETE", 2) * wanted);
  if (inputs.kind === "uniform" && 2 ** exact.inputCount <= completeUpTo) return completeStimulus(exact, random);
  return sampledStimulus(exact, inputs, { vectors: affordableVectors(network, wanted), random, hardVectors });
}

/** A limit on true delay, in terms of the pins' single figures that the search adds up. */
export function delayLimitFor(network: Network, target: Target, maxDelay: number): DelayLimit {
  const delay = delayOf(network, target);
  const scale = delay > 0 ? pinDelayOf(network, target) / delay : 1;
  return { maxDelay: maxDelay * scale, aliasDelay: aliasDelay(target) };
}
