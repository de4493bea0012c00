// Bounds the error of one word of a circuit that is too wide for exhaustive simulation and for BDDs.
import { bitLength } from "../../base/numbers.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Word } from "../../circuit/circuit.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { enumerate } from "../../simulation/vectors.ts";
import { reachOf } from "../algebra/polynomial.ts";
import { wordDifference } from "../algebra/word-difference.ts";
import { exhaustionWork } from "../certification/sampling-plan.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { type Extreme, fullScaleOf, type InputVector, worstCaseOf } from "../counting/totals.ts";
import { pairOf } from "./miter.ts";
import { attempt, type ProverLimit } from "./prover-limit.ts";
import { SatAnalysis } from "./sat-analysis.ts";
import { findWrap } from "./wrap-query.ts";

/** Of a word's work: for the algebra, for a question to the solver, and for narrowing the answer. */
const SHARES = { algebra: 0.6, wrap: 0.1, solver: 0.3, narrowing: 0.03 };
const MAX_WORSE_INPUTS = 8;
const PAIRING_WORK_PER_GATE = 0.004;

/** What is known of a network from the way that it was made. Nothing here is checked beyond a simulation. */
export interface Provenance {
  /** Logic of the same function that may be easier to prove, such as the network before exact resynthesis. */
  readonly equivalent?: Network;
  /** The network itself or a similar one, which is known to match the kept outputs, and to err by at most `bound`. */
  readonly anchor?: { readonly network: Network; readonly bound?: bigint };
  /** Every step from the exact circuit to the network was proved to keep all outputs. */
  readonly isExact?: boolean;
}

export interface WordProof {
  /** What no error exceeds. It may be more than was wanted. */
  readonly most: bigint;
  /** Inputs with large errors. They may or may not be beyond what was wanted. */
  readonly found: readonly Required<Extreme>[];
}

export interface WordQuestion extends Provenance {
  readonly exact: Network;
  readonly network: Network;
  readonly word: Word;
  readonly wanted: bigint;
  /** The largest error that was seen. */
  readonly least: bigint;
  readonly work: number;
  /** Whether a bound that is proved is also worth narrowing down to the largest error. */
  readonly isNarrowed: boolean;
}

/** By algebra, then by SAT: against the anchor, whose logic is nearly the same, and against the exact word. */
export function proveWord(question: WordQuestion, limit: ProverLimit): WordProof {
  const { exact, network, word, wanted, least, anchor } = question;
  let most = fullScaleOf(word);
  const found: Required<Extreme>[] = [];
  const learn = (proof: WordProof | undefined) => {
    if (proof && proof.most < most) most = proof.most;
    found.push(...(proof?.found ?? []));
  };
  const isBroken = () => found.some(({ size }) => size > wanted);
  const bound = anchor?.bound;
  if (anchor?.network === network && bound !== undefined) learn({ most: bound, found: [] });
  if (most > least) learn(proveByAlgebra(question, limit));
  if (most > wanted && !isBroken() && anchor && bound !== undefined && bound <= wanted) {
    const step = proveBySat(anchor.network, { ...question, wanted: wanted - bound, least: 0n }, limit);
    // An exact anchor is as good as the exact word. Otherwise a step's errors are not the network's.
    learn(step && { most: bound + step.most, found: bound === 0n ? step.found : [] });
    if (bound === 0n) return { most, found };
  }
  if (most > wanted && !isBroken()) learn(proveBySat(exact, question, limit));
  else if (question.isNarrowed && most > least && !isBroken()) learn(proveBySat(exact, question, limit, most));
  return { most, found };
}

function pairWithin(exact: Network, network: Network, limit: ProverLimit): Network {
  limit.spend(PAIRING_WORK_PER_GATE * (exact.gates.length + network.gates.length));
  return pairOf(exact, network);
}

function proveByAlgebra(question: WordQuestion, limit: ProverLimit): WordProof | undefined {
  const { exact, word, wanted, work, equivalent: network = question.network } = question;
  const difference = wordDifference(exact, network, word, wanted, limit.portion(SHARES.algebra * work));
  if (!difference) return undefined;
  const most = reachOf(difference.interval);
  const lowBits = bitLength(most);
  if (difference.mayWrap && !word.modular && most > 0n) {
    if (lowBits + 2 > word.bits.length) return undefined;
    const query = limit.portion(SHARES.wrap * work);
    const answer = attempt(() => ({ input: findWrap(pairWithin(exact, network, query), word, lowBits, query) }));
    if (!answer) return undefined;
    const full = fullScaleOf(word);
    if (answer.input) return { most: full, found: [{ size: full - most + 1n, input: answer.input }] };
  }
  if (most <= wanted || lowBits >= word.bits.length) return { most, found: [] };
  // The error is the two's complement difference of the low bits, whatever the inputs outside its support are.
  const low = { name: word.name, bits: word.bits.slice(0, lowBits + 1), signed: false, modular: true };
  const query = limit.portion(SHARES.solver * work);
  return attempt(() => exhaustSupport(exact, network, low, [...difference.support], query)) ?? { most, found: [] };
}

function exhaustSupport(exact: Network, network: Network, word: Word, support: readonly Signal[], limit: ProverLimit) {
  const [wanted, given] = [exact, network].map((logic) => {
    const builder = new NetworkBuilder(support.length);
    const inputs = Array.from({ length: logic.inputCount }, (_, input) =>
      support.includes(input) ? support.indexOf(input) : builder.constant(false),
    );
    const outputs = builder.instantiate(logic, inputs);
    return builder.build(word.bits.map((bit) => outputs[bit]));
  });
  const reference = {
    exact: wanted,
    words: [{ ...word, bits: [...word.bits.keys()] }],
    inputs: { kind: "uniform" },
  } as const;
  const work = exhaustionWork(reference, given, "wce");
  if (work > limit.remaining) return undefined;
  limit.spend(work);
  const miter = new MiterSimulator(reference, given, { metrics: ["wce"] });
  const { size, input } = worstCaseOf(miter.run(enumerate(reference.inputs, miter)));
  const whole: InputVector = new Uint8Array(exact.inputCount);
  for (const [at, signal] of support.entries()) whole[signal] = input?.[at] ?? 0;
  return { most: size, found: [{ size, input: whole }] };
}

/** `proved` is a bound that is known already, and need only be narrowed. */
function proveBySat(
  against: Network,
  { network, word, wanted, least, work }: WordQuestion,
  limit: ProverLimit,
  proved?: bigint,
): WordProof | undefined {
  return attempt(() => {
    const query = limit.portion(SHARES.solver * work);
    const solver = new SatAnalysis(pairWithin(against, network, query));
    const first = proved === undefined ? solver.inputsBeyond(word, wanted, query).next().value : undefined;
    const narrowing = limit.portion(SHARES.narrowing * work);
    if (!first) {
      const range = solver.largestError([word], { least: { size: least }, most: proved ?? wanted }, narrowing);
      const { size, input } = range.least;
      return { most: range.most, found: input ? [{ size, input }] : [] };
    }
    const found = [first];
    attempt(() => {
      for (const worse of solver.inputsBeyond(word, first.size, narrowing)) {
        if (found.unshift(worse) === MAX_WORSE_INPUTS) break;
      }
    });
    return { most: fullScaleOf(word), found };
  });
}
