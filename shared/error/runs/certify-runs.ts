// Certificates for the ports of a clocked circuit, over runs from reset.

import { clamp, sumOf } from "../../base/numbers.ts";
import { deriveSeed } from "../../base/random.ts";
import { simplify } from "../../circuit/builder.ts";
import { type Network, sideBySide } from "../../circuit/network.ts";
import { provedEquivalent } from "../../mapping/equivalence.ts";
import { runBatches } from "../../simulation/runs.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { type MeanMetric, rangeOf, unseenAllowance, upperBoundOf } from "../certification/bounds.ts";
import type { Examination, RangeOptions } from "../certification/by-range.ts";
import type { MeanLimit } from "../certification/by-sampling.ts";
import { exactCertificate, isWithin, sampledCertificate } from "../certification/certificate.ts";
import { isExhaustible, riskOf, type SamplingPlan, workPerVector } from "../certification/sampling-plan.ts";
import { isClearlyAbove } from "../certification/statistics.ts";
import { smallOrder } from "../exact/bdd-orders.ts";
import { type Certificate, type ErrorLimit, isNumeric, type Reference, type RunReference } from "../metrics.ts";
import { RunMiter, sampleRuns } from "./run-miter.ts";
import { huntedTail, WrapCounter } from "./run-tail.ts";
import { canUnroll, isPipeline, lastCycleOf, runMeans, type UnrolledCycle, unrolledCycles } from "./unrolling.ts";

/** What a certificate may take, in units of about a millisecond. */
const WORK = { least: 300, usual: 700, forGuarantee: 1500, ifGuaranteeIsAsked: 60_000 };
/** Shares of the limit that a distribution-free bound gives to errors that no run showed: enough, and the most. */
const ALLOWANCES = { wanted: 0.02, most: 0.2 };
/** A safe candidate is still sampled until its bound is within this factor of its estimate, or the plan ends. */
const WANTED_PRECISION = 1.1;

export interface RunTrial extends RangeOptions {
  readonly trial?: number;
}

type Examiner = (reference: Reference, network: Network, limit: ErrorLimit, trial: RunTrial) => Promise<Examination>;

/** The work of comparing on one run. In a pipeline only the first cycles are simulated. */
export function workPerRun(reference: RunReference, metric: ErrorLimit["metric"], network = reference.exact): number {
  const runs = { ...reference.runs, cycles: lastCycleOf(reference, network) };
  return workPerVector({ ...reference, runs }, reference.exact, metric);
}

/** Its `vectors` are runs. It is the same for all candidates, so that a search knows what margin to leave. */
export function planRuns(
  reference: RunReference,
  { metric, maxError, confidence }: MeanLimit,
  { trial, guaranteed }: Pick<RunTrial, "trial" | "guaranteed">,
  network?: Network,
): SamplingPlan & { readonly range: number } {
  const [risk, range] = [riskOf(confidence, trial), rangeOf(reference, metric)];
  const runsIn = (work: number) => work / workPerRun(reference, metric, network);
  const inPages = (runs: number) => PAGE_VECTORS * Math.max(1, Math.ceil(runs / PAGE_VECTORS));
  // The allowance falls as one over the runs.
  const runsFor = (share: number) => (2 ** 20 * unseenAllowance(range, 2 ** 20, risk)) / (share * maxError);
  const least = runsFor(ALLOWANCES.most);
  if (maxError === 0) return { kind: "distribution-free", range, risk, vectors: PAGE_VECTORS };
  if (least > runsIn(WORK.forGuarantee) && !guaranteed && isNumeric(metric))
    return { kind: "t-test", range, risk, vectors: inPages(runsIn(WORK.least)) };
  const usual = clamp(runsFor(ALLOWANCES.wanted), runsIn(WORK.least), runsIn(WORK.usual));
  const vectors = inPages(
    Math.max(usual, Math.min(least, runsIn(guaranteed ? WORK.ifGuaranteeIsAsked : WORK.forGuarantee))),
  );
  return { kind: "distribution-free", range, risk, vectors };
}

