// The error of one word as a polynomial: the approximate word less the exact one, modulo 2^width.

import { simplify } from "../../circuit/builder.ts";
import type { Word } from "../../circuit/circuit.ts";
import { type Network, type Signal, supportOf, withOutputs } from "../../circuit/network.ts";
import { pairOf } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import { boundByElimination } from "./elimination.ts";
import { withRippleFinalAdder } from "./final-adder.ts";
import { rewriteByInnerWords } from "./inner-words.ts";
import { type Interval, MAX_VARIABLES, Polynomial, reachOf, type Terms, variablesOf } from "./polynomial.ts";
import { fitQuadratic } from "./quadratic-fit.ts";
import { type RewritingParams, rewrite } from "./rewriting.ts";

/** What one rewriting may take. Those that succeed mostly take a fifth of it. */
const REWRITING_WORK = { least: 150, perGate: 0.15 };
/** Finding the final adder may take so many times that. */
const ADDER_WORK_FACTOR = 2;
/** An exact word that seems to be a sum of products gets this many times the work. */
const QUADRATIC_EFFORT = 3;
/** Tried in turn, since no one value gives the tightest residue on every netlist. */
const MAX_GROWTHS = [24, 80, 12];
/** A residual product may weigh this many times the wanted bound, as it has its share of the gates' coefficients. */
const RESIDUE_WEIGHT = 16n;
/** The widths of variable elimination: the first always, the others while the bound is too wide. */
const ELIMINATION_WIDTHS = [10, 14, 17];

export interface WordDifference {
  /** The error is congruent to a number in here. */
  readonly interval: Interval;
  /** The inputs that this number depends on. */
  readonly support: ReadonlySet<Signal>;
  /** False if it is the error itself, because neither word wraps around. */
  readonly mayWrap: boolean;
}

/** An exact word as a polynomial of the inputs alone. */
export interface NormalForm {
  readonly terms: Terms;
  readonly interval: Interval;
}

const rewritingWork = ({ gates }: Network) => REWRITING_WORK.least + REWRITING_WORK.perGate * gates.length;
const weightsOf = ({ bits }: Word) => bits.map((_, bit) => 1n << BigInt(bit));

const normalForms = new WeakMap<Network, Map<string, NormalForm | undefined>>();

/** Found once for each circuit, and charged to nobody, so that no result depends on which job came first. */
export function normalFormOf(exact: Network, word: Word): NormalForm | undefined {
  const known = normalForms.get(exact) ?? new Map<string, NormalForm | undefined>();
  normalForms.set(exact, known);
  const key = word.bits.join();
  if (!known.has(key)) {
    const limit = new ProverLimit(Number.POSITIVE_INFINITY);
    const bound = (terms: Terms) => boundByElimination(terms, ELIMINATION_WIDTHS[0], limit);
    const network = simplify(withOutputs(exact, word.bits));
    const guess = network.inputCount < MAX_VARIABLES ? fitQuadratic(network) : undefined;
    const effort = guess ? QUADRATIC_EFFORT : 1;
    const rewriteAny = (logic: Network, weights: readonly bigint[], width: number) =>
      attempt(() => rewriteWord(logic, { weights, width }, limit, effort))?.terms;
    const terms =
      (guess && rewriteByInnerWords(network, guess, { rewrite: rewriteAny, bound })) ??
      rewriteAny(network, weightsOf(word), word.bits.length);
    known.set(key, terms && { terms, interval: bound(terms) });
  }
  return known.get(key);
}

function rewriteWord(network: Network, params: RewritingParams, limit: ProverLimit, effort = 1) {
  const work = rewritingWork(network);
  const asGiven = attempt(() => rewrite(network, params, limit.portion(effort * work)));
  if (asGiven) return { network, terms: asGiven.terms };
  const rippled = withRippleFinalAdder(network, limit.portion(ADDER_WORK_FACTOR * work));
  return rippled && { network: rippled, terms: rewrite(rippled, params, limit.portion(effort * work)).terms };
}

/** Which multiple of 2^width the whole interval is away from the word's own values, if it is one. */
export function periodOf({ least, most }: Interval, { bits, signed }: Word): bigint | undefined {
  const width = BigInt(bits.length);
  const [first, last] = [least, most].map((value) => (value + (signed ? 1n << (width - 1n) : 0n)) >> width);
  return first === last ? first : undefined;
}

/** As tight as it takes to be within `wanted`, or else as tight as was found. Nothing if the rewriting blows up. */
export function wordDifference(
  exact: Network,
  network: Network,
  word: Word,
  wanted: bigint,
  limit: ProverLimit,
): WordDifference | undefined {
  const form = normalFormOf(exact, word);
  const [exactWord, approximateWord] = [exact, network].map((logic) => withOutputs(logic, word.bits));
  const subject = form ? simplify(approximateWord) : pairOf(exactWord, approximateWord);
  let best: { network: Network; terms: Terms; interval: Interval } | undefined;
  attempt(() => {
    for (const maxGrowth of MAX_GROWTHS) {
      const residue = { maxGrowth, maxWeight: RESIDUE_WEIGHT * wanted };
      const found = form ? lessForm(subject, word, form, residue, limit) : ofPair(subject, word, residue, limit);
      if (!found) return;
      for (const width of ELIMINATION_WIDTHS) {
        const interval = boundByElimination(found.terms, width, limit);
        if (!best || reachOf(interval) < reachOf(best.interval)) best = { ...found, interval };
        if (reachOf(interval) <= wanted) return;
      }
      if ([...found.terms.keys()].flatMap(variablesOf).every((variable) => variable < subject.inputCount)) return;
    }
  });
  if (!best) return undefined;
  const { terms, interval } = best;
  const support = supportOf(best.network, [...terms.keys()].flatMap(variablesOf));
  return { interval, support, mayWrap: !form || !attempt(() => staysInRange(word, form, terms, interval, limit)) };
}

function lessForm(
  network: Network,
  word: Word,
  form: NormalForm,
  residue: RewritingParams["residue"],
  limit: ProverLimit,
) {
  const found = rewriteWord(network, { weights: weightsOf(word), width: word.bits.length, residue }, limit);
  if (!found) return undefined;
  const difference = new Polynomial(word.bits.length);
  for (const [monomial, coefficient] of found.terms) difference.add(monomial, coefficient);
  for (const [monomial, coefficient] of form.terms) difference.add(monomial, -coefficient);
  return { network: found.network, terms: difference.terms };
}

/** For words that are no polynomial of low degree, such as the upper half of a product. Shared logic cancels. */
function ofPair(pair: Network, word: Word, residue: RewritingParams["residue"], limit: ProverLimit) {
  const weights = [...weightsOf(word).map((weight) => -weight), ...weightsOf(word)];
  const { terms } = rewrite(pair, { weights, width: word.bits.length, residue }, limit.portion(rewritingWork(pair)));
  return { network: pair, terms };
}

function staysInRange(word: Word, form: NormalForm, difference: Terms, error: Interval, limit: ProverLimit): boolean {
  const period = periodOf(form.interval, word);
  if (period === undefined) return false;
  const apart = { least: form.interval.least + error.least, most: form.interval.most + error.most };
  if (periodOf(apart, word) === period) return true;
  // A truncated product is too small just where the exact one is largest, which only their sum shows.
  const sum = new Map(form.terms);
  for (const [monomial, coefficient] of difference) sum.set(monomial, (sum.get(monomial) ?? 0n) + coefficient);
  return periodOf(boundByElimination(sum, ELIMINATION_WIDTHS[0], limit), word) === period;
}
