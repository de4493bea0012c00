import { deriveSeed } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { provedEquivalent } from "../../mapping/equivalence.ts";
import { roundUp } from "../counting/totals.ts";
import { smallOrder } from "../exact/bdd-orders.ts";
import type { Provenance } from "../exact/word-proof.ts";
import { PROOF_WORK, proveWorstCase } from "../exact/worst-case.ts";
import { type Certificate, type ErrorLimit, hasRuns, isNumeric, type Reference } from "../metrics.ts";
import { examineOverRuns } from "../runs/certify-runs.ts";
import { estimateError } from "../sampling/estimate.ts";
import { huntTail, tailThreshold } from "../tail/hunt.ts";
import { wrapDensity } from "../tail/wraps.ts";
import { BDD_WORK, certifyExactly } from "./by-exact-engines.ts";
import { certifyByRange, type Examination } from "./by-range.ts";
import { certifyBySampling, type MeanLimit } from "./by-sampling.ts";
import { exactCertificate, isWithin } from "./certificate.ts";
import {
  exhaustionWork,
  FIRST_LOOK,
  isExhaustible,
  planSampling,
  TYPICAL_TRIAL,
  workPerVector,
} from "./sampling-plan.ts";

export interface Trial extends Provenance {
  readonly seed: number;
  /**
   * Counted from 1, and different for each candidate of a study: the stated confidence then holds for all their
   * certificates together. Without it, it holds for this one alone.
   */
  readonly trial?: number;
  /** A network that has no guarantee does not pass. */
  readonly guaranteed?: boolean;
  /** An error rate is sampled first, and BDDs are tried only if that does not pass: on a new thread they take long. */
  readonly isHurried?: boolean;
}

/** The usual work of a proof on a multiplier, for each gate. */
const ALGEBRA_WORK_PER_GATE = 0.1;

/** Bounds a network's error, on vectors that no search has seen. Ask `isWithin` whether it passed. */
export async function certify(reference: Reference, network: Network, limit: ErrorLimit, trial: Trial) {
  return (await examine(reference, network, limit, trial)).certificate;
}

/** `certify`, with the cause where rare errors or a missing proof refuse the network. */
export async function examine(
  reference: Reference,
  network: Network,
  limit: ErrorLimit,
  trial: Trial,
): Promise<Examination> {
  const { metric } = limit;
  const fresh = { ...trial, seed: deriveSeed("certificate", trial.seed, trial.trial ?? 0) };
  if (hasRuns(reference)) return examineOverRuns(reference, network, limit, fresh, examine);
  if (trial.isExact) {
    if (estimateError(reference, network, "er", { vectors: FIRST_LOOK, seed: fresh.seed }) > 0)
      throw new Error("a netlist that was proved exact differs from the circuit");
    return { certificate: exactCertificate(limit) };
  }
  const found =
    metric === "wce"
      ? examineWorstCase(reference, network, limit, fresh)
      : examineMean(reference, network, { ...limit, metric }, fresh);
  if (reference.inputs.kind === "recorded") return { ...found, certificate: { ...found.certificate, recorded: {} } };
  // No sample can show that there is no error at all.
  const needsProof = found.certificate.estimate === 0 && !isWithin(found.certificate, limit);
  const isEquivalent = needsProof && (await provedEquivalent(reference.exact, network));
  return isEquivalent ? { certificate: exactCertificate(limit) } : found;
}

function examineWorstCase(reference: Reference, network: Network, limit: ErrorLimit, trial: Trial): Examination {
  const { verdict, least, most, counterexamples, vectors } = proveWorstCase(reference, network, limit, trial);
  const certificate: Certificate = { ...exactCertificate(limit, roundUp(least), vectors), upperBound: roundUp(most) };
  if (verdict === "unknown") return { certificate, refusal: { cause: "unproved", witnesses: [] } };
  return { certificate: verdict === "broken" ? { ...certificate, counterexamples } : certificate };
}

function examineMean(reference: Reference, network: Network, limit: MeanLimit, trial: Trial): Examination {
  const sample = () => {
    const plan = planSampling(reference, network, limit, trial.trial);
    if (plan.kind === "t-test") return certifyByRange(reference, network, limit, plan, trial);
    return certifyBySampling(reference, network, limit, plan, trial.seed);
  };
  const isSampledFirst = trial.isHurried && limit.metric === "er" && !isExhaustible(reference, network, "er");
  const early = isSampledFirst ? sample() : undefined;
  if (early && isWithin(early.certificate, limit)) return early;
  const certificate = certifyExactly(reference, network, limit.metric);
  if (!certificate) return early ?? sample();
  return { certificate, refusal: rareErrorsBehind(certificate, reference, network, limit, trial.seed) };
}

/** Where an exact mean is far above what a search's sample shows, the search needs the inputs that make it so. */
function rareErrorsBehind(
  { estimate }: Certificate,
  reference: Reference,
  network: Network,
  { metric, maxError }: MeanLimit,
  seed: number,
): Examination["refusal"] {
  if (estimate <= maxError || maxError === 0 || !isNumeric(metric) || reference.inputs.kind === "recorded")
    return undefined;
  if (estimate < 4 * estimateError(reference, network, metric, { vectors: FIRST_LOOK, seed })) return undefined;
  const threshold = tailThreshold(maxError, 2 ** 21);
  const { counterexamples } = proveWorstCase(
    reference,
    network,
    { maxError: 0 },
    { seed, work: BDD_WORK, isQuick: true },
  );
  const { witnesses } = huntTail(reference, network, metric, { threshold, suspects: counterexamples, seed });
  return { cause: reference.words.some((word) => wrapDensity(reference, word) > 0) ? "wrap" : "tail", witnesses };
}

/** About the most that `certify` takes, in units of about a millisecond. */
export function certificationWork(reference: Reference, network: Network, limit: ErrorLimit): number {
  if (isExhaustible(reference, network, limit.metric)) return 1 + exhaustionWork(reference, network, limit.metric);
  const proofWork = Math.min(PROOF_WORK, BDD_WORK + ALGEBRA_WORK_PER_GATE * network.gates.length);
  if (limit.metric === "wce") return smallOrder(reference) ? BDD_WORK : proofWork;
  const { kind, vectors } = planSampling(reference, network, limit, TYPICAL_TRIAL);
  return vectors * workPerVector(reference, network, limit.metric) + (kind === "t-test" ? proofWork : 0);
}
