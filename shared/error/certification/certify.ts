import { deriveSeed } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { provedEquivalent } from "../../mapping/equivalence.ts";
import { draw, enumerate } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { errorOf, roundUp } from "../counting/totals.ts";
import { Bdd } from "../exact/bdd.ts";
import { BddAnalysis, suitsBdd } from "../exact/bdd-analysis.ts";
import { smallOrder } from "../exact/bdd-orders.ts";
import { pairOf } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import { PROOF_WORK, proveWorstCase } from "../exact/worst-case.ts";
import { type Certificate, type ErrorLimit, ingredientsOf, type Reference } from "../metrics.ts";
import { freshSource, raisedBound } from "../sampling/sources.ts";
import { type MeanMetric, samplesOf, upperBoundOf } from "./bounds.ts";
import { exactCertificate, isWithin } from "./certificate.ts";
import {
  exhaustionWork,
  FIRST_LOOK,
  isExhaustible,
  LAST_LOOK_SHARE,
  MIN_VECTORS,
  planSampling,
  type SamplingPlan,
  WANTED_MARGIN,
  workPerVector,
} from "./sampling-plan.ts";
import type { Sample } from "./statistics.ts";

export { proveWorstCase } from "../exact/worst-case.ts";
export { describeCertificate, exactCertificate, isWithin } from "./certificate.ts";

export interface Trial {
  readonly seed: number;
  /**
   * Counted from 1, and different for each candidate of a study: the stated confidence then holds for all their
   * certificates together. Without it, it holds for this one alone.
   */
  readonly trial?: number;
}

/** A candidate is given up when its estimate is this many standard errors above the limit. */
const HOPELESS_SCORE = 3;
/** A safe candidate is still sampled until its bound is this close to its estimate, which places it on the front. */
const WANTED_PRECISION = 0.05;
/** A late trial of a long study. */
const TYPICAL_TRIAL = 1000;
/** What decision diagrams may take before a sample is drawn instead. */
const DIAGRAM_WORK = 60;

/** Bounds a network's error, on vectors that no search has seen. Ask `isWithin` whether it passed. */
export async function certify(
  reference: Reference,
  network: Network,
  limit: ErrorLimit,
  { seed, trial }: Trial,
): Promise<Certificate> {
  const { metric } = limit;
  const freshSeed = deriveSeed("certificate", seed, trial ?? 0);
  const certificate =
    metric === "wce"
      ? certifyWorstCase(reference, network, limit, freshSeed)
      : (certifyExactly(reference, network, limit) ??
        certifyBySampling(
          reference,
          network,
          { ...limit, metric },
          planSampling(reference, network, limit, trial),
          freshSeed,
        ));
  // No sample can show that there is no error at all.
  const needsProof = certificate.estimate === 0 && !isWithin(certificate, limit);
  return needsProof && (await provedEquivalent(reference.exact, network)) ? exactCertificate(limit) : certificate;
}

function certifyWorstCase(reference: Reference, network: Network, limit: ErrorLimit, seed: number): Certificate {
  const { verdict, least, most, counterexamples, vectors } = proveWorstCase(reference, network, limit, { seed });
  const certificate = { ...exactCertificate(limit, roundUp(least), vectors), upperBound: roundUp(most) };
  return verdict === "broken" ? { ...certificate, counterexamples } : certificate;
}

/** Nothing, unless that is cheap. */
function certifyExactly(reference: Reference, network: Network, limit: ErrorLimit): Certificate | undefined {
  const { metric } = limit;
  const canExhaust = isExhaustible(reference, network, metric);
  if (!canExhaust || exhaustionWork(reference, network, metric) > DIAGRAM_WORK) {
    const error = errorByDiagrams(reference, network, limit);
    if (error !== undefined) return exactCertificate(limit, error);
  }
  if (!canExhaust) return undefined;
  const bench = new MiterSimulator(reference, network, { metrics: [metric] });
  const totals = bench.run(enumerate(reference.inputs, bench));
  return exactCertificate(limit, Math.abs(errorOf(totals, metric)), totals.vectors);
}

function errorByDiagrams(reference: Reference, network: Network, { metric }: ErrorLimit): number | undefined {
  const quantities = ingredientsOf(metric);
  if (!quantities.every((quantity) => suitsBdd(reference, quantity))) return undefined;
  const order = smallOrder(reference);
  if (!order) return undefined;
  const bdd = new Bdd(order, new ProverLimit(DIAGRAM_WORK), Number.POSITIVE_INFINITY);
  const analysis = new BddAnalysis(reference, pairOf(reference.exact, network), bdd);
  return attempt(() => {
    for (const quantity of quantities) if (suitsBdd(reference, quantity)) analysis.solve(quantity);
    return Math.abs(errorOf(analysis.totals, metric));
  });
}

