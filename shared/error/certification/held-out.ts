// A search fits itself to recorded vectors. Some are kept from it, to show how its result does on others like them.
import { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import { bitAt, vectorAt } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { roundUp, worstCaseOf } from "../counting/totals.ts";
import type { Metric, RecordedErrors, Reference } from "../metrics.ts";
import { directedPages } from "../sampling/directed-vectors.ts";
import { estimateError } from "../sampling/estimate.ts";

type Recorded = Extract<InputDistribution, { kind: "recorded" }>;

export const DEFAULT_HOLD_OUT = 0.2;
const DIRECTED_PAGES = 64;

export interface RecordedSplit {
  readonly searched: Recorded;
  readonly heldOut: Recorded;
}

function hasEveryInput({ count, rows }: Recorded): boolean {
  if (count < 2 ** rows.length) return false;
  const seen = new Uint8Array(2 ** rows.length);
  for (let vector = 0; vector < count; vector++)
    seen[vectorAt(rows, vector).reduce((sum, bit) => 2 * sum + bit, 0)] = 1;
  return !seen.includes(0);
}

/** The vectors held out: none where they are every input, or too few to spare one. */
export function heldOutCount(inputs: InputDistribution, share: number, cycles?: number): number {
  if (inputs.kind === "recorded" && cycles) return cycles * Math.floor(share * Math.floor(inputs.count / cycles));
  return inputs.kind === "recorded" && !hasEveryInput(inputs) ? Math.floor(share * inputs.count) : 0;
}

/**
 * At random, as files are often sorted, and the same in every job. Each part keeps its order. Of a trace that is run,
 * the end is held out.
 */
export function splitRecorded(inputs: InputDistribution, heldOut: number, isRun = false): RecordedSplit | undefined {
  if (inputs.kind !== "recorded" || heldOut === 0) return undefined;
  const all = Int32Array.from({ length: inputs.count }, (_, vector) => vector);
  const order = isRun ? all.reverse() : new Random(0).shuffle(all);
  const partOf = (vectors: Int32Array): Recorded => {
    const rows = inputs.rows.map((row) => {
      const part = new Uint32Array(Math.ceil(vectors.length / 32));
      for (let at = 0; at < vectors.length; at++) part[at >> 5] |= bitAt(row, vectors[at]) << at;
      return part;
    });
    return { kind: "recorded", count: vectors.length, rows };
  };
  return { heldOut: partOf(order.slice(0, heldOut).sort()), searched: partOf(order.slice(heldOut).sort()) };
}

export function errorOn(inputs: Recorded, reference: Reference, network: Network, metric: Metric): number {
  return estimateError({ ...reference, inputs }, network, metric, { vectors: inputs.count, seed: 0 });
}

export function recordedErrors(
  reference: Reference,
  network: Network,
  metric: Metric,
  split?: RecordedSplit,
): RecordedErrors {
  const heldOut = split && { vectors: split.heldOut.count, error: errorOn(split.heldOut, reference, network, metric) };
  if (metric !== "wce" || reference.runs) return { heldOut };
  const miter = new MiterSimulator(reference, network, { metrics: [metric] });
  const totals = miter.run(directedPages(miter, reference.operands ?? [], { pages: DIRECTED_PAGES, seed: 0 }));
  return { heldOut, onAnyInput: roundUp(worstCaseOf(totals).size) };
}
