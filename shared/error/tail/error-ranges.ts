// A mean has a confidence bound for any circuit only within a known range. This proves one for each word.
import { deriveSeed } from "../../base/random.ts";
import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { reachOf } from "../algebra/polynomial.ts";
import { wordDifference } from "../algebra/word-difference.ts";
import { type Extreme, fullScaleOf, type InputVector, largerOf, roundUp } from "../counting/totals.ts";
import { pairOf } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import type { Provenance } from "../exact/word-proof.ts";
import { proveWorstCase } from "../exact/worst-case.ts";
import { findWrap } from "../exact/wrap-query.ts";
import type { Metric, Reference } from "../metrics.ts";
import { estimateError } from "../sampling/estimate.ts";
import { countedWrap, sampleWraps, type TailShare, type Wrap, wrapDensity } from "./wraps.ts";

/** For the proofs of all words together. */
const PROOF_WORK = { least: 300, perGate: 0.1 };
const WRAP_QUERY_WORK = 30;
/** Larger pairs are not even put to the provers. */
export const MAX_PROVED_GATES = 40_000;
const PILOT_VECTORS = 2 ** 16;

interface WordRange {
  /** Made modular where it has a `wrap`. */
  readonly word: Word;
  readonly most: bigint;
  readonly wrap?: Wrap;
}

export interface RangeParams extends Provenance {
  /** The bound on a word's error that is worth proving. It must not depend on the sample that will use it. */
  wanted(word: Word, index: number): number;
  /** Whether the wraps of a sum may be set apart from its other errors. */
  readonly splitsWraps: boolean;
  readonly seed: number;
}

export class ErrorRanges {
  /** What to sample: the reference, with the words whose wraps are set apart made modular. */
  readonly body: Reference;
  /** Inputs with errors beyond what was wanted. */
  readonly counterexamples: InputVector[] = [];
  /** The largest error that was seen on the way. */
  worst: Extreme = { size: 0n };
  private readonly reference: Reference;
  private readonly network: Network;
  private readonly params: RangeParams;
  private readonly limit: ProverLimit;
  private readonly ranges: readonly WordRange[];
  private wrapSamples?: ReturnType<typeof sampleWraps>[];

  constructor(reference: Reference, network: Network, params: RangeParams) {
    const gates = reference.exact.gates.length + network.gates.length;
    this.reference = reference;
    this.network = network;
    this.params = params;
    this.limit = new ProverLimit(gates > MAX_PROVED_GATES ? -1 : PROOF_WORK.least + PROOF_WORK.perGate * gates);
    this.ranges = reference.words.map((word, index) => this.rangeOf(word, params.wanted(word, index)));
    this.body = this.hasWraps ? { ...reference, words: this.ranges.map(({ word }) => word) } : reference;
  }

  /** For each word of `body`, what its error never exceeds. */
  get bounds(): number[] {
    return this.ranges.map(({ most }) => roundUp(most));
  }

  get hasWraps(): boolean {
    return this.ranges.some(({ wrap }) => wrap);
  }

  /** False if the share of some word's wraps is only estimated. */
  get isProved(): boolean {
    return this.ranges.every(({ wrap }) => wrap?.isProved !== false);
  }

  /** What the wraps add to the metric of `body`, at most and about, in the word where they add most. */
  wrapShare(metric: Metric, risk: number): TailShare {
    const seed = deriveSeed("wraps", this.params.seed);
    this.wrapSamples ??= this.ranges.flatMap(({ word, wrap }) =>
      wrap ? [sampleWraps(this.reference, this.network, { word, wrap }, seed)] : [],
    );
    const shares = this.wrapSamples.map((shareOf) => shareOf(metric, risk));
    return shares.reduce((most, share) => (share.bound > most.bound ? share : most), { estimate: 0, bound: 0 });
  }

  private rangeOf(word: Word, wanted: number): WordRange {
    const { reference, network, params, limit } = this;
    const full = fullScaleOf(word);
    if (word.bits.every((bit) => reference.keptOutputs?.includes(bit))) return { word, most: 0n };
    if (full <= wanted) return { word, most: full };
    let most = full;
    if (!limit.isSpent) {
      const meter = new ProverLimit(Number.POSITIVE_INFINITY);
      const options = { ...params, meter, work: limit.remaining, isQuick: true };
      const maxError = Math.min(wanted, Number.MAX_VALUE);
      const proof = proveWorstCase({ ...reference, words: [word] }, network, { maxError }, options);
      attempt(() => limit.spend(meter.spent));
      this.worst = largerOf(this.worst, { size: proof.least, input: proof.worstInput });
      this.counterexamples.push(...proof.counterexamples);
      most = proof.most;
    }
    const density = params.splitsWraps && 2n * most > full ? wrapDensity(reference, word) : 0;
    return (density > 0 && this.rangeOnCircle(word, wanted, density)) || { word, most };
  }

  private rangeOnCircle(plain: Word, wanted: number, density: number): WordRange | undefined {
    const { reference, network, params, limit } = this;
    const word = { ...plain, modular: true };
    const subject = params.equivalent ?? network;
    const difference = limit.isSpent
      ? undefined
      : wordDifference(reference.exact, subject, word, BigInt(Math.floor(wanted)), limit);
    const most = difference ? reachOf(difference.interval) : fullScaleOf(word);
    const counted = difference && countedWrap(reference, word, difference, most);
    if (counted) return { word, most, wrap: counted };

    const pilot = { vectors: PILOT_VECTORS, seed: deriveSeed("pilot", params.seed) };
    const seen = estimateError({ ...reference, words: [word] }, network, "wce", pilot);
    const lowBits = Math.ceil(Math.log2(seen + 1)) + 1;
    if (seen === 0 || lowBits + 2 > word.bits.length) return undefined;
    const query = limit.portion(WRAP_QUERY_WORK);
    const answer = query.isSpent
      ? undefined
      : attempt(() => ({ input: findWrap(pairOf(reference.exact, network), plain, lowBits, query) }));
    if (answer?.input) this.counterexamples.push(answer.input);
    return answer && !answer.input ? undefined : { word, most, wrap: { lowBits, density, isProved: false } };
  }
}
