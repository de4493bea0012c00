// Runs two clocked circuits side by side, and adds up the error at their ports run by run.
import type { Network } from "../../circuit/network.ts";
import { type BatchOptions, lanesFor, type RunBatch, RunSimulator, runBatches } from "../../simulation/runs.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import type { ErrorSample, MeanMetric } from "../certification/bounds.ts";
import { Comparison, type Moments } from "../counting/comparison.ts";
import { checkSamePorts, ErrorCounter } from "../counting/error-counter.ts";
import { roundUp, type Totals } from "../counting/totals.ts";
import { ingredientsOf, isNumeric, type Metric, type RunReference } from "../metrics.ts";
import { lastCycleOf, runMeans, withoutExactPorts } from "./unrolling.ts";

type SummedMetric = Exclude<MeanMetric, "variance">;

/** One metric of one word: its sums over the cycles of each present run, and the moments of all runs' two means. */
class Channel {
  readonly metric: SummedMetric;
  readonly word: number;
  /** The most that one cycle counted. */
  peak = 0;
  readonly moments: readonly Moments[] = [0, 1].map(() => ({ sum: 0, squares: 0, largest: 0 }));
  private readonly first: Float64Array;
  private readonly middle: Float64Array;
  private readonly final: Float64Array;

  constructor(metric: SummedMetric, word: number, lanes: number) {
    this.metric = metric;
    this.word = word;
    [this.first, this.middle, this.final] = [0, 1, 2].map(() => new Float64Array(lanes));
  }

  /** `values` holds the cycles from `from` to `to`, one after another. */
  add(values: Float64Array, from: number, to: number, last: number): void {
    for (let cycle = from; cycle <= to; cycle++) {
      const sums = cycle === 0 ? this.first : cycle === last ? this.final : this.middle;
      const offset = (cycle - from) * sums.length;
      for (let run = 0; run < sums.length; run++) sums[run] += values[offset + run];
    }
  }

  endRuns(count: number, last: number, cycles: number, unit: number): void {
    const { first, middle, final, moments } = this;
    for (let run = 0; run < count; run++) {
      const means = runMeans(first[run], middle[run], final[run], last, cycles);
      for (let at = 0; at < means.length; at++) {
        const mean = means[at] * unit;
        moments[at].sum += mean;
        moments[at].squares += mean * mean;
        moments[at].largest = Math.max(moments[at].largest, Math.abs(mean));
      }
    }
    for (const sums of [first, middle, final]) sums.fill(0);
  }
}

export interface RunMiterOptions {
  readonly metrics: readonly Metric[];
  readonly lanes: number;
  /** Also counts `totals`: histograms and the like, of the cycles from 1. */
  readonly hasDetails?: boolean;
}

export class RunMiter {
  /** The runs so far. */
  count = 0;
  readonly lanes: number;
  private readonly reference: RunReference;
  private readonly last: number;
  private readonly simulator: RunSimulator;
  private readonly comparison: Comparison;
  private readonly channels: readonly Channel[];
  private readonly seeksWorst: boolean;
  private readonly counter?: ErrorCounter;
  /** The exact and the approximate ports, of as many cycles as fill a page. */
  private readonly pages: readonly (readonly Uint32Array[])[];
  private worst = 0n;

  constructor(reference: RunReference, network: Network, { metrics, lanes, hasDetails }: RunMiterOptions) {
    const { exact, runs, words } = reference;
    checkSamePorts(exact, network);
    this.reference = reference;
    this.lanes = lanes;
    this.last = lastCycleOf(reference, network);
    const pair = [exact, network].map((logic) => withoutExactPorts(logic, runs));
    this.simulator = new RunSimulator(pair, runs, lanes);
    this.pages = this.simulator.outputs.map((rows) =>
      lanes === PAGE_VECTORS ? rows : rows.map(() => new Uint32Array(PAGE_VECTORS / 32)),
    );
    this.comparison = new Comparison(this.pages[0].length, words);
    this.seeksWorst = metrics.includes("wce");
    this.channels = [...new Set(metrics.flatMap(ingredientsOf))].flatMap((metric) =>
      metric === "wce"
        ? []
        : (isNumeric(metric) ? [...words.keys()] : [-1]).map((word) => new Channel(metric, word, lanes)),
    );
    const ports = { ...exact, outputs: exact.outputs.slice(0, this.pages[0].length) };
    const details = { metrics, histogram: true, mostWrongBits: true };
    if (hasDetails) this.counter = new ErrorCounter({ ...reference, exact: ports }, details, this.comparison);
  }

  /** Present with `hasDetails`. */
  get totals(): Totals {
    return (this.counter as ErrorCounter).totals;
  }

  /** `onPage` sees the exact ports. */
  add({ count, stimulus }: RunBatch, onPage?: (exact: readonly Uint32Array[], vectors: number) => void): void {
    const { simulator, pages, lanes, last } = this;
    let from = 0;
    for (const cycle of simulator.run(stimulus, last)) {
      if (lanes < PAGE_VECTORS) {
        const offset = ((cycle - from) * lanes) / 32;
        for (const [side, rows] of simulator.outputs.entries())
          for (let port = 0; port < rows.length; port++) pages[side][port].set(rows[port], offset);
      }
      const vectors = (cycle - from + 1) * lanes;
      if (vectors < PAGE_VECTORS && cycle < last) continue;
      this.addPage(from, cycle, count);
      onPage?.(pages[0], vectors);
      from = cycle + 1;
    }
    for (const channel of this.channels) channel.endRuns(count, last, this.reference.runs.cycles, this.unitOf(channel));
    this.count += count;
  }

