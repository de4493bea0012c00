import type { Network } from "../../circuit/network.ts";
import { draw } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { errorOf } from "../counting/totals.ts";
import type { Certificate, ErrorLimit, Reference } from "../metrics.ts";
import { freshSource } from "../sampling/sources.ts";
import type { TailShare } from "../tail/wraps.ts";
import { type MeanMetric, samplesOf, upperBoundOf } from "./bounds.ts";
import { sampledCertificate } from "./certificate.ts";
import { FIRST_LOOK, LAST_LOOK_SHARE, MIN_VECTORS, type SamplingPlan, WANTED_MARGIN } from "./sampling-plan.ts";
import { isClearlyAbove } from "./statistics.ts";

export type MeanLimit = ErrorLimit & { readonly metric: MeanMetric };

/** A safe candidate is still sampled until its bound is this close to its estimate, which places it on the front. */
const WANTED_PRECISION = 0.05;

export interface Sampled {
  readonly certificate: Certificate;
  /** The most that one vector counted. */
  readonly largest: number;
  readonly isHopeless: boolean;
}

/** Looks at the sample each time it has doubled, and any look may be the last. `added` is known apart from it. */
export function certifyBySampling(
  reference: Reference,
  network: Network,
  { metric, maxError, confidence }: MeanLimit,
  { kind, range, vectors, risk }: SamplingPlan,
  seed: number,
  added: TailShare = { estimate: 0, bound: 0 },
): Sampled {
  const miter = new MiterSimulator(reference, network, { metrics: [metric], spread: true });
  const source = freshSource(reference, { seed, metrics: [metric] });
  const earlyRisk = ((1 - LAST_LOOK_SHARE) * risk) / Math.ceil(Math.log2(vectors / FIRST_LOOK));
  for (let drawn = 0; ; ) {
    const next = Math.min(vectors, Math.max(FIRST_LOOK, 2 * drawn));
    const totals = miter.run(draw(source, miter, next - drawn));
    drawn = next;
    const samples = samplesOf(totals, metric);
    const lookRisk = kind === "distribution-free" ? risk : drawn === vectors ? LAST_LOOK_SHARE * risk : earlyRisk;
    const estimate = Math.abs(errorOf(totals, metric) + added.estimate);
    const upperBound = upperBoundOf(samples, kind, range, lookRisk) + added.bound;
    const isHopeless = isClearlyAbove(samples, maxError - added.bound);
    const isPrecise = upperBound - estimate <= Math.max(WANTED_PRECISION * estimate, (WANTED_MARGIN * maxError) / 10);
    const isSafe = upperBound <= maxError && isPrecise && (kind !== "t-test" || drawn >= 2 * MIN_VECTORS);
    if (drawn === vectors || isHopeless || isSafe) {
      const certificate = sampledCertificate({ kind, metric, estimate, upperBound, confidence, vectors: drawn });
      return { certificate, largest: Math.max(0, ...samples.map(({ largest }) => largest)), isHopeless };
    }
  }
}
