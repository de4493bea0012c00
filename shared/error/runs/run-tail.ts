// What a sample of runs may have missed, where a word is too wide for a distribution-free bound.
import { Random } from "../../base/random.ts";
import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import type { PortStimulus } from "../../simulation/runs.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { bitCount, vectorSource } from "../../simulation/vectors.ts";
import { type MeanMetric, wordRange } from "../certification/bounds.ts";
import type { RunReference } from "../metrics.ts";
import { writePatterns } from "../sampling/directed-vectors.ts";
import { RunMiter } from "./run-miter.ts";

const HUNTED_CYCLES = 64;
/** What no sample of n shows happens less than about three times in n. */
const UNSEEN_EVENTS = 3;
/** The end of a word's range is the share 2^-k of it. */
const END_BITS = 14;
/** A sum that wraps is spread evenly. Values that crowd the end are held there, as by saturation, and are sampled. */
const MAX_DENSITY = 2;
/** With this many expected wraps, the sample has shown their part of the error. */
const SAMPLED_WRAPS = 100;

/**
 * Inputs with extremes, small values and long carries, which random runs lack. Half of the runs keep one pattern in all
 * their cycles, and some of their single bits too, so that sums stay near 0 or climb to their top.
 */
export function directedStimulus({ operands = [], runs }: RunReference, seed: number): PortStimulus {
  const changing = new Random(seed);
  const source = vectorSource({ kind: "uniform" }, changing.seed());
  const lastingSeed = changing.seed();
  return (ports) => {
    const words = operands.filter(({ bits }) => bits[0] < ports.length);
    const numbers = words.filter(({ bits }) => bits.length > 1);
    const lone = words.filter(({ bits }) => bits.length === 1).map(({ bits }) => ports[bits[0]]);
    const lasting = new Random(lastingSeed);
    source.fill(ports);
    for (let at = 0; at < ports[0].length; at++) {
      writePatterns(ports, at, numbers, at % 2 === 0 ? lasting : changing);
      for (const row of at % 2 === 0 ? lone : []) row[at] = lasting.pick([0, -1, row[at], row[at]]);
    }
    for (const { input, level } of runs.resets) ports[input].fill(level ? 0 : -1);
  };
}

/** What the largest error of directed runs adds to the mean, if it is just too rare for a sample of so many cycles. */
export function huntedTail(
  reference: RunReference,
  network: Network,
  metric: MeanMetric,
  cycles: number,
  seed: number,
) {
  const { runs } = reference;
  const brief = runs.cycles > HUNTED_CYCLES ? { ...reference, runs: { ...runs, cycles: HUNTED_CYCLES } } : reference;
  const miter = new RunMiter(brief, network, { metrics: [metric], lanes: PAGE_VECTORS });
  miter.add({ count: PAGE_VECTORS, stimulus: directedStimulus(brief, seed) });
  return unseenShare(miter.peakOf(metric), cycles);
}

export const unseenShare = (error: number, cycles: number) => (UNSEEN_EVENTS * error) / cycles;

/** Counts how densely the exact words lie at the ends of their ranges, where a small error wraps around. */
export class WrapCounter {
  private readonly words: readonly Word[];
  private readonly counts: number[];
  private vectors = 0;

  constructor(words: readonly Word[]) {
    this.words = words;
    this.counts = words.map(() => 0);
  }

  readonly add = (exact: readonly Uint32Array[], vectors: number): void => {
    this.vectors += vectors;
    this.words.forEach(({ bits, signed, modular }, word) => {
      if (modular || bits.length <= END_BITS) return;
      const top = bits.slice(-END_BITS).map((bit) => exact[bit]);
      for (let at = 0; at < vectors / 32; at++) {
        const highest = top[END_BITS - 1][at];
        // Unsigned: all ones. Signed: all bits are the opposite of the sign, which is either end.
        let atEnd = signed ? -1 : highest;
        for (let bit = END_BITS - 2; bit >= 0 && atEnd !== 0; bit--) atEnd &= top[bit][at] ^ (signed ? highest : 0);
        this.counts[word] += bitCount(atEnd) / (signed ? 2 : 1);
      }
    });
  };

  /** What the wraps that the sample is too small for add to a metric, given each word's mean distance. */
  tailOf(metric: MeanMetric, distances: readonly number[]): number {
    const tails = this.words.map((word, at) => {
      const density = Math.min(MAX_DENSITY, (this.counts[at] / this.vectors) * 2 ** END_BITS);
      const chance = (density * distances[at]) / 2 ** word.bits.length;
      return chance === 0 || chance * this.vectors > SAMPLED_WRAPS ? 0 : chance * wordRange(word, metric);
    });
    return Math.max(0, ...tails);
  }
}
