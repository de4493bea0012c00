import type { Word } from "../../circuit/circuit.ts";
import { Arena } from "../../simulation/arena.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { bitAt, type Page } from "../../simulation/vectors.ts";

const ROW_BYTES = PAGE_VECTORS / 8;
const ROW_LENGTH = PAGE_VECTORS / 32;
const SCRATCH_BYTES = 12 * PAGE_VECTORS + 512;
const LIMB_BITS = 32;

/** See ./kernels. All parameters but widths, counts and `unit` are addresses. */
interface ErrorKernels {
  countBoth(first: number, second: number, weights: number): number;
  findFlips(exact: number, flips: number, outputs: number, valid: number, wrong: number): void;
  countFlips(flips: number, outputs: number, planes: number): number;
  subtract(
    exact: number,
    flips: number,
    bits: number,
    width: number,
    signed: boolean,
    modular: boolean,
    planes: number,
    negative: number,
    scratch: number,
  ): number;
  exactSize(exact: number, bits: number, width: number, signed: boolean, planes: number, scratch: number): void;
  findLargest(planes: number, width: number, scratch: number): number;
  keepHighestBit(planes: number, width: number, scratch: number): void;
  addLimb(planes: number, width: number, low: number, unit: number, values: number, scratch: number): void;
  divide(errors: number, errorWidth: number, exact: number, width: number, values: number, scratch: number): void;
  square(values: number): void;
  findMoments(values: number, weights: number, out: number): void;
}

/** Of one number for each vector, none of them negative. */
export interface Moments {
  sum: number;
  squares: number;
  largest: number;
}

/**
 * Compares a page of exact and approximate outputs. After `load`, select an error (a word's, or the number of wrong
 * bits), then ask about it. Counts are weights where the page has them.
 */
export class Comparison {
  /** The bits that the selected error takes on this page: 0 when there is none. */
  width = 0;
  /** For each vector, the number whose moments were found last. */
  readonly values: Float64Array;
  private readonly kernels: ErrorKernels;
  private readonly words: readonly Word[];
  private readonly wordBits: readonly number[];
  private readonly exact: Uint32Array;
  private readonly flips: Uint32Array;
  private readonly planes: Uint32Array;
  private readonly valid: Uint32Array;
  private readonly wrong: Uint32Array;
  private readonly exactPlanes: number;
  private readonly negative: Uint32Array;
  private readonly scratch: number;
  private readonly moments: Float64Array;
  private readonly weightSpace: Float64Array;
  private weights = 0;
  private likelihoods?: Float64Array;

  constructor(outputCount: number, words: readonly Word[]) {
    const widest = words.reduce((most, word) => Math.max(most, word.bits.length), LIMB_BITS);
    const wordBytes = words.reduce((sum, word) => sum + 4 * word.bits.length + 64, 0);
    const arena = new Arena(2 * (outputCount + widest + 2) * ROW_BYTES + wordBytes + SCRATCH_BYTES + 16 * PAGE_VECTORS);
    const rows = (count: number) =>
      new Uint32Array(arena.buffer, arena.allocate(count * ROW_BYTES), count * ROW_LENGTH);
    this.kernels = arena.kernels<ErrorKernels>("error");
    this.words = words;
    this.wordBits = words.map((word) => {
      const bits = arena.int32s(word.bits.length);
      bits.set(word.bits);
      return bits.byteOffset;
    });
    this.exact = rows(outputCount);
    this.flips = rows(outputCount);
    this.planes = rows(widest);
    this.valid = rows(1);
    this.wrong = rows(1);
    this.exactPlanes = arena.allocate(widest * ROW_BYTES);
    this.negative = rows(1);
    this.scratch = arena.allocate(SCRATCH_BYTES);
    this.values = arena.float64s(PAGE_VECTORS);
    this.moments = arena.float64s(3);
    this.weightSpace = arena.float64s(PAGE_VECTORS);
  }

  load(
    exact: readonly Uint32Array[],
    approximate: readonly Uint32Array[],
    { count, weights, likelihoods }: Page,
  ): void {
    for (let output = 0; output < exact.length; output++) {
      this.exact.set(exact[output], output * ROW_LENGTH);
      this.flips.set(approximate[output], output * ROW_LENGTH);
    }
    this.valid.fill(-1).fill(0, count >> 5);
    if (count < PAGE_VECTORS) this.valid[count >> 5] = 2 ** (count & 31) - 1;
    this.likelihoods = likelihoods?.(exact);
    if (weights) this.weightSpace.set(weights);
    this.weights = weights ? this.weightSpace.byteOffset : 0;
    const { flips, valid, wrong } = this;
    this.kernels.findFlips(this.exact.byteOffset, flips.byteOffset, exact.length, valid.byteOffset, wrong.byteOffset);
  }

