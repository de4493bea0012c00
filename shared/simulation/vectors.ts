import { Random } from "../base/random.ts";
import { Arena } from "./arena.ts";
import type { InputDistribution } from "./distribution.ts";
import { countedBitsOf, MAX_HISTOGRAM_BITS } from "./histograms.ts";
import { type ShapedBits, shapedBitsOf } from "./operand-distributions.ts";

/** For each vector of a page, its true probability over its chance of being drawn. That may depend on its results. */
export type Likelihoods = (exactOutputs: readonly Uint32Array[]) => Float64Array;

export interface VectorSource {
  /**
   * Writes new vectors: a row for each input, all of one length, a bit for each vector. A source that favours some
   * returns their likelihoods.
   */
  fill(rows: readonly Uint32Array[]): Likelihoods | undefined;
}

type Recorded = Extract<InputDistribution, { kind: "recorded" }>;

/**
 * An endless, seeded supply of input vectors. They are independent, except that recorded vectors come in runs of
 * neighbours: all of them in turn when a fill has room for that.
 */
export function vectorSource(distribution: InputDistribution, seed: number): VectorSource {
  const random = new Random(seed);
  if (distribution.kind === "recorded") return { fill: (rows) => fillRecorded(distribution, random, rows) };
  const state = Int32Array.from({ length: 16 }, () => random.uint32());
  const shaped = shapedBitsIn(distribution);
  return {
    fill(rows) {
      generator ??= new VectorGenerator();
      generator.fill(state, shaped, rows);
      return undefined;
    },
  };
}

export function shapedBitsIn(distribution: InputDistribution): ShapedBits[] {
  if (distribution.kind === "histogram") return distribution.words.map(countedBitsOf);
  return "words" in distribution ? shapedBitsOf(distribution.kind, distribution.words) : [];
}

interface RandomKernels {
  fillRandom(state: number, out: number, bytes: number): void;
  fillFromTable(state: number, table: number, bits: number, rows: number, bytes: number, block: number): void;
}

const CHUNK_LENGTH = 1024;

/** The kernels' memory. All sources of a thread share it, as each brings its own state. */
class VectorGenerator {
  private readonly arena = new Arena(2 ** 20);
  private readonly kernels = this.arena.kernels<RandomKernels>("simulation");
  private readonly state = this.arena.int32s(16);
  private readonly table = this.arena.int32s(2 * 2 ** MAX_HISTOGRAM_BITS);
  private readonly block = this.arena.allocate(512);
  private readonly drawn = new Uint32Array(
    this.arena.buffer,
    this.arena.allocate(4 * MAX_HISTOGRAM_BITS * CHUNK_LENGTH),
    MAX_HISTOGRAM_BITS * CHUNK_LENGTH,
  );

  fill(state: Int32Array, shaped: readonly ShapedBits[], rows: readonly Uint32Array[]): void {
    const total = rows[0]?.length ?? 0;
    this.state.set(state);
    for (let start = 0; start < total; start += CHUNK_LENGTH) {
      const length = Math.min(CHUNK_LENGTH, total - start);
      const uniform = this.drawn.subarray(0, length);
      for (const row of rows) {
        this.kernels.fillRandom(this.state.byteOffset, uniform.byteOffset, uniform.byteLength);
        row.set(uniform, start);
      }
      for (const word of shaped) this.fillShaped(word, rows, start, length);
    }
    state.set(this.state);
  }

  private fillShaped(word: ShapedBits, rows: readonly Uint32Array[], start: number, length: number): void {
    const { state, table, drawn, block } = this;
    const stride = 4 * Math.ceil(length / 4);
    table.set(word.aliasTable);
    this.kernels.fillFromTable(
      state.byteOffset,
      table.byteOffset,
      word.bits.length,
      drawn.byteOffset,
      4 * stride,
      block,
    );
    for (const [bit, input] of word.bits.entries()) {
      rows[input].set(drawn.subarray(bit * stride, bit * stride + length), start);
    }
  }
}

let generator: VectorGenerator | undefined;

function fillRecorded({ count, rows: recorded }: Recorded, random: Random, rows: readonly Uint32Array[]): undefined {
  const length = rows[0]?.length ?? 0;
  const first = random.below(count);
  const starts = Int32Array.from({ length }, (_, index) =>
    count <= 32 * length ? (first + 32 * index) % count : random.below(count),
  );
  for (const [input, row] of rows.entries()) {
    for (let index = 0; index < length; index++) row[index] = runOfBits(recorded[input], starts[index], count);
  }
}

/** The 32 bits from `start` on, of a row that wraps around after `count`. */
function runOfBits(row: Uint32Array, start: number, count: number): number {
  const shift = start & 31;
  if (start + 32 <= count) return (row[start >> 5] >>> shift) | (shift ? row[(start >> 5) + 1] << (32 - shift) : 0);
  let run = 0;
  for (let bit = 0; bit < 32; bit++) run |= bitAt(row, (start + bit) % count) << bit;
  return run;
}