/** `examine` is for combinational logic, which is what a pipeline unrolls into. Kept outputs must be proved already. */
export async function examineOverRuns(
  reference: RunReference,
  network: Network,
  limit: ErrorLimit,
  trial: RunTrial,
  examine: Examiner,
): Promise<Examination> {
  const found = await examineRuns(reference, network, limit, trial, examine);
  // No sample can show that there is no error at all.
  const needsProof = found.certificate.estimate === 0 && !isWithin(found.certificate, limit);
  const isEquivalent = needsProof && (await provedEquivalent(reference.exact, network));
  const { certificate, refusal } = isEquivalent ? { certificate: exactCertificate(limit), refusal: undefined } : found;
  return { certificate: { ...certificate, cycles: reference.runs.cycles }, refusal };
}

async function examineRuns(
  reference: RunReference,
  network: Network,
  limit: ErrorLimit,
  { seed, trial, guaranteed }: RunTrial,
  examine: Examiner,
): Promise<Examination> {
  const { metric } = limit;
  if (reference.inputs.kind === "recorded") {
    const miter = sampleRuns(reference, network, { metrics: [metric], count: 0, seed });
    return { certificate: { ...exactCertificate(limit, Math.abs(miter.errorOf(metric)), miter.count), recorded: {} } };
  }
  // What is known of the cut network's making says nothing of an unrolled one.
  const options = { seed, trial, guaranteed };
  const byCycles = (cycles: readonly UnrolledCycle[]) => examineCycles(reference, cycles, limit, options, examine);
  if (metric === "wce") {
    if (canUnroll(reference, network)) return byCycles(unrolledCycles(reference, network));
    const seen = sampleRuns(reference, network, { metrics: [metric], count: PAGE_VECTORS, seed }).errorOf(metric);
    const certificate = { ...exactCertificate(limit, seen), upperBound: rangeOf(reference, metric) };
    return { certificate, refusal: { cause: "unproved", witnesses: [] } };
  }
  const plan = planRuns(reference, { ...limit, metric }, options, network);
  // The cycles' biases may cancel, and their variances do not add up to that of the run.
  if (metric !== "bias" && metric !== "variance" && isPipeline(reference, network) && canUnroll(reference, network)) {
    const cycles = unrolledCycles(reference, network);
    const steady = cycles[cycles.length - 1];
    const isProvable = isExhaustible(steady.reference, steady.network, metric) || smallOrder(steady.reference);
    if (isProvable || plan.kind === "t-test" || limit.maxError === 0) return byCycles(cycles);
  }
  return certifyBySampledRuns(reference, network, { ...limit, metric }, plan, seed);
}

function isSameLogic({ reference, network }: UnrolledCycle): boolean {
  const { outputs } = simplify(sideBySide(reference.exact, network));
  return network.outputs.every((_, at) => outputs[at] === outputs[at + network.outputs.length]);
}

/** A certificate for each cycle, with an equal part of the risk. Their mean is the run's, and so is their worst case. */
async function examineCycles(
  { runs, words }: RunReference,
  cycles: readonly UnrolledCycle[],
  limit: ErrorLimit,
  trial: RunTrial,
  examine: Examiner,
): Promise<Examination> {
  const { metric } = limit;
  const last = cycles.length - 1;
  const differing = [...cycles.keys()].filter((cycle) => !isSameLogic(cycles[cycle])).reverse();
  const confidence = 1 - (1 - limit.confidence) / Math.max(1, differing.length);
  const { reference: steady, network } = cycles[last];
  // The worst word may differ from cycle to cycle, so an exact mean is found word by word.
  const isWordwise = isNumeric(metric) && metric !== "wce" && isExhaustible(steady, network, metric);
  const all: Certificate[] = [];
  let [estimate, upperBound, refusal] = [0, 0, undefined as Examination["refusal"]];
  for (const some of isWordwise ? words.map((word) => [word]) : [words]) {
    const found = cycles.map(() => exactCertificate(limit));
    for (const cycle of differing) {
      const { reference, network } = cycles[cycle];
      const seed = deriveSeed(trial.seed, cycle);
      const result = await examine(
        { ...reference, words: some },
        network,
        { ...limit, confidence },
        { ...trial, seed },
      );
      found[cycle] = result.certificate;
      if (result.refusal) refusal = { ...result.refusal, witnesses: [] };
      if (metric === "wce" && result.certificate.upperBound > limit.maxError) {
        const range = rangeOf(reference, metric);
        return { certificate: { ...exactCertificate(limit, result.certificate.estimate), upperBound: range }, refusal };
      }
    }
    const overRun = (values: readonly number[]) =>
      Math.max(
        ...(metric === "wce"
          ? values
          : runMeans(values[0], sumOf(values.slice(1, -1)), values[last], last, runs.cycles)),
      );
    estimate = Math.max(estimate, overRun(found.map((each) => each.estimate)));
    upperBound = Math.max(upperBound, overRun(found.map((each) => each.upperBound)));
    all.push(...found);
  }
  const sampled = all.filter(({ kind }) => kind !== "exact");
  if (sampled.length === 0) return { certificate: { ...exactCertificate(limit, estimate), upperBound }, refusal };
  const kind = sampled.some((each) => each.kind === "t-test") ? "t-test" : sampled[0].kind;
  const vectors = Math.min(...sampled.map((each) => each.vectors));
  const certificate = { kind, metric, estimate, upperBound, confidence: limit.confidence, vectors };
  const tail = kind === "t-test" ? { tail: Math.max(...sampled.map((each) => each.tail ?? 0)) } : {};
  return { certificate: sampledCertificate({ ...certificate, ...tail }), refusal };
}

