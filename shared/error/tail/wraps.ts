// Near the wrap of a sum, a small error becomes one of nearly the word's whole range, too rarely for any sample. But a
// wrap is only the last of many carries: how often an error carries out of the low bits can be sampled, and the share
// of those carries that go all the way can be counted.
import { bitLength } from "../../base/numbers.ts";
import type { Word } from "../../circuit/circuit.ts";
import { type Network, withOutputs } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { bitCount, draw, vectorSource } from "../../simulation/vectors.ts";
import { magnitudeOf, variablesOf } from "../algebra/polynomial.ts";
import { normalFormOf, periodOf, type WordDifference } from "../algebra/word-difference.ts";
import { binomialBound } from "../certification/statistics.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import type { Metric, Reference } from "../metrics.ts";

/** The ends of a word's range are where this many top bits are all alike. */
const END_BITS = 8;
const DENSITY_VECTORS = 2 ** 18;
/** Below this, the sample that measures it has too few hits. */
const MIN_DENSITY = 1 / 16;
const CARRY_VECTORS = 2 ** 21;
/** Sums of products of up to so many input bits count as arithmetic. */
const MAX_DEGREE = 3;

export interface Wrap {
  /** The error on the circle is below half of 2^lowBits. */
  readonly lowBits: number;
  /** How likely the word is to be at an end of its range, against a uniform one. */
  readonly density: number;
  /** Whether that is counted, and not estimated. */
  readonly isProved: boolean;
}

const densities = new WeakMap<Network, Map<string, number>>();

/** As `Wrap.density`, at the emptier end. It is 0 for a word that does not run through from one end to the other. */
export function wrapDensity({ exact, inputs }: Reference, word: Word): number {
  if (word.modular || word.bits.length < 4) return 0;
  const known = densities.get(exact) ?? new Map<string, number>();
  densities.set(exact, known);
  const key = `${word.bits} ${word.signed} ${inputs.kind}`;
  if (!known.has(key)) {
    const top = word.bits.slice(-Math.min(END_BITS, word.bits.length - 2));
    const simulator = new Simulator(withOutputs(exact, top), { vectors: PAGE_VECTORS });
    const hits = [0, 0];
    for (const _ of draw(vectorSource(inputs, 0), simulator, DENSITY_VECTORS)) {
      simulator.run();
      for (let at = 0; at < PAGE_VECTORS / 32; at++) {
        const bits = simulator.outputs.map((row, bit) => (word.signed && bit === top.length - 1 ? ~row[at] : row[at]));
        hits[0] += bitCount(bits.reduce((all, bit) => all & ~bit, -1));
        hits[1] += bitCount(bits.reduce((all, bit) => all & bit, -1));
      }
    }
    const density = (Math.min(...hits) * 2 ** top.length) / DENSITY_VECTORS;
    known.set(key, density < MIN_DENSITY ? 0 : density);
  }
  return known.get(key) ?? 0;
}

/** Whether the exact word is a sum that overflows, and so a case for a modular error. */
export function isWrappingSum(reference: Reference, word: Word): boolean {
  const form = wrapDensity(reference, word) > 0 ? normalFormOf(reference.exact, word) : undefined;
  if (!form || periodOf(form.interval, word) !== undefined) return false;
  return [...form.terms.keys()].every((monomial) => monomial.length <= MAX_DEGREE);
}

/**
 * Where each upper bit has a uniform input of its own, which adds that bit's weight and does nothing else, those bits
 * are uniform whatever the error is. An accumulator's input is of that kind.
 */
export function countedWrap({ exact, inputs }: Reference, word: Word, { support }: WordDifference, most: bigint) {
  const form = inputs.kind === "uniform" ? normalFormOf(exact, word) : undefined;
  if (!form) return undefined;
  const inProducts = new Set([...form.terms.keys()].filter((monomial) => monomial.length > 1).flatMap(variablesOf));
  const weights = new Set<bigint>();
  for (const [monomial, coefficient] of form.terms) {
    const [input] = variablesOf(monomial);
    if (monomial.length === 1 && !inProducts.has(input) && !support.has(input)) weights.add(magnitudeOf(coefficient));
  }
  let lowBits = word.bits.length;
  while (lowBits > bitLength(most) + 1 && weights.has(1n << BigInt(lowBits - 1))) lowBits--;
  return lowBits < word.bits.length ? { lowBits, density: 1, isProved: true } : undefined;
}

/** What rare errors add to a mean. The estimate of `bias` has its sign. */
export interface TailShare {
  readonly estimate: number;
  readonly bound: number;
}

/** What a word's wraps add to each mean of its error on the circle, but `mred`. */
export function sampleWraps(
  reference: Reference,
  network: Network,
  { word, wrap: { lowBits, density } }: { readonly word: Word; readonly wrap: Wrap },
  seed: number,
): (metric: Metric, risk: number) => TailShare {
  const bits = word.bits.slice(0, lowBits);
  const words = [{ name: word.name, bits: [...bits.keys()], signed: false }];
  const low = { exact: withOutputs(reference.exact, bits), words, inputs: reference.inputs };
  const miter = new MiterSimulator(low, withOutputs(network, bits), { metrics: [], histogram: true });
  const [{ highest, negativeHighest }] = miter.run(draw(vectorSource(low.inputs, seed), miter, CARRY_VECTORS)).words;
  const [carries, downwards] = [highest[lowBits - 1], negativeHighest[lowBits - 1]];
  return (metric, risk) => {
    const isSquared = metric === "mse" || metric === "variance";
    const perUnit = metric === "nmed" ? 1 / (2 ** word.bits.length - 1) : isSquared ? 2 ** word.bits.length : 1;
    const perCarry = density * 2 ** lowBits * perUnit;
    const net = metric === "bias" ? carries - 2 * downwards : carries;
    return {
      estimate: (perCarry * net) / CARRY_VECTORS,
      bound: perCarry * binomialBound(carries, CARRY_VECTORS, risk),
    };
  };
}
