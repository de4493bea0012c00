import { type Term, type TermSum, weightOf } from "../../arithmetic/terms.ts";
import type { Reference } from "../../error/metrics.ts";
import { vectorSource } from "../../simulation/vectors.ts";

export const SAMPLE_VECTORS = 4096;
const ROW_LENGTH = SAMPLE_VECTORS / 32;

export type SumMetric = "med" | "mse" | "mred";

/** The error of a changing sum of terms, kept as a number for each vector of a sample. No gate is simulated. */
export class SumSample {
  private readonly inputs: readonly Uint32Array[];
  private readonly exact = new Float64Array(SAMPLE_VECTORS);
  private readonly weights = new Float64Array(SAMPLE_VECTORS).fill(1 / SAMPLE_VECTORS);
  private readonly errors = new Float64Array(SAMPLE_VECTORS);
  private readonly isSquared: boolean;
  private readonly least: number;
  private readonly range: number;

  /** It starts from the exact sum. */
  constructor(reference: Reference, sum: TermSum, metric: SumMetric, seed: number) {
    this.inputs = Array.from({ length: reference.exact.inputCount }, () => new Uint32Array(ROW_LENGTH));
    vectorSource(reference.inputs, seed).fill(this.inputs);
    this.isSquared = metric === "mse";
    this.range = 2 ** sum.width;
    this.least = reference.words[0].signed ? -this.range / 2 : 0;
    this.exact.fill(Number(sum.constant));
    for (const term of sum.terms) this.addTo(this.exact, term, 1);
    this.exact.forEach((value, vector) => {
      this.exact[vector] -= this.range * Math.floor((value - this.least) / this.range);
      if (metric === "mred") this.weights[vector] /= Math.max(1, Math.abs(this.exact[vector]));
    });
  }

  /** Returns by how much the mean of the sum has moved. */
  exchange(removed: readonly Term[], added: readonly Term[]): number {
    let shift = 0;
    for (const term of removed) shift += this.addTo(this.errors, term, -1);
    for (const term of added) shift += this.addTo(this.errors, term, 1);
    return shift;
  }

  /** The metric, with `offset` added to the sum. */
  errorAt(offset: number): number {
    const { exact, errors, weights, least, range, isSquared } = this;
    const end = least + range;
    let total = 0;
    for (let vector = 0; vector < SAMPLE_VECTORS; vector++) {
      let error = errors[vector] + offset;
      const value = exact[vector] + error;
      if (value < least || value >= end) error -= range * Math.floor((value - least) / range);
      total += weights[vector] * (isSquared ? error * error : Math.abs(error));
    }
    return total;
  }

  private addTo(values: Float64Array, term: Term, sign: number): number {
    const weight = sign * Number(weightOf(term));
    let count = 0;
    for (let index = 0; index < ROW_LENGTH; index++) {
      let ones = 0;
      for (const product of term.products) {
        let all = -1;
        for (const input of product) all &= this.inputs[input][index];
        ones |= all;
      }
      for (; ones !== 0; ones &= ones - 1, count++) values[32 * index + 31 - Math.clz32(ones & -ones)] += weight;
    }
    return (weight * count) / SAMPLE_VECTORS;
  }
}
