// The function that a cover must match, as a table with a row for each input vector.

import type { Network } from "../../circuit/network.ts";
import type { Pla } from "../../formats/pla/reader.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { bitAt, enumerate } from "../../simulation/vectors.ts";
import { type Cube, cubesOfPla, valuesOf } from "./cubes.ts";

const MAX_INPUTS = 20;
const MAX_OUTPUTS = 32;

export interface Specification {
  readonly inputCount: number;
  readonly outputCount: number;
  /** For each vector, the outputs that must be 1. */
  readonly required: Int32Array;
  /** For each vector, the outputs that may be 1. */
  readonly allowed: Int32Array;
  readonly probabilities: Float64Array;
}

export function tooLargeReason(inputCount: number, outputCount: number): string | undefined {
  if (inputCount <= MAX_INPUTS && outputCount <= MAX_OUTPUTS) return undefined;
  return `it takes at most ${MAX_INPUTS} inputs and ${MAX_OUTPUTS} outputs, not ${inputCount} and ${outputCount}`;
}

const equallyLikely = (inputCount: number) => new Float64Array(2 ** inputCount).fill(2 ** -inputCount);
const numberAt = (rows: readonly Uint32Array[], at: number) =>
  rows.reduce((number, row, bit) => number | (bitAt(row, at) << bit), 0);

export function specifyNetwork(network: Network, inputs: InputDistribution = { kind: "uniform" }): Specification {
  const { inputCount } = network;
  const simulator = new Simulator(network, { vectors: PAGE_VECTORS });
  const required = new Int32Array(2 ** inputCount);
  let vector = 0;
  for (const { count } of enumerate({ kind: "uniform" }, simulator)) {
    simulator.run();
    for (let at = 0; at < count; at++) required[vector++] = numberAt(simulator.outputs, at);
  }
  const weights = new Float64Array(required.length);
  for (const page of enumerate(inputs, simulator)) {
    for (let at = 0; at < page.count; at++) weights[numberAt(simulator.inputs, at)] += page.weights?.[at] ?? 1;
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  const probabilities = weights.map((weight) => weight / total);
  return { inputCount, outputCount: network.outputs.length, required, allowed: required, probabilities };
}

/** Keeps the don't cares, which a network cannot. */
export function specifyPla(pla: Pla): Specification {
  const inputCount = pla.inputs.length;
  const [on, off, open] = (["1", "0", "-"] as const).map((set) => valuesOf(cubesOfPla(pla, set), inputCount));
  const allOutputs = -1 >>> (32 - pla.outputs.length);
  const ones = pla.type.includes("f") ? on : off.map((outputs) => allOutputs & ~outputs);
  const notZeros = pla.type.includes("r") ? off.map((outputs) => allOutputs & ~outputs) : on;
  return {
    inputCount,
    outputCount: pla.outputs.length,
    required: ones.map((outputs, vector) => outputs & ~open[vector]),
    allowed: notZeros.map((outputs, vector) => outputs | ones[vector] | open[vector]),
    probabilities: equallyLikely(inputCount),
  };
}

export function isWrongAt({ required, allowed }: Specification, vector: number, outputs: number): boolean {
  return ((required[vector] & ~outputs) | (outputs & ~allowed[vector])) !== 0;
}

/** Counted afresh from the cubes, over every vector. */
export function errorOfCover(specification: Specification, cubes: readonly Cube[]): { rate: number; wrong: number[] } {
  const values = valuesOf(cubes, specification.inputCount);
  const wrong = [...values.keys()].filter((vector) => isWrongAt(specification, vector, values[vector]));
  return { rate: wrong.reduce((sum, vector) => sum + specification.probabilities[vector], 0), wrong };
}
