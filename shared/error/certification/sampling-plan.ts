import type { Network } from "../../circuit/network.ts";
import { RESET_CYCLES } from "../../simulation/runs.ts";
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { populationOf } from "../../simulation/vectors.ts";
import type { ErrorLimit, Metric, Reference } from "../metrics.ts";
import { rangeOf, type SampledKind, type SampleRanges, unseenAllowance } from "./bounds.ts";
import { normalScore } from "./statistics.ts";

/** Up to here every input is tried, whatever it costs. */
export const ALWAYS_EXACT_INPUTS = 20;
/** A certificate takes at most this much work, unless `MIN_VECTORS` take more. One unit is about a millisecond. */
const WORK_BUDGET = 400;
/** Trying every input needs no margin, which is worth more work. */
const EXHAUSTION_BUDGET = 1000;
/** A late trial of a long study. */
export const TYPICAL_TRIAL = 1000;
export const FIRST_LOOK = 2 ** 16;
export const MIN_VECTORS = 2 ** 21;
/** More vectors are not worth their time once the margin is this share of the limit. */
export const WANTED_MARGIN = 0.01;
/** The rest of the risk is for the looks that may end a test early. A betting bound needs no such split. */
export const LAST_LOOK_SHARE = 0.8;

const NANOSECONDS = { step: 0.006, input: 0.025, output: 0.03, shapedWord: 3, wordBit: 0.04, limb: 2.5, weight: 25 };

/** The work of comparing on one vector, or one run. It is counted, not timed, so that results do not depend on the machine. */
export function workPerVector(reference: Reference, network: Network, metric: Metric): number {
  const { exact, inputs, words, runs } = reference;
  const limbsOf = (width: number) => Math.ceil(width / 32) * (metric === "mred" ? 2 : 1);
  const wordCost = (width: number) => width * NANOSECONDS.wordBit + limbsOf(width) * NANOSECONDS.limb;
  const widths =
    metric === "er" ? [] : metric === "nhd" ? [exact.outputs.length] : words.map(({ bits }) => bits.length);
  const nanoseconds =
    (simulationSteps(exact) + simulationSteps(network)) * NANOSECONDS.step +
    exact.inputCount * NANOSECONDS.input +
    exact.outputs.length * NANOSECONDS.output +
    ("words" in inputs ? inputs.words.length * NANOSECONDS.shapedWord : 0) +
    widths.reduce((sum, width) => sum + wordCost(width), 0);
  return (nanoseconds / 1e6) * (runs ? RESET_CYCLES + runs.cycles + 1 : 1);
}

export function exhaustionWork(reference: Reference, network: Network, metric: Metric): number {
  const { inputs, exact } = reference;
  const weighing = "words" in inputs ? (exact.inputCount * NANOSECONDS.weight) / 8e6 : 0;
  return populationOf(inputs, exact.inputCount) * (workPerVector(reference, network, metric) + weighing);
}

export function isExhaustible(reference: Reference, network: Network, metric: Metric): boolean {
  if (reference.inputs.kind === "recorded" || reference.exact.inputCount <= ALWAYS_EXACT_INPUTS) return true;
  return exhaustionWork(reference, network, metric) <= EXHAUSTION_BUDGET;
}

/** Trial n of 1, 2, ... gets 1/log2(n+1) - 1/log2(n+2) of the risk, which adds up to all of it. */
export function riskOf(confidence: number, trial?: number): number {
  if (trial === undefined) return 1 - confidence;
  if (!(trial >= 1)) throw new RangeError("trials are counted from 1");
  // The difference as one fraction, which keeps its digits at large n.
  const share = Math.log1p(1 / (trial + 1)) / Math.LN2 / (Math.log2(trial + 1) * Math.log2(trial + 2));
  return (1 - confidence) * share;
}

/** All that is settled before the first vector is drawn, as the bounds require. */
export interface SamplingPlan {
  readonly kind: SampledKind;
  readonly range: SampleRanges;
  readonly vectors: number;
  readonly risk: number;
}

/** With no range proved. Where the full range is too wide for a distribution-free bound, its kind is `t-test`. */
export function planSampling(
  reference: Reference,
  network: Network,
  limit: ErrorLimit,
  trial?: number,
): SamplingPlan & { readonly range: number } {
  const { metric, maxError } = limit;
  const risk = riskOf(limit.confidence, trial);
  const range = rangeOf(reference, metric);
  const affordable = WORK_BUDGET / workPerVector(reference, network, metric);
  // No error within the limit has a variance above maxError * range.
  const enough = (normalScore(risk / 2) / WANTED_MARGIN) ** 2 * (range / maxError);
  const pages = Math.ceil(Math.max(MIN_VECTORS, Math.min(affordable, enough)) / PAGE_VECTORS);
  // A sample can only refute a limit of 0.
  const vectors = maxError > 0 ? pages * PAGE_VECTORS : FIRST_LOOK;
  const isAffordable = metric === "nhd" || unseenAllowance(range, vectors, risk) <= WANTED_MARGIN * maxError;
  return { kind: metric === "er" ? "binomial" : isAffordable ? "distribution-free" : "t-test", range, vectors, risk };
}
