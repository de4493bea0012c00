import type { Word } from "../../circuit/circuit.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { Simulator, simulationSteps } from "../../simulation/simulator.ts";
import { addWhere, vectorSource } from "../../simulation/vectors.ts";
import type { Metric, Reference } from "../metrics.ts";

/** What flipping one signal does to a network's own outputs, on a few vectors. Pairs are by the signal's value. */
export interface Sensitivity {
  readonly vectors: readonly [number, number];
  /** Summed over those vectors, and over the output words. */
  readonly errors: readonly [number, number];
  /** The vectors on which the flip reached an output. */
  readonly observed: number;
}

export interface SensitivityParams {
  readonly metric: Metric;
  /** For each signal: a power of two from `MIN_FLIP_VECTORS` to `MAX_FLIP_VECTORS`. */
  readonly vectors: number;
  readonly seed: number;
}

export const MIN_FLIP_VECTORS = 32;
const MAX_FLIP_VECTORS = 2048;
const FLIP_PAGE_VECTORS = 8192;
/** Words are scaled down to this many bits, so that squared differences stay finite. */
const MAX_MAGNITUDE_BITS = 500;

/** About the milliseconds that `sensitivities` takes. */
export function flipWork(network: Network, signals: number, vectors: number): number {
  return signals * vectors * (8e-9 * simulationSteps(network) + 5e-7 * network.outputs.length + 1e-5);
}

/** The most vectors for each signal that this much work allows, or else the fewest. */
export function flipVectorsWithin(network: Network, signals: number, work: number): number {
  const doublings = Math.floor(Math.log2(Math.max(1, work / flipWork(network, signals, MIN_FLIP_VECTORS))));
  return Math.min(MIN_FLIP_VECTORS * 2 ** doublings, MAX_FLIP_VECTORS);
}

/**
 * Parallel fault simulation: a page holds many copies of the same vectors, the first undisturbed and each other with
 * one signal flipped. That is exact where a backward pass is not, since the flips in an adder array mostly cancel.
 */
export function sensitivities(
  network: Network,
  { words, inputs }: Pick<Reference, "words" | "inputs">,
  signals: readonly Signal[],
  { metric, vectors, seed }: SensitivityParams,
): Sensitivity[] {
  const simulator = new Simulator(network, { vectors: FLIP_PAGE_VECTORS });
  const length = vectors / 32;
  vectorSource(inputs, seed).fill(simulator.inputs);
  const drawn = simulator.inputs.map((row) => row.slice(0, length));
  const values = new Uint32Array(FLIP_PAGE_VECTORS / 32);
  const errorsAt = vectorErrors(simulator.outputs, words, metric, length);
  const batchSize = FLIP_PAGE_VECTORS / vectors - 1;
  const results: Sensitivity[] = [];

  for (let first = 0; first < signals.length; first += batchSize) {
    const batch = signals.slice(first, first + batchSize);
    simulator.inputs.forEach((row, input) => {
      row.set(drawn[input]);
      for (let filled = length; filled < row.length; filled *= 2) row.copyWithin(filled, 0, filled);
    });
    simulator.runVisiting(batch, (row, index) => {
      for (let at = (index + 1) * length, end = at + length; at < end; at++) {
        values[at] = row[at];
        row[at] = ~row[at];
      }
    });
    for (let copy = 1; copy <= batch.length; copy++) results.push(summarise(values, copy * length, length, errorsAt));
  }
  return results;
}

type VectorErrors = (at: number) => Float64Array;

function summarise(values: Uint32Array, start: number, length: number, errorsAt: VectorErrors): Sensitivity {
  const vectors: [number, number] = [0, 0];
  const errors: [number, number] = [0, 0];
  let observed = 0;
  for (let at = start; at < start + length; at++) {
    const each = errorsAt(at);
    for (let vector = 0; vector < 32; vector++) {
      const value = (values[at] >>> vector) & 1;
      vectors[value]++;
      errors[value] += each[vector];
      if (each[vector] > 0) observed++;
    }
  }
  return { vectors, errors, observed };
}

/** Gives the errors of the 32 vectors in one element of the rows, against the undisturbed copy. */
function vectorErrors(
  outputs: readonly Uint32Array[],
  words: readonly Word[],
  metric: Metric,
  length: number,
): VectorErrors {
  const errors = new Float64Array(32);
  if (metric === "er" || metric === "nhd") {
    return (at) => {
      errors.fill(0);
      let wrong = 0;
      for (const row of outputs) {
        wrong |= row[at] ^ row[at % length];
        if (metric === "nhd") addWhere(errors, row[at] ^ row[at % length], 1 / outputs.length);
      }
      if (metric === "er") addWhere(errors, wrong, 1);
      return errors;
    };
  }
  const readers = words.map((word) => new WordReader(outputs, word, metric, length));
  return (at) => {
    errors.fill(0);
    for (const reader of readers) reader.addErrors(errors, at);
    return errors;
  };
}

class WordReader {
  private readonly rows: readonly Uint32Array[];
  private readonly worths: readonly number[];
  private readonly metric: Metric;
  private readonly length: number;
  private readonly differences = new Float64Array(32);
  /** For each element of the undisturbed copy, what its vectors' differences are divided by. */
  private readonly divisors: Float64Array[] = [];
  private readonly one: number;
  /** The length of a modular word's circle. */
  private readonly period: number;

  constructor(outputs: readonly Uint32Array[], { bits, signed, modular }: Word, metric: Metric, length: number) {
    this.rows = bits.map((bit) => outputs[bit]);
    const shift = Math.min(0, MAX_MAGNITUDE_BITS - bits.length);
    this.one = 2 ** shift;
    this.period = modular ? 2 ** (bits.length + shift) : Number.POSITIVE_INFINITY;
    this.worths = bits.map((_, bit) => (signed && bit === bits.length - 1 ? -1 : 1) * 2 ** (bit + shift));
    this.metric = metric;
    this.length = length;
  }

  addErrors(errors: Float64Array, at: number): void {
    const { rows, worths, differences } = this;
    const own = at % this.length;
    differences.fill(0);
    // From the top down, so that a long carry cancels before the low bits are rounded away.
    for (let bit = rows.length - 1; bit >= 0; bit--) {
      const flipped = rows[bit][at] ^ rows[bit][own];
      if (flipped === 0) continue;
      addWhere(differences, flipped & rows[bit][at], worths[bit]);
      addWhere(differences, flipped & rows[bit][own], -worths[bit]);
    }
    this.divisors[own] ??= this.divisorsAt(own);
    for (let vector = 0; vector < 32; vector++) {
      const distance = Math.abs(differences[vector]);
      const size = Math.min(distance, this.period - distance) / this.divisors[own][vector];
      errors[vector] += this.metric === "mse" ? size * size : size;
    }
  }

  private divisorsAt(own: number): Float64Array {
    const { rows, worths, one } = this;
    const divisors = new Float64Array(32);
    if (this.metric === "nmed") return divisors.fill(2 * Math.abs(worths[worths.length - 1]) - one);
    if (this.metric !== "mred") return divisors.fill(one);
    for (let bit = rows.length - 1; bit >= 0; bit--) addWhere(divisors, rows[bit][own], worths[bit]);
    return divisors.map((value) => Math.max(Math.abs(value), one));
  }
}
