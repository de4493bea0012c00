import type { Random } from "../../../base/random.ts";
import type { Target } from "../../../circuit/cell-library.ts";
import { type Network, signalCount } from "../../../circuit/network.ts";
import { rangeOf } from "../../../error/certification/bounds.ts";
import { isExhaustible } from "../../../error/certification/sampling-plan.ts";
import type { Metric, Reference } from "../../../error/metrics.ts";
import { searchSource } from "../../../error/sampling/sources.ts";
import { aliasDelay, delayOf, pinDelayOf } from "../../../mapping/costs.ts";
import type { Problem } from "../../method.ts";
import { paletteFor } from "../moves/match-library.ts";
import { type Measure, measuresFor } from "../state/error-terms.ts";
import { completeStimulus, type HardVector, type Stimulus, sampledStimulus } from "../state/stimulus.ts";
import type { DelayLimit } from "../state/timing.ts";
import type { Landscape } from "./cooling.ts";

/** A true error that the search must stay under. */
export interface Bound {
  readonly metric: Metric;
  readonly error: number;
}

/** Whether a single vector can break it. */
export const needsProof = ({ metric, error }: Bound) => metric === "wce" || error === 0;

/** Stands in for an error of 0, so that one wrong vector is far over it. */
const NO_ERROR = 1e-9;
const MIN_VECTORS = 8192;
const MAX_VECTORS = 2 ** 20;
const MAX_COMPLETE_VECTORS = 2 ** 18;
/** For the rows of all signals. Trials may need as much again. */
const MAX_ROW_BYTES = 2 ** 26;
/** The root mean square error that is typical under a worst-case limit, as a share of it. */
const GUIDE_SHARE = 0.3;
/** In units of a mean error, and of a guide: for that, a flip of about four times the worst case. */
const MAX_STAKES = { ofMean: 1000, ofGuide: 200 };
/** How rarely the errors of a numeric metric are taken to strike. */
const NUMERIC_RARITY = 50;

/** Nothing where the certificate sees every input or holds for any errors, or where no error can be so large. */
export function maxStakeOf(reference: Reference, { metric, error }: Bound): number | undefined {
  if (error === 0) return 1;
  if (metric === "wce") return MAX_STAKES.ofGuide;
  // Any relative error can be huge at a small exact value, so `mred` has a sample that seeks those instead.
  if (metric === "er" || metric === "nhd" || metric === "mred") return undefined;
  const isAtRisk = rangeOf(reference, metric) / error > MAX_STAKES.ofMean;
  return isAtRisk && !isExhaustible(reference, reference.exact, metric) ? MAX_STAKES.ofMean : undefined;
}

function measuresOf(reference: Reference, bounds: readonly Bound[], isComplete: boolean): Measure[] {
  return bounds.flatMap(({ metric, error }) => {
    const maxStake = isComplete ? undefined : maxStakeOf(reference, { metric, error });
    const measuring = (what: Metric, unit: number, traits: Partial<Measure>) =>
      measuresFor(what, unit, reference.words, reference.exact.outputs.length).map((each) => ({ ...each, ...traits }));
    if (error === 0) return measuring("er", NO_ERROR, { maxStake });
    // No variance is above the mean square.
    if (metric === "variance") return measuring("mse", error, { maxStake });
    if (metric !== "wce") return measuring(metric, error, { maxStake });
    // A worst case alone tells nothing until it is broken, and would be used up by whatever move came first.
    return [
      ...measuring(metric, error, {}),
      ...measuring("mse", (GUIDE_SHARE * error) ** 2, { isGuide: true, maxStake }),
    ];
  });
}

/** About one vector in this many shows an error, at the bound. */
function rarityOf({ exact }: Reference, { metric, error }: Bound): number {
  if (needsProof({ metric, error })) return 1;
  if (metric === "er") return 1 / error;
  if (metric === "nhd") return 1 / (error * Math.sqrt(exact.outputs.length));
  return metric === "med" || metric === "mse" ? Math.max(NUMERIC_RARITY, 1 / error) : NUMERIC_RARITY;
}

function affordableVectors(network: Network, wanted: number): number {
  const fitting = 2 ** Math.floor(Math.log2((8 * MAX_ROW_BYTES) / (signalCount(network) + network.outputs.length)));
  return Math.max(1024, Math.min(2 ** Math.round(Math.log2(Math.max(wanted, MIN_VECTORS))), fitting, MAX_VECTORS));
}

export function canTryEveryInput({ exact, inputs }: Reference, network: Network): boolean {
  return inputs.kind === "uniform" && 2 ** exact.inputCount <= affordableVectors(network, MAX_COMPLETE_VECTORS);
}

interface StimulusParams {
  /** How many of the vectors should show an error, at the bounds. */
  readonly wrongVectors: number;
  readonly random: Random;
  readonly hardVectors?: readonly HardVector[];
}

function stimulusFor(
  reference: Reference,
  network: Network,
  bounds: readonly Bound[],
  { wrongVectors, random, hardVectors }: StimulusParams,
): Stimulus {
  const { exact, inputs } = reference;
  const wanted = wrongVectors * Math.max(...bounds.map((bound) => rarityOf(reference, bound)));
  const isShort = 2 ** exact.inputCount <= affordableVectors(network, 2 * wanted);
  const isComplete = bounds.some(needsProof)
    ? canTryEveryInput(reference, network)
    : isShort && inputs.kind === "uniform";
  if (isComplete) return completeStimulus(exact, random);
  const source = searchSource(reference, { seed: random.seed(), metrics: bounds.map(({ metric }) => metric) });
  return sampledStimulus(exact, source, { vectors: affordableVectors(network, wanted), random, hardVectors });
}

/** A limit on true delay, in terms of the pins' single figures that the search adds up. */
function delayLimitFor(network: Network, target: Target, maxDelay: number): DelayLimit {
  const delay = delayOf(network, target);
  const scale = delay > 0 ? pinDelayOf(network, target) / delay : 1;
  return { maxDelay: maxDelay * scale, aliasDelay: aliasDelay(target) };
}

export function landscapeOf(
  problem: Problem,
  network: Network,
  bounds: readonly Bound[],
  params: StimulusParams,
): Landscape {
  const { target, minimize, maxDelay = Number.POSITIVE_INFINITY } = problem;
  const stimulus = stimulusFor(problem, network, bounds, params);
  const minimisesDelay = minimize === "delay";
  return {
    palette: paletteFor(target, minimize === "power"),
    measures: measuresOf(problem, bounds, stimulus.isComplete),
    stimulus,
    delayLimit: minimisesDelay || Number.isFinite(maxDelay) ? delayLimitFor(network, target, maxDelay) : undefined,
    minimisesDelay,
    random: params.random,
  };
}
