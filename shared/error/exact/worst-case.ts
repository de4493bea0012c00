import type { Network } from "../../circuit/network.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { draw, enumerate, type Page, vectorSource } from "../../simulation/vectors.ts";
import { exhaustionWork, isExhaustible } from "../certification/sampling-plan.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { type InputVector, worstCaseOf } from "../counting/totals.ts";
import type { ErrorLimit, Reference } from "../metrics.ts";
import { Bdd } from "./bdd.ts";
import { BddAnalysis } from "./bdd-analysis.ts";
import { smallOrder } from "./bdd-orders.ts";
import { pairOf } from "./miter.ts";
import { attempt, ProverLimit } from "./prover-limit.ts";
import { SatAnalysis } from "./sat-analysis.ts";

export interface WorstCaseProof {
  readonly verdict: "proved" | "broken" | "unknown";
  /** The largest error that was seen: a lower bound. */
  readonly least: bigint;
  /** What no error exceeds. When `proved`, it is within the limit. */
  readonly most: bigint;
  /** When `broken`, at least one input whose error is above the limit. */
  readonly counterexamples: readonly InputVector[];
  /** The number of inputs, where the proof was to try them all. */
  readonly vectors: number;
}

export interface ProofOptions {
  readonly seed?: number;
  /** About the milliseconds to spend before the verdict is `unknown`. */
  readonly work?: number;
  /** Is charged with the work that the proof took. */
  readonly meter?: ProverLimit;
}

export const PROOF_WORK = 2000;
const MAX_COUNTEREXAMPLES = 32;
const SCREENING_PAGES = 16;
/** Of the work: for diagrams, and for finding the very largest error once the limit is proved. */
const BDD_SHARE = 0.25;
const NARROWING_SHARE = 0.1;

/** Decides whether any input makes any word's error exceed the limit. */
export function proveWorstCase(
  reference: Reference,
  network: Network,
  { maxError }: Pick<ErrorLimit, "maxError">,
  { seed = 0, work = PROOF_WORK, meter = new ProverLimit(Number.POSITIVE_INFINITY) }: ProofOptions = {},
): WorstCaseProof {
  const bound = BigInt(Math.floor(maxError));
  const bench = new MiterSimulator(reference, network, {
    metrics: ["wce"],
    failing: MAX_COUNTEREXAMPLES,
    beyond: bound,
  });
  const exhaust = () => {
    meter.spend(cost);
    const before = bench.run([]).vectors;
    const totals = bench.run(enumerate(reference.inputs, bench));
    return settled(worstCaseOf(totals).size, totals.failing, totals.vectors - before);
  };
  const cost = exhaustionWork(reference, network, "wce");
  if (reference.inputs.kind === "recorded" || cost < SCREENING_PAGES) return exhaust();

  const screened = bench.run(screeningPages(bench, seed));
  const most = reference.words.reduce((full, { bits }) => full | (2n ** BigInt(bits.length) - 1n), 0n);
  const open = { least: worstCaseOf(screened).size, most, counterexamples: screened.failing, vectors: 0 };
  if (screened.failing.length > 0) return { ...open, verdict: "broken" };
  const pair = pairOf(reference.exact, network);
  const byDiagrams = proveByBdd(reference, pair, bound, meter.portion(BDD_SHARE * Math.min(work, cost)));
  if (byDiagrams) return byDiagrams;
  if (cost <= work || isExhaustible(reference, network, "wce")) return exhaust();
  return proveBySat(reference, pair, bound, { ...open, verdict: "unknown" }, { work, meter });
}

function settled(largest: bigint, counterexamples: readonly InputVector[], vectors = 0): WorstCaseProof {
  const verdict = counterexamples.length > 0 ? "broken" : "proved";
  return { verdict, least: largest, most: largest, counterexamples, vectors };
}

/** Uniform vectors, then ones of mostly 0s and mostly 1s: worst cases of arithmetic often lie at its extremes. */
function* screeningPages(bench: MiterSimulator, seed: number): Generator<Page> {
  const source = vectorSource({ kind: "uniform" }, seed);
  const masks = bench.inputs.map((row) => row.slice());
  let index = 0;
  for (const page of draw(source, bench, SCREENING_PAGES * PAGE_VECTORS)) {
    const towardsOne = index % 2 === 1;
    for (let round = 0; round < (index >> 1) % 4; round++) {
      source.fill(masks);
      for (const [input, row] of bench.inputs.entries()) {
        const mask = masks[input];
        for (let at = 0; at < row.length; at++) row[at] = towardsOne ? row[at] | mask[at] : row[at] & mask[at];
      }
    }
    index++;
    yield page;
  }
}

function proveByBdd(
  reference: Reference,
  pair: Network,
  bound: bigint,
  budget: ProverLimit,
): WorstCaseProof | undefined {
  const order = smallOrder(reference);
  if (!order) return undefined;
  return attempt(() => {
    const analysis = new BddAnalysis(reference, pair, new Bdd(order, budget, Number.POSITIVE_INFINITY));
    analysis.solve("wce");
    const { size, input } = worstCaseOf(analysis.totals);
    const counterexamples = size > bound && input ? [input, ...analysis.inputsBeyond(bound)] : [];
    return settled(size, counterexamples.slice(0, MAX_COUNTEREXAMPLES));
  });
}

function proveBySat(
  { words }: Reference,
  pair: Network,
  bound: bigint,
  open: WorstCaseProof,
  { work, meter }: { work: number; meter: ProverLimit },
): WorstCaseProof {
  const sat = new SatAnalysis(pair);
  const budget = meter.portion((1 - BDD_SHARE - NARROWING_SHARE) * work);
  for (const word of words) {
    const first = attempt(() => sat.inputsBeyond(word, bound, budget).next());
    if (!first) return open;
    if (first.done) continue;
    const found = [first.value];
    attempt(() => {
      for (const worse of sat.inputsBeyond(word, first.value.size, meter.portion((NARROWING_SHARE * work) / 10))) {
        if (found.unshift(worse) === MAX_COUNTEREXAMPLES) break;
      }
    });
    return { ...open, verdict: "broken", least: found[0].size, counterexamples: found.map(({ input }) => input) };
  }
  const narrowing = meter.portion(NARROWING_SHARE * work);
  const { least, most } = sat.largestError(words, { least: { size: open.least }, most: bound }, narrowing);
  return { ...open, verdict: "proved", least: least.size, most };
}