export function bitAt(row: Uint32Array, vector: number): number {
  return (row[vector >> 5] >>> (vector & 31)) & 1;
}

/** One vector of the rows, a 0 or 1 for each. */
export function vectorAt(rows: readonly Uint32Array[], vector: number): Uint8Array {
  const values = new Uint8Array(rows.length);
  for (let row = 0; row < rows.length; row++) values[row] = bitAt(rows[row], vector);
  return values;
}

export function bitCount(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function countOnes(row: Uint32Array): number {
  let count = 0;
  for (let at = 0; at < row.length; at++) count += bitCount(row[at]);
  return count;
}

/** Writes the vectors into a row for each input. */
export function packInto(rows: readonly Uint32Array[], vectors: readonly Uint8Array[]): void {
  rows.forEach((row, input) => {
    row.fill(0);
    for (let vector = 0; vector < vectors.length; vector++) row[vector >> 5] |= vectors[vector][input] << vector;
  });
}

/** The first of the vectors whose bits are set in one element of a row. */
export const firstVectorOf = (vectors: number) => 31 - Math.clz32(vectors & -vectors);

/** Adds to the sum of each vector whose bit is set in one element of a row. */
export function addWhere(sums: Float64Array, vectors: number, amount: number): void {
  for (let left = vectors; left !== 0; left &= left - 1) sums[firstVectorOf(left)] += amount;
}

/** Where vectors are written. A `Simulator` is one. */
export interface InputRows {
  readonly inputs: readonly Uint32Array[];
  /** For `enumerate`, a power of two from 32 up. */
  readonly vectors: number;
}

/** What the rows hold now. */
export interface Page {
  /** Vectors beyond these are padding. */
  readonly count: number;
  /** Each vector's relative probability, where they differ. */
  readonly weights?: Float64Array;
  /** Present in an importance sample. Only `mred` heeds them. */
  readonly likelihoods?: Likelihoods;
}

/** How many vectors `enumerate` goes through. */
export function populationOf(distribution: InputDistribution, inputCount: number): number {
  return distribution.kind === "recorded" ? distribution.count : 2 ** inputCount;
}

const COUNTING_PATTERNS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/**
 * Writes every possible vector into the rows, a page at each step: the recorded ones, or else all in counting order,
 * the first input fastest. `from` and `to`, multiples of the page size, choose a part. Leave the rows unchanged.
 */
export function* enumerate(
  distribution: InputDistribution,
  { inputs, vectors }: InputRows,
  { from = 0, to = Number.POSITIVE_INFINITY } = {},
): Generator<Page> {
  const end = Math.min(to, populationOf(distribution, inputs.length));
  const shaped = shapedBitsIn(distribution);
  for (let first = from; first < end; first += vectors) {
    const count = Math.min(vectors, end - first);
    for (const [input, row] of inputs.entries()) {
      const period = 2 ** input;
      if (distribution.kind === "recorded") {
        row.fill(0).set(distribution.rows[input].subarray(first / 32, (first + vectors) / 32));
      } else if (period >= vectors) {
        if (first === from || first % period === 0) row.fill(-(Math.floor(first / period) % 2));
      } else if (first === from) {
        row.set(row.map((_, index) => COUNTING_PATTERNS[input] ?? -((index >> (input - 5)) & 1)));
      }
    }
    yield shaped.length > 0 ? { count, weights: weightsOf(shaped, inputs, count) } : { count };
  }
}

function weightsOf(shaped: readonly ShapedBits[], inputs: readonly Uint32Array[], count: number): Float64Array {
  const weights = new Float64Array(count).fill(1);
  for (const { bits, probabilities } of shaped) {
    for (let vector = 0; vector < count; vector++) {
      let pattern = 0;
      for (let bit = 0; bit < bits.length; bit++) pattern |= bitAt(inputs[bits[bit]], vector) << bit;
      weights[vector] *= probabilities[pattern];
    }
  }
  return weights;
}

/** Writes `count` drawn vectors into the rows, a page at each step. */
export function* draw(source: VectorSource, { inputs, vectors }: InputRows, count: number): Generator<Page> {
  for (let first = 0; first < count; first += vectors) {
    yield { likelihoods: source.fill(inputs), count: Math.min(vectors, count - first) };
  }
}

/** Writes the given vectors into the rows, a page at each step. */
export function* listedPages({ inputs, vectors }: InputRows, listed: readonly Uint8Array[]): Generator<Page> {
  for (let first = 0; first < listed.length; first += vectors) {
    const page = listed.slice(first, first + vectors);
    packInto(inputs, page);
    yield { count: page.length };
  }
}
