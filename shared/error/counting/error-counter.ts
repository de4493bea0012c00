import { type Network, sideBySide } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { type InputRows, type Page, vectorAt } from "../../simulation/vectors.ts";
import { ingredientsOf, isNumeric, type Metric, type Reference } from "../metrics.ts";
import { Comparison } from "./comparison.ts";
import { addMoments, type Extreme, emptyTotals, type Totals, type WordTotals } from "./totals.ts";

/** What to count. Each part costs time. */
export interface CountOptions {
  readonly metrics: readonly Metric[];
  /** The metrics' variances, which a confidence bound needs. */
  readonly spread?: boolean;
  readonly histogram?: boolean;
  readonly mostWrongBits?: boolean;
  /** How many failing inputs to keep. */
  readonly failing?: number;
  /** With `wce`: keep as failing only each page's worst input, where its error is above this. */
  readonly beyond?: bigint;
}

/** Above this width, squaring each vector's error is quicker than counting pairs of bits. */
const MAX_PAIRED_BITS = 48;

/** Adds up the errors of page after page. */
export class ErrorCounter {
  readonly totals: Totals;
  private readonly wanted: CountOptions;
  private readonly metrics: ReadonlySet<Metric>;
  private readonly readsWords: boolean;
  private readonly comparison: Comparison;
  private inputs: readonly Uint32Array[] = [];

  constructor(
    { exact, words }: Reference,
    wanted: CountOptions,
    comparison = new Comparison(exact.outputs.length, words),
  ) {
    this.wanted = wanted;
    this.metrics = new Set(wanted.metrics.flatMap(ingredientsOf));
    this.readsWords = wanted.histogram || wanted.metrics.some(isNumeric);
    this.comparison = comparison;
    this.totals = emptyTotals(exact.outputs.length, this.readsWords ? words : []);
  }

  add(page: Page, inputs: readonly Uint32Array[], exact: readonly Uint32Array[], got: readonly Uint32Array[]): void {
    const { comparison, totals } = this;
    this.inputs = inputs;
    comparison.load(exact, got, page);
    totals.vectors += page.count;
    totals.weight += comparison.countAll();
    const wrong = comparison.countWrong();
    // A histogram gives some inputs no weight, and a worst case covers those too.
    if (wrong === 0 && !(page.weights && comparison.hasWrong())) return;
    totals.wrong += wrong;
    this.addWrongBits();
    for (const [index, word] of totals.words.entries()) {
      comparison.selectWord(index);
      if (comparison.width > 0) this.addWord(word, index);
    }
    if (this.wanted.beyond !== undefined) return;
    for (let vector = 0; vector < page.count && this.hasRoomForFailing(); vector++) {
      if (comparison.isWrong(vector)) totals.failing.push(vectorAt(this.inputs, vector));
    }
  }

  private hasRoomForFailing(): boolean {
    return this.totals.failing.length < (this.wanted.failing ?? 0);
  }

  private addWrongBits(): void {
    const { comparison, totals, wanted } = this;
    if (this.metrics.has("nhd")) {
      for (let output = 0; output < totals.wrongAt.length; output++) {
        totals.wrongAt[output] += comparison.countWrongAt(output);
      }
    }
    const needsSpread = wanted.spread && this.metrics.has("nhd");
    if (needsSpread || wanted.mostWrongBits) comparison.selectWrongBits();
    if (needsSpread) addMoments(totals.wrongBits, comparison.sizeMoments());
    if (wanted.mostWrongBits) totals.mostWrongBits = this.largerOf(totals.mostWrongBits);
  }

  private addWord(word: WordTotals, index: number): void {
    const { comparison, metrics } = this;
    const { spread, histogram } = this.wanted;
    const { moments } = word;
    this.countBits(word.ones, metrics.has("bias") ? word.negativeOnes : undefined);
    if (metrics.has("wce")) word.worst = this.largerOf(word.worst, this.wanted.beyond);
    if (metrics.has("mred")) addMoments(moments.mred, comparison.relativeMoments(index));
    if (metrics.has("mse")) {
      if (spread || word.ones.length > MAX_PAIRED_BITS) addMoments(moments.mse, comparison.squareMoments());
      else this.countPairs(word.products);
    }
    if (spread && (metrics.has("med") || metrics.has("bias"))) addMoments(moments.med, comparison.sizeMoments());
    if (spread && metrics.has("nmed")) addMoments(moments.nmed, comparison.sizeMoments(-word.ones.length));
    if (histogram) {
      comparison.keepHighestBit();
      this.countBits(word.highest, word.negativeHighest);
    }
  }

  private countBits(all: Float64Array, negative?: Float64Array): void {
    for (let bit = 0; bit < this.comparison.width; bit++) {
      all[bit] += this.comparison.countBits(bit);
      if (negative) negative[bit] += this.comparison.countNegative(bit);
    }
  }

  private countPairs(products: Float64Array): void {
    for (let bit = 0; bit < this.comparison.width; bit++) {
      products[2 * bit] += this.comparison.countBits(bit);
      for (let lower = 0; lower < bit; lower++) products[bit + lower + 1] += this.comparison.countBits(bit, lower);
    }
  }

  private largerOf(known: Extreme, failsAbove?: bigint): Extreme {
    const { size, vector } = this.comparison.largest();
    if (size > (failsAbove ?? size) && this.hasRoomForFailing())
      this.totals.failing.push(vectorAt(this.inputs, vector));
    return size > known.size ? { size, input: vectorAt(this.inputs, vector) } : known;
  }
}

export function checkSamePorts(exact: Network, network: Network): void {
  if (exact.inputCount !== network.inputCount || exact.outputs.length !== network.outputs.length) {
    throw new RangeError("the networks differ in their numbers of inputs or outputs");
  }
}

/** Simulates a network beside its reference. Hand it to `draw` or `enumerate`, and their pages to `run`. */
export class MiterSimulator implements InputRows {
  readonly vectors = PAGE_VECTORS;
  readonly inputs: readonly Uint32Array[];
  private readonly simulator: Simulator;
  private readonly tally: ErrorCounter;

  constructor(reference: Reference, network: Network, wanted: CountOptions) {
    checkSamePorts(reference.exact, network);
    this.simulator = new Simulator(sideBySide(reference.exact, network), { vectors: PAGE_VECTORS });
    this.inputs = this.simulator.inputs;
    this.tally = new ErrorCounter(reference, wanted);
  }

  /** Returns the totals of all pages so far. */
  run(pages: Iterable<Page>): Totals {
    const { outputs } = this.simulator;
    const exact = outputs.slice(0, outputs.length / 2);
    const approximate = outputs.slice(outputs.length / 2);
    for (const page of pages) {
      this.simulator.run();
      this.tally.add(page, this.inputs, exact, approximate);
    }
    return this.tally.totals;
  }
}
