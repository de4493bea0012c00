// A numeric mean on a wide word, whose full range is too wide for a distribution-free bound.
import { deriveSeed } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import type { Provenance } from "../exact/word-proof.ts";
import type { Certificate, Reference, Witness } from "../metrics.ts";
import { raisedBound } from "../sampling/sources.ts";
import { ErrorRanges } from "../tail/error-ranges.ts";
import { HUNTED_TAIL_MARGIN, huntTail, suspectInputs, tailThreshold } from "../tail/hunt.ts";
import { boundForRange, unseenAllowance, wordRange } from "./bounds.ts";
import { certifyBySampling, type MeanLimit } from "./by-sampling.ts";
import { FIRST_LOOK, type SamplingPlan } from "./sampling-plan.ts";

/** Shares of the limit that unseen errors may take: at the range that the provers aim at, and at the widest of use. */
const ALLOWANCES = { wanted: 0.02, useful: 0.5 };

/** Why a candidate that a plain sample would pass is refused. */
export type RefusalCause = "wrap" | "tail" | "unproved";

export interface Examination {
  readonly certificate: Certificate;
  readonly refusal?: { readonly cause: RefusalCause; readonly witnesses: readonly Witness[] };
}

export interface RangeOptions extends Provenance {
  readonly seed: number;
  /** Gives no certificate without a guarantee. */
  readonly guaranteed?: boolean;
}

/** What the provers can say, for a sample of this plan. */
export function proveRanges(
  reference: Reference,
  network: Network,
  { metric, maxError }: MeanLimit,
  { vectors, risk }: SamplingPlan,
  options: RangeOptions,
) {
  const allowance = unseenAllowance(1, vectors, risk);
  const ranges = new ErrorRanges(reference, network, {
    ...options,
    wanted: (word) => boundForRange(word, metric, (ALLOWANCES.wanted * maxError) / allowance),
    splitsWraps: metric !== "mred",
    seed: deriveSeed("range", options.seed),
  });
  const range = ranges.body.words.map((word, index) => wordRange(word, metric, ranges.bounds[index]));
  const isUseful = ranges.isProved && range.every((each) => each * allowance <= ALLOWANCES.useful * maxError);
  return { ranges, range, isUseful };
}

/** A distribution-free bound within a proved range. Failing that a t-test, with what a hunt finds beyond its sample. */
export function certifyByRange(
  reference: Reference,
  network: Network,
  limit: MeanLimit,
  plan: SamplingPlan,
  options: RangeOptions,
): Examination {
  const { metric, maxError } = limit;
  const { seed, guaranteed } = options;
  // The pilot has vectors of its own, so that nothing that is proved depends on the sample.
  const pilotPlan = { ...plan, vectors: FIRST_LOOK };
  const pilot = certifyBySampling(reference, network, limit, pilotPlan, deriveSeed("pilot", seed));
  if (pilot.isHopeless || maxError === 0) return pilot;

  const { ranges, range, isUseful } = proveRanges(reference, network, limit, plan, options);
  const risk = ranges.hasWraps ? plan.risk / 2 : plan.risk;
  const wraps = ranges.wrapShare(metric, risk);
  const hunt = (reach: Reference, largest: number) => {
    const suspects = [...ranges.counterexamples, ...suspectInputs(reference, network, seed)];
    const threshold = Math.max(largest, tailThreshold(maxError, plan.vectors));
    return huntTail(reach, network, metric, { threshold, suspects, seed });
  };
  // Where wraps only add their like to a mean, a search does better to allow for them than to avoid them.
  const refusedForWraps = (certificate: Certificate): Examination => {
    const witnesses = wraps.estimate > 10 * maxError ? hunt(reference, 0).witnesses : [];
    return wraps.estimate === 0 ? { certificate } : { certificate, refusal: { cause: "wrap", witnesses } };
  };

  if (isUseful) {
    const bounded = { ...plan, kind: "distribution-free", range, risk } as const;
    const sampled = certifyBySampling(ranges.body, network, limit, bounded, seed, wraps);
    const tail = ranges.hasWraps ? { tail: Math.abs(wraps.estimate) } : {};
    const certificate = { ...sampled.certificate, range: Math.max(...ranges.bounds), ...tail };
    if (certificate.upperBound <= maxError) return { certificate };
    const mayPassWithoutRange =
      certificate.upperBound - unseenAllowance(Math.max(...range), plan.vectors, risk) <= maxError;
    if (guaranteed || sampled.isHopeless || !mayPassWithoutRange) return refusedForWraps(certificate);
  } else if (guaranteed && wraps.bound <= maxError) {
    const { certificate } = certifyBySampling(
      reference,
      network,
      limit,
      { ...pilotPlan, kind: "distribution-free" },
      seed,
    );
    return { certificate, refusal: { cause: "unproved", witnesses: hunt(ranges.body, pilot.largest).witnesses } };
  }

  const { certificate, largest } = certifyBySampling(ranges.body, network, limit, { ...plan, risk }, seed, wraps);
  if (certificate.upperBound > maxError) return refusedForWraps(certificate);
  const { share, witnesses } = hunt(ranges.body, largest);
  const upperBound = raisedBound(certificate.upperBound + HUNTED_TAIL_MARGIN * share, reference, network, metric);
  const hunted = {
    ...certificate,
    estimate: certificate.estimate + share,
    upperBound,
    tail: Math.abs(wraps.estimate) + share,
  };
  return upperBound <= maxError
    ? { certificate: hunted }
    : { certificate: hunted, refusal: { cause: "tail", witnesses } };
}
