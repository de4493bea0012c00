// Where a sample's vectors come from. Only `mred` needs more than the input distribution itself.

import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { MIN_OPERAND_BITS, smallOperandSource } from "../../simulation/small-operands.ts";
import { packInto, type VectorSource, vectorSource } from "../../simulation/vectors.ts";
import { MAX_WITNESSES, type Metric, type Reference, type Witness } from "../metrics.ts";
import { SmallResults } from "./small-results.ts";

export interface SourceParams {
  readonly seed: number;
  /** All that the sample will be asked for. Saying so lets it favour the inputs that matter to them. */
  readonly metrics?: readonly Metric[];
}

/** The relative error that a witness counts when it recurs: over a page, an `mred` of 1%. */
const WITNESS_ERROR = 40;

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
  const source = (isOnlyRelative(params.metrics) && SmallResults.of(reference)?.mixedInto(fresh)) || fresh;
  return reference.witnesses?.length ? withWitnesses(source, reference.witnesses) : source;
}

/**
 * Each page ends in the witnesses. Their errors are so large that any of them puts a sample over the limit. Under
 * `mred` they are weighed down to do only that, since even a result of 0 counts 1 there.
 */
function withWitnesses(source: VectorSource, all: readonly Witness[]): VectorSource {
  const witnesses = all.slice(-MAX_WITNESSES);
  const mask = ~(-2 << (witnesses.length - 1));
  const elements = Array.from(witnesses[0].input, () => new Uint32Array(1));
  packInto(
    elements,
    witnesses.map(({ input }) => input),
  );
  return {
    fill(rows) {
      const likelihoods = source.fill(rows);
      const last = rows[0].length - 1;
      for (const [input, row] of rows.entries()) row[last] = (row[last] & ~mask) | elements[input][0];
      return (outputs) => {
        const weights = likelihoods?.(outputs) ?? new Float64Array(32 * rows[0].length).fill(1);
        for (const [at, { error }] of witnesses.entries()) weights[32 * last + at] = Math.min(1, WITNESS_ERROR / error);
        return weights;
      };
    },
  };
}

/** A sample's bound says nothing of results too small for it, so under `mred` it is raised to what those cost. */
export function raisedBound(upperBound: number, reference: Reference, network: Network, metric: Metric): number {
  return metric === "mred" ? Math.max(upperBound, SmallResults.of(reference)?.errorOf(network) ?? 0) : upperBound;
}
