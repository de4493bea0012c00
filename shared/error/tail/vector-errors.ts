import { type Network, sideBySide } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { likelihoodOf } from "../../simulation/small-operands.ts";
import { type InputRows, shapedBitsIn, vectorAt } from "../../simulation/vectors.ts";
import { workPerVector } from "../certification/sampling-plan.ts";
import { Comparison } from "../counting/comparison.ts";
import type { InputVector } from "../counting/totals.ts";
import type { Metric, Reference } from "../metrics.ts";
import { importanceOperands } from "../sampling/sources.ts";

/** What filling a page and reading its errors costs beside the simulation. */
const PAGE_WORK = 0.1;

/** Simulates pages of vectors, and tells what each vector counts under a numeric metric, in its worst word. */
export class VectorErrors implements InputRows {
  readonly vectors = PAGE_VECTORS;
  readonly inputs: readonly Uint32Array[];
  /** Of one page. */
  readonly work: number;
  private readonly reference: Reference;
  private readonly metric: Metric;
  private readonly simulator: Simulator;
  private readonly comparison: Comparison;
  private readonly errors = new Float64Array(PAGE_VECTORS);
  /** The chance of a vector under the input distribution, against a uniform one. */
  readonly densityOf: (input: InputVector) => number;
  /** What a certificate's sample multiplies a vector's error by: less than 1 where it favours the vector. */
  readonly likelihoodOf: (input: InputVector) => number;

  constructor(reference: Reference, network: Network, metric: Metric) {
    this.reference = reference;
    this.metric = metric;
    this.simulator = new Simulator(sideBySide(reference.exact, network), { vectors: PAGE_VECTORS });
    this.inputs = this.simulator.inputs;
    this.comparison = new Comparison(network.outputs.length, reference.words);
    this.work = PAGE_WORK + PAGE_VECTORS * workPerVector(reference, network, metric);
    const shaped = shapedBitsIn(reference.inputs);
    this.densityOf = (input) =>
      shaped.reduce((density, { bits, probabilities }) => {
        const pattern = bits.reduce((sum, bit, place) => sum | (input[bit] << place), 0);
        return density * probabilities[pattern] * probabilities.length;
      }, 1);
    this.likelihoodOf = likelihoodOf(importanceOperands(reference, [metric]));
  }

  /** Of the vectors in the rows. The next call overwrites the result. */
  evaluate(): Float64Array {
    const { simulator, comparison, errors, metric } = this;
    const { outputs } = simulator;
    simulator.run();
    comparison.load(outputs.slice(0, outputs.length / 2), outputs.slice(outputs.length / 2), { count: PAGE_VECTORS });
    errors.fill(0);
    for (const [index, { bits }] of this.reference.words.entries()) {
      comparison.selectWord(index);
      if (comparison.width === 0) continue;
      if (metric === "mred") comparison.relativeMoments(index);
      else if (metric === "mse" || metric === "variance") comparison.squareMoments();
      else comparison.sizeMoments(metric === "nmed" ? -bits.length : 0);
      const { values } = comparison;
      for (let vector = 0; vector < PAGE_VECTORS; vector++) errors[vector] = Math.max(errors[vector], values[vector]);
    }
    return errors;
  }

  inputAt(vector: number): InputVector {
    return vectorAt(this.inputs, vector);
  }
}
