// Where a sample's vectors come from. Only `mred` needs more than the input distribution itself.

import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { MIN_OPERAND_BITS, smallOperandSource } from "../../simulation/small-operands.ts";
import { type VectorSource, vectorSource } from "../../simulation/vectors.ts";
import type { Metric, Reference } from "../metrics.ts";
import { SmallResults } from "./small-results.ts";

export interface SourceParams {
  readonly seed: number;
  /** All that the sample will be asked for. Saying so lets it favour the inputs that matter to them. */
  readonly metrics?: readonly Metric[];
}

const isOnlyRelative = (metrics: readonly Metric[] = []) => metrics.length === 1 && metrics[0] === "mred";

/** The operands whose small values must be importance-sampled for these metrics. */
export function importanceOperands({ inputs, operands = [] }: Reference, metrics?: readonly Metric[]): Word[] {
  const isWatched = inputs.kind === "uniform" && isOnlyRelative(metrics);
  return isWatched ? operands.filter(({ bits }) => bits.length >= MIN_OPERAND_BITS) : [];
}

/** Independent vectors, as a confidence bound needs them. */
export function freshSource(reference: Reference, { seed, metrics }: SourceParams): VectorSource {
  const operands = importanceOperands(reference, metrics);
  return operands.length > 0 ? smallOperandSource(operands, seed) : vectorSource(reference.inputs, seed);
}

/** Gives steadier estimates than `freshSource`, but repeats some vectors: for searches, never for certificates. */
export function searchSource(reference: Reference, params: SourceParams): VectorSource {
  const fresh = freshSource(reference, params);
  return (isOnlyRelative(params.metrics) && SmallResults.of(reference)?.mixedInto(fresh)) || fresh;
}

/** A sample's bound says nothing of results too small for it, so under `mred` it is raised to what those cost. */
export function raisedBound(upperBound: number, reference: Reference, network: Network, metric: Metric): number {
  return metric === "mred" ? Math.max(upperBound, SmallResults.of(reference)?.errorOf(network) ?? 0) : upperBound;
}
