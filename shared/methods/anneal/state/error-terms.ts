import type { Word } from "../../../circuit/circuit.ts";
import type { Signal } from "../../../circuit/network.ts";
import type { Metric } from "../../../error/metrics.ts";
import type { Arena } from "../../../simulation/arena.ts";
import { addWhere } from "../../../simulation/vectors.ts";
import type { AnnealKernels } from "./kernel-api.ts";

/** One error that the search bounds: a metric of one word, or of all outputs for `er` and `nhd`. */
export interface ErrorTerm {
  readonly metric: Metric;
  readonly word: Word;
  /** The error that counts as 1. */
  readonly unit: number;
  /** Makes the error the sum of these over the wrong bits, whatever the metric. */
  readonly weights?: readonly number[];
  /** A soft term has a fixed penalty and may exceed 1. */
  readonly isSoft?: boolean;
  /**
   * Where flipping a signal changes the error by more (root mean square, in units), an input too rare for any sample
   * could break the limit. Such a signal must keep its function.
   */
  readonly maxImpact?: number;
  /** No signal that reaches its bits may change its function, whatever the sample says. */
  readonly isKept?: boolean;
  /** Counts when a move is tried, but not when it is proposed, which prices each vector alone and so overrates a bias. */
  readonly isUnscreened?: boolean;
}

export function errorTermsFor(metric: Metric, unit: number, words: readonly Word[], outputCount: number): ErrorTerm[] {
  if (metric !== "er" && metric !== "nhd") return words.map((word) => ({ metric, word, unit }));
  const bits = Array.from({ length: outputCount }, (_, bit) => bit);
  return [{ metric, word: { name: "outputs", bits, signed: false }, unit }];
}

/** The kinds of ../kernels/error-terms.ts. */
const KINDS: Record<Metric, number> = { er: 0, nhd: 1, med: 2, nmed: 2, mred: 2, mse: 3, variance: 3, bias: 4, wce: 5 };
const WEIGHTED_KIND = 6;
/** Keeps sums of weights finite in 32-bit floats. */
const MAX_WEIGHT = 1e12;
const PLANES_IN_GROUP = 16;
/** Relative errors divide magnitudes, which are first scaled to at most this many bits to fit 32-bit floats. */
const MAX_MAGNITUDE_BITS = 60;
/** Bits further below a number's first do not change its 32-bit float. */
const FLOAT_BITS = 24;

/** The binary logarithm of what a difference of 1 is multiplied by. Logarithms, because words can pass 1,024 bits. */
function log2Scale({ metric, word, unit }: ErrorTerm): number {
  const width = word.bits.length;
  if (metric === "nhd") return -Math.log2(unit * width);
  if (metric === "nmed") return -Math.log2(unit * (1 - 2 ** -width)) - width;
  if (metric === "mred") return Math.min(0, MAX_MAGNITUDE_BITS - width);
  if (metric === "mse") return -Math.log2(unit) / 2;
  return -Math.log2(metric === "wce" ? Math.floor(unit) + 0.5 : unit);
}

/** What each bit is worth if bits have weights, and otherwise each group of bit planes. */
function scalesOf(term: ErrorTerm): number[] {
  if (term.weights) return term.weights.map((weight) => Math.min(weight / term.unit, MAX_WEIGHT));
  return Array.from({ length: Math.ceil(term.word.bits.length / PLANES_IN_GROUP) }, (_, group) => {
    const exponent = log2Scale(term) + PLANES_IN_GROUP * group;
    return exponent < -100 ? 0 : 2 ** Math.min(exponent, MAX_MAGNITUDE_BITS);
  });
}

/** Where a vector's float lies, as `floatOffset` in kernels/weights.ts has it. */
function floatIndex(vector: number): number {
  return (vector & ~127) | ((vector & 31) << 2) | ((vector >> 5) & 3);
}

/** An error term's data, laid out in memory for the kernels. */
export class ErrorChannel {
  readonly term: ErrorTerm;
  readonly address: number;
  private readonly exactRows: readonly Uint32Array[];
  private readonly errors: Float32Array;
  private readonly gains?: Float32Array;

  static arenaBytes(term: ErrorTerm, vectors: number): number {
    return 8 * vectors + 84 * term.word.bits.length + 2048;
  }

  static placeScratch(arena: Arena, kernels: AnnealKernels, errorTerms: readonly ErrorTerm[]): void {
    const widest = errorTerms.reduce((width, { word }) => Math.max(width, word.bits.length), 0);
    const planes = arena.allocate(16 * (widest + 2 * PLANES_IN_GROUP));
    kernels.placeChannels(arena.allocate(8 * widest), arena.allocate(8 * widest), planes, arena.allocate(4 * 128));
  }

  constructor(arena: Arena, term: ErrorTerm, firstOutput: Signal, exactOutputs: readonly Uint32Array[]) {
    const { metric, word, weights } = term;
    const vectors = 32 * exactOutputs[0].length;
    this.term = term;
    this.exactRows = word.bits.map((bit) => exactOutputs[bit]);
    this.errors = arena.float32s(metric === "er" ? vectors / 32 : vectors);
    if (metric === "mred") this.gains = arena.float32s(vectors);

    const bits = arena.int32s(2 * word.bits.length);
    bits.set(word.bits.flatMap((bit) => [firstOutput + bit, exactOutputs[bit].byteOffset]));
    const figures = scalesOf(term);
    const scales = arena.float32s(figures.length);
    scales.set(figures);
    const fields = arena.int32s(8);
    const addresses = [bits, this.errors, scales, this.gains].map((array) => array?.byteOffset ?? 0);
    const kind = weights ? WEIGHTED_KIND : KINDS[metric];
    fields.set([kind, word.bits.length, Number(word.signed), ...addresses, Number(word.modular === true)]);
    this.address = fields.byteOffset;
  }

  /** To be called when the exact rows hold new vectors. */
  reset(likelihoods: Float64Array): void {
    this.errors.fill(0);
    if (this.gains) this.divideByExactValues(this.gains, likelihoods);
  }

  private divideByExactValues(gains: Float32Array, likelihoods: Float64Array): void {
    const { word, unit } = this.term;
    const one = 2 ** log2Scale(this.term);
    const { exactRows } = this;
    const signs = exactRows[exactRows.length - 1];
    const worths = exactRows.map((_, bit) => one * 2 ** bit);
    // For each bit, the vectors with a 1 there or above.
    const begun = new Int32Array(exactRows.length + FLOAT_BITS);
    const sizes = new Float64Array(32);
    for (let at = 0; at < signs.length; at++) {
      const negative = word.signed ? signs[at] : 0;
      sizes.fill(0);
      addWhere(sizes, negative, one);
      for (let bit = exactRows.length - 1; bit >= 0; bit--) {
        const ones = exactRows[bit][at] ^ negative;
        addWhere(sizes, ones & ~begun[bit + FLOAT_BITS], worths[bit]);
        begun[bit] = begun[bit + 1] | ones;
      }
      for (let vector = 0; vector < 32; vector++) {
        const gain = likelihoods[32 * at + vector] / (unit * Math.max(sizes[vector], one));
        gains[floatIndex(32 * at + vector)] = Math.min(1e30, gain);
      }
    }
  }
}