  countAll(): number {
    return this.count(this.valid.byteOffset);
  }

  countWrong(): number {
    return this.count(this.wrong.byteOffset);
  }

  /** Whatever its weight. */
  hasWrong(): boolean {
    return this.wrong.some((vectors) => vectors !== 0);
  }

  countWrongAt(output: number): number {
    return this.count(this.flips.byteOffset + output * ROW_BYTES);
  }

  isWrong(vector: number): boolean {
    return bitAt(this.wrong, vector) === 1;
  }

  selectWrongBits(): void {
    const outputs = this.flips.length / ROW_LENGTH;
    this.width = this.kernels.countFlips(this.flips.byteOffset, outputs, this.planes.byteOffset);
  }

  selectWord(word: number): void {
    const { bits, signed, modular = false } = this.words[word];
    this.width = this.kernels.subtract(
      this.exact.byteOffset,
      this.flips.byteOffset,
      this.wordBits[word],
      bits.length,
      signed,
      modular,
      this.planes.byteOffset,
      this.negative.byteOffset,
      this.scratch,
    );
  }

  /** Rounds the selected error's size down to a power of two. */
  keepHighestBit(): void {
    this.kernels.keepHighestBit(this.planes.byteOffset, this.width, this.scratch);
  }

  /** The vectors whose error has both these bits in its size. */
  countBits(bit: number, otherBit = bit): number {
    return this.count(this.plane(bit), this.plane(otherBit));
  }

  /** The vectors whose error has this bit in its size, and is below zero. */
  countNegative(bit: number): number {
    return this.count(this.plane(bit), this.negative.byteOffset);
  }

  largest(): { size: bigint; vector: number } {
    const vector = this.kernels.findLargest(this.planes.byteOffset, this.width, this.scratch);
    let digits = "0b0";
    for (let bit = this.width - 1; bit >= 0; bit--) digits += bitAt(this.planes, bit * PAGE_VECTORS + vector);
    return { size: BigInt(digits), vector };
  }

  /** Of the error's size times 2^`exponent`. */
  sizeMoments(exponent = 0): Moments {
    this.readSizes(exponent);
    return this.findMoments();
  }

  /** Gives `values`, which hold the selected error's sizes, its signs. */
  applySigns(): void {
    for (let vector = 0; vector < PAGE_VECTORS; vector++) this.values[vector] *= 1 - 2 * bitAt(this.negative, vector);
  }

  squareMoments(): Moments {
    this.readSizes(0);
    this.kernels.square(this.values.byteOffset);
    return this.findMoments();
  }

  /** `word` must be the selected one. */
  relativeMoments(word: number): Moments {
    const { kernels, exactPlanes, scratch } = this;
    const { bits, signed } = this.words[word];
    kernels.exactSize(this.exact.byteOffset, this.wordBits[word], bits.length, signed, exactPlanes, scratch);
    kernels.divide(this.planes.byteOffset, this.width, exactPlanes, bits.length, this.values.byteOffset, scratch);
    const { likelihoods, values } = this;
    if (likelihoods) for (let vector = 0; vector < PAGE_VECTORS; vector++) values[vector] *= likelihoods[vector];
    return this.findMoments();
  }

  private readSizes(exponent: number): void {
    this.values.fill(0);
    for (let low = 0; low < this.width; low += LIMB_BITS) {
      // An infinite unit would turn a limb of 0 into NaN.
      const unit = Math.min(2 ** (low + exponent), Number.MAX_VALUE);
      this.kernels.addLimb(this.planes.byteOffset, this.width, low, unit, this.values.byteOffset, this.scratch);
    }
  }

  private findMoments(): Moments {
    this.kernels.findMoments(this.values.byteOffset, this.weights, this.moments.byteOffset);
    return { sum: this.moments[0], squares: this.moments[1], largest: this.moments[2] };
  }

  private plane(bit: number): number {
    return this.planes.byteOffset + bit * ROW_BYTES;
  }

  private count(row: number, otherRow = row): number {
    return this.kernels.countBoth(row, otherRow, this.weights);
  }
}