  /** One for each word and each way to read a run. */
  samplesOf(metric: MeanMetric): ErrorSample[] {
    if (metric === "variance") {
      const biases = this.samplesOf("bias");
      return this.samplesOf("mse").map((squares, at) => ({
        ...squares,
        mean: Math.max(0, squares.mean - biases[at].mean ** 2),
        bias: biases[at],
      }));
    }
    const { count } = this;
    return this.channelsOf(metric).flatMap((channel) =>
      channel.moments.map(({ sum, squares, largest }) => ({
        count,
        mean: Math.abs(sum) / count,
        variance: Math.max(0, (squares - sum ** 2 / count) / Math.max(1, count - 1)),
        // A sample without errors is treated as if it could have had one of 1 throughout a run.
        largest: largest || (this.isExact(channel) ? 0 : this.unitOf(channel) * 2 ** this.exponentOf(channel)),
      })),
    );
  }

  /** Of the worst word. `bias` keeps its sign. */
  errorOf(metric: Metric): number {
    if (metric === "wce") return roundUp(this.worst);
    const means =
      metric === "variance"
        ? this.samplesOf(metric).map(({ mean }) => mean)
        : this.channelsOf(metric).flatMap(({ moments }) => moments.map(({ sum }) => sum / this.count));
    return means.reduce((worst, mean) => (Math.abs(mean) <= Math.abs(worst) ? worst : mean), 0);
  }

  /** The most that a single cycle counted under the metric. */
  peakOf(metric: MeanMetric): number {
    const peaks = this.channelsOf(metric === "variance" ? "mse" : metric).map((each) => each.peak * this.unitOf(each));
    return Math.max(0, ...peaks);
  }

  private isExact({ word }: Channel): boolean {
    const { words, runs } = this.reference;
    return word >= 0 && words[word].bits.every((port) => runs.exactPorts?.includes(port));
  }

  private channelsOf(metric: SummedMetric): Channel[] {
    return this.channels.filter((channel) => channel.metric === metric);
  }

  /** `nmed` is scaled before it is summed, since a word may be too wide for a double. */
  private exponentOf({ metric, word }: Channel): number {
    return metric === "nmed" ? -this.reference.words[word].bits.length : 0;
  }

  private unitOf(channel: Channel): number {
    if (channel.metric === "nmed") return 1 / (1 - 2 ** this.exponentOf(channel));
    return channel.metric === "nhd" ? 1 / this.pages[0].length : 1;
  }

  private addPage(from: number, to: number, runCount: number): void {
    const { comparison, pages, lanes, last } = this;
    const count = (to - from + 1) * lanes;
    if (this.counter) {
      const weights = new Float64Array(count);
      for (let cycle = Math.max(from, 1); cycle <= to; cycle++) {
        const weight = cycle === last ? this.reference.runs.cycles - last + 1 : 1;
        weights.fill(weight, (cycle - from) * lanes, (cycle - from) * lanes + runCount);
      }
      this.counter.add({ count, weights }, [], pages[0], pages[1]);
    }
    comparison.load(pages[0], pages[1], { count });
    if (comparison.countWrong() === 0) return;
    for (const channel of this.channels) {
      if (channel.word < 0) comparison.selectWrongBits();
      else comparison.selectWord(channel.word);
      if (comparison.width === 0) continue;
      channel.peak = Math.max(channel.peak, this.findValues(channel));
      channel.add(comparison.values, from, to, last);
    }
    for (let word = 0; this.seeksWorst && word < this.reference.words.length; word++) {
      comparison.selectWord(word);
      const { size } = comparison.largest();
      if (size > this.worst) this.worst = size;
    }
  }

  /** Leaves what each vector counts in the comparison's `values`, and returns the most. */
  private findValues(channel: Channel): number {
    const { comparison } = this;
    const { metric, word } = channel;
    if (metric === "mse") return comparison.squareMoments().largest;
    if (metric === "mred") return comparison.relativeMoments(word).largest;
    const { largest } = comparison.sizeMoments(this.exponentOf(channel));
    if (metric === "bias") comparison.applySigns();
    if (metric !== "er") return largest;
    const { values } = comparison;
    for (let vector = 0; vector < values.length; vector++) values[vector] = Math.min(values[vector], 1);
    return 1;
  }
}

export type RunSampling = Omit<RunMiterOptions & BatchOptions, "lanes">;

/** So many drawn runs, or those of a trace. */
export function sampleRuns(reference: RunReference, network: Network, sampling: RunSampling): RunMiter {
  const { inputs, runs } = reference;
  const lanes = lanesFor(inputs.kind === "recorded" ? inputs.count / runs.cycles : sampling.count);
  const miter = new RunMiter(reference, network, { ...sampling, lanes });
  for (const batch of runBatches(runs, inputs, { ...sampling, lanes })) miter.add(batch);
  return miter;
}
