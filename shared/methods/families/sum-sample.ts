// The error of a changing sum of terms, kept as a number for each vector. No gate is simulated.

import { type Term, type TermSum, weightOf } from "../../arithmetic/terms.ts";
import { widestWord } from "../../circuit/words.ts";
import type { Reference } from "../../error/metrics.ts";
import { bitAt, enumerate, populationOf, vectorSource } from "../../simulation/vectors.ts";
import { TUNING } from "./tuning.ts";

export type SumMetric = "med" | "mse" | "mred";

/** It starts from the exact sum. */
export interface SumErrors {
  /** Vectors looked at: the measure of work. */
  readonly visits: number;
  /** Returns by how much the constant should fall to make up for the change. */
  exchange(removed: readonly Term[], added: readonly Term[]): number;
  /** The metric, with `offset` added to the sum. */
  errorAt(offset: number): number;
}

class ErrorTable {
  visits = 0;
  protected readonly inputs: readonly Uint32Array[];
  protected readonly exact: Float64Array;
  protected readonly errors: Float64Array;
  private readonly least: number;
  private readonly range: number;
  private readonly isModular: boolean;

  constructor(reference: Reference, sum: TermSum, vectors: number, fill: (inputs: readonly Uint32Array[]) => void) {
    this.inputs = Array.from({ length: reference.exact.inputCount }, () => new Uint32Array(vectors / 32));
    fill(this.inputs);
    this.range = 2 ** sum.width;
    const { signed, modular = false } = widestWord(reference.words);
    this.least = signed ? -this.range / 2 : 0;
    this.isModular = modular;
    this.errors = new Float64Array(vectors);
    const unwrapped = new Float64Array(vectors).fill(Number(sum.constant));
    for (const term of sum.terms) this.addTo(unwrapped, term, 1);
    this.exact = unwrapped.map((value) => value - this.overflowOf(value));
  }

  /** What wrapping around takes off a value. */
  private overflowOf(value: number): number {
    const above = value - this.least;
    return above >= 0 && above < this.range ? 0 : this.range * Math.floor(above / this.range);
  }

  /** The error that the metrics see, where the sum is off by `error` before it wraps around. */
  protected wrapped(vector: number, error: number): number {
    if (this.isModular) return error - this.range * Math.round(error / this.range);
    return error - this.overflowOf(this.exact[vector] + error);
  }

  /** Returns the mean of what it added. */
  protected addTo(values: Float64Array, term: Term, times: number): number {
    const weight = times * Number(weightOf(term));
    let count = 0;
    for (let index = 0; index < values.length / 32; index++) {
      let ones = 0;
      for (const product of term.products) {
        let all = -1;
        for (const input of product) all &= this.inputs[input][index];
        ones |= all;
      }
      for (; ones !== 0; ones &= ones - 1, count++) values[32 * index + 31 - Math.clz32(ones & -ones)] += weight;
    }
    this.visits += count;
    return (weight * count) / values.length;
  }
}

export class MeanErrors extends ErrorTable implements SumErrors {
  private readonly weights: Float64Array;
  private readonly isSquared: boolean;

  constructor(reference: Reference, sum: TermSum, metric: SumMetric, seed: number) {
    super(reference, sum, TUNING.terms.sampleVectors, (inputs) => vectorSource(reference.inputs, seed).fill(inputs));
    this.isSquared = metric === "mse";
    this.weights = this.exact.map(
      (y) => 1 / TUNING.terms.sampleVectors / (metric === "mred" ? Math.max(1, Math.abs(y)) : 1),
    );
  }

  exchange(removed: readonly Term[], added: readonly Term[]): number {
    let shift = 0;
    for (const term of removed) shift += this.addTo(this.errors, term, -1);
    for (const term of added) shift += this.addTo(this.errors, term, 1);
    return shift;
  }

  errorAt(offset: number): number {
    const { errors, weights, isSquared } = this;
    let total = 0;
    for (let vector = 0; vector < TUNING.terms.sampleVectors; vector++) {
      const error = this.wrapped(vector, errors[vector] + offset);
      total += weights[vector] * (isSquared ? error * error : Math.abs(error));
    }
    this.visits += TUNING.terms.sampleVectors;
    return total;
  }
}

/** Over every possible vector. Most changes are turned down by those that were worst before, at little cost. */
export class WorstErrors extends ErrorTable implements SumErrors {
  private readonly count: number;
  private readonly target: number;
  /** Changes that `errors` does not hold yet. */
  private readonly pending = new Map<Term, number>();
  private witnesses: number[] = [];

  constructor(reference: Reference, sum: TermSum, target: number) {
    const count = populationOf(reference.inputs, reference.exact.inputCount);
    const vectors = 2 ** Math.max(5, Math.ceil(Math.log2(count)));
    super(reference, sum, vectors, (inputs) => enumerate(reference.inputs, { inputs, vectors }).next());
    this.count = count;
    this.target = target;
  }

  exchange(removed: readonly Term[], added: readonly Term[]): number {
    const note = (term: Term, change: number) => {
      const times = (this.pending.get(term) ?? 0) + change;
      if (times === 0) this.pending.delete(term);
      else this.pending.set(term, times);
      return (change * Number(weightOf(term))) / 2;
    };
    let shift = 0;
    for (const term of removed) shift += note(term, -1);
    for (const term of added) shift += note(term, 1);
    return shift;
  }

  /** Exact near the target or below it, and otherwise a lower bound. */
  errorAt(offset: number): number {
    const changes = [...this.pending].map(([term, times]) => ({ term, weight: times * Number(weightOf(term)) }));
    let known = 0;
    for (const vector of this.witnesses) {
      let shift = offset;
      for (const { term, weight } of changes) if (this.isOn(term, vector)) shift += weight;
      known = Math.max(known, this.distanceAt(vector, shift));
    }
    this.visits += 8 * this.witnesses.length * changes.length;
    if (known > TUNING.terms.rejectAbove * this.target) return known;

    for (const [term, times] of this.pending) this.addTo(this.errors, term, times);
    this.pending.clear();
    let [worst, witness] = [0, 0];
    for (let vector = 0; vector < this.count; vector++) {
      const distance = this.distanceAt(vector, offset);
      if (distance > worst) [worst, witness] = [distance, vector];
    }
    this.visits += this.count;
    this.witnesses = [witness, ...this.witnesses.filter((other) => other !== witness)].slice(0, TUNING.terms.witnesses);
    return worst;
  }

  private isOn({ products }: Term, vector: number): boolean {
    return products.some((product) => product.every((input) => bitAt(this.inputs[input], vector)));
  }

  private distanceAt(vector: number, offset: number): number {
    return Math.abs(this.wrapped(vector, this.errors[vector] + offset));
  }
}