/** Each run counts once, by its mean error. A betting bound may be looked at after every batch; a t-test only at the end. */
function certifyBySampledRuns(
  reference: RunReference,
  network: Network,
  { metric, maxError, confidence }: MeanLimit,
  { kind, range, risk, vectors }: SamplingPlan,
  seed: number,
): Examination {
  const hasTail = kind === "t-test";
  const miter = new RunMiter(reference, network, {
    metrics: hasTail ? [metric, "med"] : [metric],
    lanes: PAGE_VECTORS,
  });
  const wraps = new WrapCounter(reference.words);
  let [estimate, upperBound, nextLook] = [0, 0, 0];
  for (const batch of runBatches(reference.runs, reference.inputs, { lanes: miter.lanes, count: vectors, seed })) {
    miter.add(batch, hasTail ? wraps.add : undefined);
    if (miter.count < Math.min(nextLook, vectors)) continue;
    nextLook = 1.25 * miter.count;
    const samples = miter.samplesOf(metric);
    [estimate, upperBound] = [Math.abs(miter.errorOf(metric)), upperBoundOf(samples, kind, range, risk)];
    const isEnough = Math.min(maxError, Math.max(WANTED_PRECISION * estimate, estimate + 0.25 * (maxError - estimate)));
    if (isClearlyAbove(samples, maxError) || (!hasTail && upperBound <= isEnough)) break;
  }
  const certificate = sampledCertificate({ kind, metric, estimate, upperBound, confidence, vectors: miter.count });
  if (!hasTail || upperBound > maxError) return { certificate };
  const { wrapped, hunted } = tailsOf(reference, network, metric, miter, wraps, seed);
  const whole = {
    ...certificate,
    estimate: estimate + wrapped,
    upperBound: upperBound + wrapped + hunted,
    tail: wrapped,
  };
  if (whole.upperBound <= maxError) return { certificate: whole };
  return { certificate: whole, refusal: { cause: wrapped > hunted ? "wrap" : "tail", witnesses: [] } };
}

/** `miter` has counted `med`, and `wraps` has seen its pages. The hunt allows for a sample of `runs`. */
export function tailsOf(
  reference: RunReference,
  network: Network,
  metric: MeanMetric,
  miter: RunMiter,
  wraps: WrapCounter,
  seed: number,
  runs = miter.count,
): { wrapped: number; hunted: number } {
  const means = miter.samplesOf("med").map(({ mean }) => mean);
  const distances = reference.words.map((_, word) => Math.max(means[2 * word], means[2 * word + 1]));
  return {
    wrapped: metric === "mred" ? 0 : wraps.tailOf(metric, distances),
    hunted: huntedTail(reference, network, metric, runs * lastCycleOf(reference, network), deriveSeed("hunt", seed)),
  };
}
