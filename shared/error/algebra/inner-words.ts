// A product that is sign-extended into a wider sum has dropped its top carries, so its terms cancel only modulo its
// own width. Such inner words are found by simulation and rewritten on their own, and their ranges make that exact.
import { bitLength } from "../../base/numbers.ts";
import { NetworkBuilder, simplify } from "../../circuit/builder.ts";
import { type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { TRUE } from "../exact/miter.ts";
import {
  type Interval,
  intervalOf,
  MAX_VARIABLES,
  magnitudeOf,
  monomialOf,
  Polynomial,
  type Terms,
  variablesOf,
} from "./polynomial.ts";
import { literalOf, signaturesOf } from "./signatures.ts";

export interface WordRewriter {
  /** The weighted sum of a simplified network's outputs, over its inputs alone. */
  rewrite(network: Network, weights: readonly bigint[], width: number): Terms | undefined;
  bound(terms: Terms): Interval;
}

/** The outputs as one word. `guess` is what it seems to be, and only suggests where to cut. */
export function rewriteByInnerWords(network: Network, guess: Terms, rewriter: WordRewriter): Terms | undefined {
  const summands = summandsOf(guess);
  if (summands.length < 2) return undefined;
  const cuts = findCuts(network, summands);
  if (cuts.size === 0 || network.inputCount + cuts.size > MAX_VARIABLES) return undefined;
  const { inputCount, outputs } = network;
  const signals = [...cuts.keys()];
  const outer = rewriter.rewrite(
    cutAt(network, signals),
    outputs.map((_, bit) => 1n << BigInt(bit)),
    outputs.length,
  );
  if (!outer) return undefined;

  const whole = new Polynomial(outputs.length);
  const innerWords = new Map<number | undefined, Map<Signal, bigint>>();
  for (const [monomial, coefficient] of outer) {
    const signal = signals[(variablesOf(monomial).at(-1) ?? -1) - inputCount];
    if (signal === undefined) whole.add(monomial, coefficient);
    else if (monomial.length > 1) return undefined;
    else innerWords.set(cuts.get(signal), (innerWords.get(cuts.get(signal)) ?? new Map()).set(signal, coefficient));
  }
  for (const weights of innerWords.values()) {
    const terms = exactSum(network, weights, outputs.length, rewriter);
    if (!terms) return undefined;
    for (const [monomial, coefficient] of terms) whole.add(monomial, coefficient);
  }
  return whole.terms;
}

/** Each product of operands, and each operand times a constant. */
function summandsOf(guess: Terms): Terms[] {
  const parents = new Map<Signal, Signal>();
  const rootOf = (input: Signal): Signal => {
    const parent = parents.get(input) ?? input;
    return parent === input ? input : rootOf(parent);
  };
  for (const [monomial, coefficient] of guess) {
    const [first, second] = variablesOf(monomial);
    if (first === undefined) continue;
    const continuesOperand = magnitudeOf(guess.get(monomialOf(first + 1)) ?? 0n) === 2n * magnitudeOf(coefficient);
    const partner = second ?? (continuesOperand ? first + 1 : first);
    parents.set(rootOf(partner), rootOf(first));
  }
  const summands = new Map<Signal, Map<string, bigint>>();
  for (const [monomial, coefficient] of guess) {
    const root = monomial === "" ? undefined : rootOf(monomial.charCodeAt(0));
    if (root !== undefined) summands.set(root, (summands.get(root) ?? new Map()).set(monomial, coefficient));
  }
  return [...summands.values()];
}

/** The gates that seem to be a bit of a summand or of its negative, each with the number of that summand. */
function findCuts(network: Network, summands: readonly Terms[]): Map<Signal, number> {
  const signatures = signaturesOf(network);
  const summandWith = new Map<bigint, number>();
  for (const [index, terms] of summands.entries()) {
    const { least, most } = intervalOf(terms);
    for (const sign of [1n, -1n]) {
      const bits = Array<bigint>(bitLength(most - least) + 1).fill(0n);
      for (const [monomial, coefficient] of terms) {
        const isOn = variablesOf(monomial).reduce((all, input) => all & signatures[literalOf(input)], signatures[TRUE]);
        let carry = 0n;
        for (const [place, bit] of bits.entries()) {
          const added = ((sign * coefficient) >> BigInt(place)) & 1n ? isOn : 0n;
          bits[place] = bit ^ added ^ carry;
          carry = (bit & added) | (carry & (bit | added));
        }
      }
      for (const bit of bits) if (bit !== 0n) summandWith.set(bit, index);
    }
  }
  const cuts = new Map<Signal, number>();
  for (let signal = network.inputCount; signal < signalCount(network); signal++) {
    const summand =
      summandWith.get(signatures[literalOf(signal)]) ?? summandWith.get(signatures[literalOf(signal) + 1]);
    if (summand !== undefined) cuts.set(signal, summand);
  }
  return cuts;
}

/** These gates become further inputs. */
function cutAt({ inputCount, gates, outputs }: Network, signals: readonly Signal[]): Network {
  const builder = new NetworkBuilder(inputCount + signals.length);
  const cutInputs = new Map(signals.map((signal, at) => [signal, inputCount + at]));
  const copies = [...Array(inputCount).keys()];
  for (const { fanins, table } of gates) {
    copies.push(
      cutInputs.get(copies.length) ??
        builder.gate(
          fanins.map((fanin) => copies[fanin]),
          table,
        ),
    );
  }
  return builder.build(outputs.map((output) => copies[output]));
}

/** Two numbers that are congruent modulo 2^width, and less than that apart, are equal. */
function exactSum(
  network: Network,
  weights: Map<Signal, bigint>,
  outerWidth: number,
  rewriter: WordRewriter,
): Terms | undefined {
  const sorted = [...weights].sort(([, left], [, right]) => Number(magnitudeOf(left) - magnitudeOf(right)));
  const range = intervalOf(new Map(sorted.map(([signal, weight]) => [monomialOf(signal), weight])));
  const width = Math.min(bitLength(range.most - range.least), outerWidth);
  const word = simplify({ ...network, outputs: sorted.map(([signal]) => signal) });
  const terms = rewriter.rewrite(
    word,
    sorted.map(([, weight]) => weight),
    width,
  );
  if (!terms || width === outerWidth) return terms;
  const { least, most } = rewriter.bound(terms);
  const period = 1n << BigInt(width);
  const shift = ((range.least + range.most - least - most + period) >> BigInt(width + 1)) * period;
  if (most + shift - range.least >= period || range.most - least - shift >= period) return undefined;
  return new Map(terms).set("", (terms.get("") ?? 0n) + shift);
}
