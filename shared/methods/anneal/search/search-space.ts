import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Target } from "../../../circuit/cell-library.ts";
import { type Network, signalCount } from "../../../circuit/network.ts";
import { rangeOf } from "../../../error/certification/bounds.ts";
import { isExhaustible } from "../../../error/certification/sampling-plan.ts";
import type { Metric, Reference } from "../../../error/metrics.ts";
import { searchSource } from "../../../error/sampling/sources.ts";
import { aliasDelay, delayOf, pinDelayOf } from "../../../mapping/costs.ts";
import { errorBudgetsOf } from "../../finish.ts";
import type { Problem } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { type ErrorTerm, errorTermsFor } from "../state/error-terms.ts";
import { type Counterexample, exhaustiveStimulus, type Stimulus, sampledStimulus } from "../state/stimulus.ts";
import type { DelayLimit } from "../state/timing.ts";
import { TUNING } from "../tuning.ts";
import type { SearchSpace } from "./cooling.ts";

/** A true error that the search must stay under. */
export interface ErrorBound {
  readonly metric: Metric;
  readonly error: number;
}

/** For a search that aims at `share` of the first limit, and at the others themselves. */
export function boundsOf(problem: Problem, like: Network, share = 1): ErrorBound[] {
  return errorBudgetsOf(problem, like).map(({ metric, errorBudget }, index) => {
    return { metric, error: index === 0 ? Math.min(errorBudget, share * problem.limit.maxError) : errorBudget };
  });
}

/** Whether a single vector can break the bound, so that sampling cannot check it. */
export const needsProof = ({ metric, error }: ErrorBound) => metric === "wce" || error === 0;

/** Stands in for an error of 0, so that one wrong vector is far over it. */
const NO_ERROR = 1e-9;

/**
 * The `maxImpact` of a bound's terms. None where the certificate is exhaustive or distribution-free, or no error can be
 * so large.
 */
export function maxImpactOf(reference: Reference, { metric, error }: ErrorBound): number | undefined {
  if (error === 0) return 1;
  if (metric === "wce") return TUNING.sample.maxImpact.ofSoft;
  // Any relative error can be huge at a small exact value, so `mred` has a sample that seeks those instead.
  if (metric === "er" || metric === "nhd" || metric === "mred") return undefined;
  const isAtRisk = rangeOf(reference, metric) / error > TUNING.sample.maxImpact.ofMean;
  return isAtRisk && !isExhaustible(reference, reference.exact, metric) ? TUNING.sample.maxImpact.ofMean : undefined;
}

function errorTermsOf(reference: Reference, bounds: readonly ErrorBound[], isExhaustive: boolean): ErrorTerm[] {
  const { keptOutputs: bits = [] } = reference;
  const word = { name: "kept", bits, signed: false };
  const kept: ErrorTerm[] = bits.length > 0 ? [{ metric: "er", word, unit: NO_ERROR, isKept: !isExhaustive }] : [];
  const limited = bounds.flatMap(({ metric, error }) => {
    const maxImpact = isExhaustive ? undefined : maxImpactOf(reference, { metric, error });
    const termsFor = (what: Metric, unit: number, traits: Partial<ErrorTerm>) =>
      errorTermsFor(what, unit, reference.words, reference.exact.outputs.length).map((each) => ({
        ...each,
        ...traits,
      }));
    if (error === 0) return termsFor("er", NO_ERROR, { maxImpact });
    // No variance is above the mean square.
    if (metric === "variance") return termsFor("mse", error, { maxImpact });
    if (metric !== "wce") return termsFor(metric, error, { maxImpact });
    // A worst-case limit gives no gradient until it is broken, so a soft mean-square term guides the search.
    return [
      ...termsFor(metric, error, {}),
      ...termsFor("mse", (TUNING.sample.softRmsShare * error) ** 2, { isSoft: true, maxImpact }),
    ];
  });
  return [...limited, ...kept];
}

/** About one vector in this many shows an error, at the bound. */
export function rarityOf({ exact }: Reference, { metric, error }: ErrorBound): number {
  if (needsProof({ metric, error })) return 1;
  if (metric === "er") return 1 / error;
  if (metric === "nhd") return 1 / (error * Math.sqrt(exact.outputs.length));
  return metric === "med" || metric === "mse"
    ? Math.max(TUNING.sample.numericRarity, 1 / error)
    : TUNING.sample.numericRarity;
}

function affordableVectors(network: Network, wanted: number): number {
  const fitting =
    2 ** Math.floor(Math.log2((8 * TUNING.sample.maxRowBytes) / (signalCount(network) + network.outputs.length)));
  const rounded = 2 ** Math.round(Math.log2(Math.max(wanted, TUNING.sample.minVectors)));
  const affordable = Math.min(rounded, fitting);
  return clamp(affordable, 1024, TUNING.sample.maxVectors);
}

export function canSimulateExhaustively({ exact, inputs }: Reference, network: Network): boolean {
  return (
    inputs.kind === "uniform" && 2 ** exact.inputCount <= affordableVectors(network, TUNING.sample.maxCompleteVectors)
  );
}

interface StimulusParams {
  /** How many of the vectors should show an error, at the bounds. */
  readonly wrongVectors: number;
  readonly random: Random;
  readonly counterexamples?: readonly Counterexample[];
}

function stimulusFor(
  reference: Reference,
  network: Network,
  bounds: readonly ErrorBound[],
  { wrongVectors, random, counterexamples }: StimulusParams,
): Stimulus {
  const { exact, inputs } = reference;
  const wanted = wrongVectors * Math.max(...bounds.map((bound) => rarityOf(reference, bound)));
  const isShort = 2 ** exact.inputCount <= affordableVectors(network, 2 * wanted);
  const isExhaustive = bounds.some(needsProof)
    ? canSimulateExhaustively(reference, network)
    : isShort && inputs.kind === "uniform";
  if (isExhaustive) return exhaustiveStimulus(exact, random);
  const source = searchSource(reference, { seed: random.seed(), metrics: bounds.map(({ metric }) => metric) });
  return sampledStimulus(exact, source, { vectors: affordableVectors(network, wanted), random, counterexamples });
}

/** Scales a limit on static-timing delay to the fixed pin delays that the search adds up. */
export function delayLimitFor(network: Network, target: Target, maxDelay: number): DelayLimit {
  const delay = delayOf(network, target);
  const scale = delay > 0 ? pinDelayOf(network, target) / delay : 1;
  return { maxDelay: maxDelay * scale, aliasDelay: aliasDelay(target) };
}

/** Whether moves are priced by timed simulation. */
export const isTimed = ({ minimize, powerModel }: Problem, { gates }: Network) =>
  minimize === "power" && powerModel === "glitch" && gates.length <= TUNING.timedPower.maxGates;

export function searchSpaceOf(
  problem: Problem,
  network: Network,
  bounds: readonly ErrorBound[],
  params: StimulusParams,
): SearchSpace {
  const { target, minimize, maxDelay = Number.POSITIVE_INFINITY } = problem;
  const stimulus = stimulusFor(problem, network, bounds, params);
  const minimisesDelay = minimize === "delay";
  return {
    matchLibrary: matchLibraryFor(target, minimize === "power"),
    errorTerms: errorTermsOf(problem, bounds, stimulus.isExhaustive),
    stimulus,
    delayLimit: minimisesDelay || Number.isFinite(maxDelay) ? delayLimitFor(network, target, maxDelay) : undefined,
    minimisesDelay,
    timedPower: isTimed(problem, network)
      ? { target, inputs: problem.inputs, steps: TUNING.timedPower.steps }
      : undefined,
    random: params.random,
  };
}
