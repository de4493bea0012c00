import type { Network } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { draw, enumerate, type InputRows, type Page, populationOf } from "../../simulation/vectors.ts";
import { Comparison } from "../counting/comparison.ts";
import { checkSamePorts, ErrorCounter, MiterSimulator } from "../counting/error-counter.ts";
import { errorOf } from "../counting/totals.ts";
import { hasRuns, type Metric, type Reference } from "../metrics.ts";
import { sampleRuns } from "../runs/run-miter.ts";
import { type SourceParams, searchSource } from "./sources.ts";

export interface Sampling extends SourceParams {
  /** If there are no more possible inputs than this, each is tried once instead. */
  readonly vectors: number;
}

export function coversAllInputs({ inputs, exact }: Reference, vectors: number): boolean {
  return populationOf(inputs, exact.inputCount) <= vectors;
}

export function samplePages(
  reference: Reference,
  rows: InputRows,
  { vectors, ...params }: Sampling,
  sourceOf = searchSource,
): Iterable<Page> {
  if (coversAllInputs(reference, vectors)) return enumerate(reference.inputs, rows);
  return draw(sourceOf(reference, params), rows, vectors);
}

/** One metric on a sample, with no margin: for steering a search. `bias` comes as its magnitude. */
export function estimateError(reference: Reference, network: Network, metric: Metric, sampling: Sampling): number {
  if (hasRuns(reference)) {
    const { vectors: count, seed } = sampling;
    return Math.abs(sampleRuns(reference, network, { metrics: [metric], count, seed }).errorOf(metric));
  }
  const bench = new MiterSimulator(reference, network, { metrics: [metric] });
  return Math.abs(errorOf(bench.run(samplePages(reference, bench, { ...sampling, metrics: [metric] })), metric));
}

export interface StoredPage extends Page {
  readonly inputs: readonly Uint32Array[];
  readonly exact: readonly Uint32Array[];
}

/** A sample's inputs, and the exact outputs on them. */
export function storeSample(reference: Reference, sampling: Sampling): StoredPage[] {
  const simulator = new Simulator(reference.exact, { vectors: PAGE_VECTORS });
  const copy = (rows: readonly Uint32Array[]) => rows.map((row) => row.slice());
  return Array.from(samplePages(reference, simulator, sampling), (page) => {
    simulator.run();
    return { ...page, inputs: copy(simulator.inputs), exact: copy(simulator.outputs) };
  });
}

/** `estimateError` for many candidates: it holds one sample and the exact outputs on it. */
export class ErrorEvaluator {
  private readonly reference: Reference;
  private readonly comparison: Comparison;
  private readonly pages: readonly StoredPage[];

  constructor(reference: Reference, sampling: Sampling) {
    this.reference = reference;
    this.comparison = new Comparison(reference.exact.outputs.length, reference.words);
    this.pages = storeSample(reference, sampling);
  }

  estimate(network: Network, metric: Metric): number {
    checkSamePorts(this.reference.exact, network);
    const simulator = new Simulator(network, { vectors: PAGE_VECTORS });
    const tally = new ErrorCounter(this.reference, { metrics: [metric] }, this.comparison);
    for (const page of this.pages) {
      for (const [input, row] of page.inputs.entries()) simulator.inputs[input].set(row);
      simulator.run();
      tally.add(page, page.inputs, page.exact, simulator.outputs);
    }
    return Math.abs(errorOf(tally.totals, metric));
  }
}