/** Looks at the sample each time it has doubled. Each look has its own share of the risk, so any may be the last. */
export function certifyBySampling(
  reference: Reference,
  network: Network,
  { metric, maxError, confidence }: ErrorLimit & { metric: MeanMetric },
  { kind, range, vectors, risk }: SamplingPlan,
  seed: number,
): Certificate {
  const bench = new MiterSimulator(reference, network, { metrics: [metric], spread: true });
  const source = freshSource(reference, { seed, metrics: [metric] });
  const earlyRisk = ((1 - LAST_LOOK_SHARE) * risk) / Math.ceil(Math.log2(vectors / FIRST_LOOK));
  for (let drawn = 0; ; ) {
    const next = Math.min(vectors, Math.max(FIRST_LOOK, 2 * drawn));
    const totals = bench.run(draw(source, bench, next - drawn));
    drawn = next;
    const samples = samplesOf(totals, metric);
    const estimate = Math.abs(errorOf(totals, metric));
    const upperBound = upperBoundOf(samples, kind, range, drawn === vectors ? LAST_LOOK_SHARE * risk : earlyRisk);
    const isHopeless = samples.some((sample) => sample.mean - HOPELESS_SCORE * standardError(sample) > maxError);
    const isPrecise = upperBound - estimate <= Math.max(WANTED_PRECISION * estimate, (WANTED_MARGIN * maxError) / 10);
    const isSafe = upperBound <= maxError && isPrecise && (kind !== "t-test" || drawn >= 2 * MIN_VECTORS);
    if (drawn === vectors || isHopeless || isSafe) {
      const bound = raisedBound(upperBound, reference, network, metric);
      return { kind, metric, estimate, upperBound: bound, confidence, vectors: drawn };
    }
  }
}

const standardError = ({ variance, count }: Sample) => Math.sqrt(variance / count);

/** The most that `certify` takes, in units of about a millisecond. */
export function certificationWork(reference: Reference, network: Network, limit: ErrorLimit): number {
  if (isExhaustible(reference, network, limit.metric)) return 1 + exhaustionWork(reference, network, limit.metric);
  if (limit.metric === "wce") return smallOrder(reference) ? DIAGRAM_WORK : PROOF_WORK;
  const { vectors } = planSampling(reference, network, limit, TYPICAL_TRIAL);
  return vectors * workPerVector(reference, network, limit.metric);
}

export interface SearchLimitOptions {
  /** A candidate near the limit. The spread of its errors is measured; without one it is guessed. */
  readonly like?: Network;
  readonly trial?: number;
}

/** Errors of a search's results tend to strike one input in this many, or more. */
const GUESSED_RARITY = 30;
const PILOT = { vectors: 2 ** 17, seed: 0 };
/** Standard errors to spare, so that about 19 in 20 candidates at the aim pass. */
const PASSING_SCORE = 1.65;
const COSTLY_MARGIN = 0.1;

/** The true error that a search should aim at, so that certification very likely passes. */
export function searchLimit(
  reference: Reference,
  limit: ErrorLimit,
  { like, trial = TYPICAL_TRIAL }: SearchLimitOptions = {},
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
  const aimFor = (pilot?: Sample) => {
    let aim = 0;
    for (let step = maxError / 2; step > maxError / 4096; step /= 2) if (passes(aim + step, pilot)) aim += step;
    return aim;
  };
  const pilot = like && metric !== "er" ? pilotSample(reference, like, metric) : undefined;
  // A freak among the pilot's errors must not leave a search nothing to spend.
  const aim = pilot ? Math.max(aimFor(pilot), aimFor() / 2) : aimFor();
  // A candidate's diagrams may turn out too large, so they are relied on only where a sample would cost much margin.
  const isCostly = aim < (1 - COSTLY_MARGIN) * maxError;
  return isCostly && errorByDiagrams(reference, network, limit) !== undefined ? maxError : aim;
}

/** The worst word's sample, if it shows any error. */
function pilotSample(reference: Reference, network: Network, metric: MeanMetric): Sample | undefined {
  const bench = new MiterSimulator(reference, network, { metrics: [metric], spread: true });
  const totals = bench.run(draw(freshSource(reference, { ...PILOT, metrics: [metric] }), bench, PILOT.vectors));
  return samplesOf(totals, metric)
    .filter((sample) => sample.mean > 0)
    .sort((left, right) => right.mean - left.mean)[0];
}
