import { largestInteger } from "../../base/numbers.ts";
import type { Network } from "../../circuit/network.ts";
import { enumerate } from "../../simulation/vectors.ts";
import { exhaustionWork, isExhaustible } from "../certification/sampling-plan.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { type Extreme, fullScaleOf, type InputVector, largerOf, worstCaseOf } from "../counting/totals.ts";
import type { ErrorLimit, Reference } from "../metrics.ts";
import { directedPages } from "../sampling/directed-vectors.ts";
import { Bdd } from "./bdd.ts";
import { BddAnalysis } from "./bdd-analysis.ts";
import { smallOrder } from "./bdd-orders.ts";
import { pairOf } from "./miter.ts";
import { attempt, ProverLimit } from "./prover-limit.ts";
import { type Provenance, proveWord } from "./word-proof.ts";

export interface WorstCaseProof {
  readonly verdict: "proved" | "broken" | "unknown";
  /** The largest error that was seen: a lower bound. */
  readonly least: bigint;
  /** An input that shows it. */
  readonly worstInput?: InputVector;
  /** What no error exceeds. When `proved`, it is within the limit. */
  readonly most: bigint;
  /** When `broken`, at least one input whose error is above the limit. */
  readonly counterexamples: readonly InputVector[];
  /** The number of inputs, where the proof was to try them all. */
  readonly vectors: number;
}

export interface ProofOptions extends Provenance {
  readonly seed?: number;
  /** About the milliseconds to spend before the verdict is `unknown`. */
  readonly work?: number;
  /** Is charged with the work that the proof took. */
  readonly meter?: ProverLimit;
  /** Stops at the verdict, and spends nothing on the very largest error. For the many proofs of a search. */
  readonly isQuick?: boolean;
}

export const PROOF_WORK = 2000;
const MAX_COUNTEREXAMPLES = 32;
const SCREENING_PAGES = 16;
const BDD_SHARE = 0.25;

/** Decides whether any input makes any word's error exceed the limit. Simulation refutes first, as it is cheapest. */
export function proveWorstCase(
  reference: Reference,
  network: Network,
  { maxError }: Pick<ErrorLimit, "maxError">,
  options: ProofOptions = {},
): WorstCaseProof {
  const { seed = 0, work = PROOF_WORK, meter = new ProverLimit(Number.POSITIVE_INFINITY), isQuick } = options;
  const { exact, words, inputs, operands = [] } = reference;
  const wanted = BigInt(Math.floor(maxError));
  const counting = { metrics: ["wce"], failing: MAX_COUNTEREXAMPLES, beyond: wanted } as const;
  const miter = new MiterSimulator(reference, network, counting);
  const cost = exhaustionWork(reference, network, "wce");
  const exhaust = () => {
    meter.spend(cost);
    const before = miter.run([]).vectors;
    const totals = miter.run(enumerate(inputs, miter));
    return settled(worstCaseOf(totals), totals.failing, totals.vectors - before);
  };
  if (inputs.kind === "recorded" || cost < SCREENING_PAGES) return exhaust();

  const screened = miter.run(directedPages(miter, operands, { pages: SCREENING_PAGES, seed }));
  const fullScale = largestInteger(words.map(fullScaleOf));
  if (screened.failing.length > 0) return { ...settled(worstCaseOf(screened), screened.failing), most: fullScale };
  const byDiagrams = proveByBdd(reference, network, wanted, meter.portion(BDD_SHARE * Math.min(work, cost)));
  if (byDiagrams) return byDiagrams;
  if (cost <= work || (!isQuick && isExhaustible(reference, network, "wce"))) return exhaust();

  let [worst, most] = [worstCaseOf(screened), 0n];
  const limit = meter.portion(work);
  for (const [index, word] of words.entries()) {
    const least = screened.words[index].worst.size;
    const proof = proveWord({ ...options, exact, network, word, wanted, least, work, isNarrowed: !isQuick }, limit);
    const beyond = proof.found.filter(({ size }) => size > wanted).map(({ input }) => input);
    worst = proof.found.reduce(largerOf, worst);
    if (beyond.length > 0) return { ...settled(worst, beyond), most: fullScale };
    if (proof.most > most) most = proof.most;
  }
  // What was seen outranks what is only known from the way that the network was made.
  if (most < worst.size) most = fullScale;
  return { ...settled(worst, []), verdict: most <= wanted ? "proved" : "unknown", most };
}

function settled({ size, input }: Extreme, counterexamples: readonly InputVector[], vectors = 0): WorstCaseProof {
  const verdict = counterexamples.length > 0 ? "broken" : "proved";
  return { verdict, least: size, worstInput: input, most: size, counterexamples, vectors };
}

function proveByBdd(reference: Reference, network: Network, wanted: bigint, limit: ProverLimit) {
  const order = smallOrder(reference);
  if (!order) return undefined;
  return attempt(() => {
    const pair = pairOf(reference.exact, network);
    const analysis = new BddAnalysis(reference, pair, new Bdd(order, limit, Number.POSITIVE_INFINITY));
    analysis.solve("wce");
    const worst = worstCaseOf(analysis.totals);
    const beyond = worst.size > wanted && worst.input ? [worst.input, ...analysis.inputsBeyond(wanted)] : [];
    return settled(worst, beyond.slice(0, MAX_COUNTEREXAMPLES));
  });
}
