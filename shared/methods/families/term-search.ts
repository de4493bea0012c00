// Anneals the terms around a truncation's cut. Moving a partial product to another column, or joining two by OR, is
// one step here, but a rebuilt adder tree in a netlist: so this finds what a search over gates cannot.

import { byColumn, heapConstant, type Term, type TermSum } from "../../arithmetic/terms.ts";
import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import type { SumErrors } from "./sum-sample.ts";
import { TUNING } from "./tuning.ts";

export interface TermSearch {
  readonly exact: TermSum;
  /** A truncation of the exact sum, with an error near the target. */
  readonly start: TermSum;
  /** Known better than the sample knows it, and so a way to correct the sample. */
  readonly startError: number;
  /** Holds the exact sum, and is used up. */
  readonly sample: SumErrors;
  readonly target: number;
  /** Leaves the constant alone, and takes no factor out of a product. */
  readonly keepsZero: boolean;
  /** In milliseconds, roughly. */
  readonly work: number;
  readonly random: Random;
}

function roughArea(sum: TermSum): number {
  const heights = new Int32Array(sum.width);
  let area = 0;
  for (const { column, products } of sum.terms) {
    heights[column]++;
    area += TUNING.terms.area.or * (products.length - 1);
    for (const product of products) area += TUNING.terms.area.and * (product.length - 1);
  }
  const constant = BigInt.asUintN(sum.width, heapConstant(sum)).toString(2);
  let carries = 0;
  heights.forEach((height, column) => {
    const one = Number(constant[constant.length - 1 - column] ?? 0);
    const bits = height + carries + one;
    carries = bits >> 1;
    if (bits < 2) return;
    area += TUNING.terms.area.fullAdder * ((bits - 1) >> 1);
    // A constant 1 makes a half adder into wires, or a full adder into a half adder.
    area +=
      bits % 2 === 0
        ? (1 - one) * TUNING.terms.area.halfAdder
        : one * (TUNING.terms.area.halfAdder - TUNING.terms.area.fullAdder);
  });
  return area;
}

/** Makes one random change to the terms near the cut. */
function mutate(terms: Term[], originals: readonly Term[], { exact: { width }, keepsZero, random }: TermSearch): void {
  const take = () => terms.splice(random.below(terms.length), 1)[0];
  const moved = (term: Term, step: number) => ({
    ...term,
    column: clamp(term.column + step, 0, width - 1),
  });
  const choice = terms.length < 2 ? 0 : random.below(8);
  if (choice <= 1) {
    const inUse = (original: Term) => terms.some((term) => term.products.includes(original.products[0]));
    const original = [0, 1, 2].map(() => random.pick(originals)).find((one) => !inUse(one)) ?? random.pick(originals);
    terms.push(moved(original, random.below(3)));
  } else if (choice === 2) {
    take();
  } else if (choice === 3) {
    terms.push(moved(take(), random.pick([-2, -1, -1, 1, 1])));
  } else if (choice <= 5) {
    const term = take();
    const isNear = (other: Term) => other.negative === term.negative && Math.abs(other.column - term.column) <= 1;
    const partners = terms.filter(
      (other) => isNear(other) && other.products.length + term.products.length <= TUNING.terms.maxProducts,
    );
    const partner = random.pick(partners);
    if (partner) terms[terms.indexOf(partner)] = { ...partner, products: [...partner.products, ...term.products] };
  } else {
    const term = take();
    const [product, ...others] = random.shuffle([...term.products]);
    if (others.length > 0) {
      terms.push({ ...term, products: others });
      if (choice === 6) terms.push(moved({ ...term, products: [product] }, -random.below(2)));
    } else {
      terms.push(moved({ ...term, products: [keepsZero ? product : [random.pick(product)]] }, -random.below(3)));
    }
  }
}

/** Sums whose sampled error is about the target or less, from the smallest up. */
export function annealTerms(search: TermSearch): TermSum[] {
  const { exact, start, startError, sample, keepsZero, work, random } = search;
  const kept = new Set(start.terms);
  const dropped = exact.terms.filter((term) => !kept.has(term));
  const cut = byColumn(dropped).at(-1)?.column ?? 0;
  const fixed = start.terms.filter((term) => term.column > cut + TUNING.terms.reach);
  const originals = exact.terms.filter((term) => Math.abs(term.column - cut) <= TUNING.terms.reach);
  if (originals.length === 0) return [];
  const height = originals.length / (2 * TUNING.terms.reach + 1) + 1;
  const originalSet = new Set(exact.terms);
  sample.exchange(
    dropped,
    start.terms.filter((term) => !originalSet.has(term)),
  );

  const startOffset = Number(start.constant - exact.constant);
  const target = search.target * (startError > 0 ? sample.errorAt(startOffset) / startError || 1 : 1);

  const stateOf = (terms: readonly Term[], offset: number) => {
    const sum = { terms: [...terms, ...fixed], constant: exact.constant + BigInt(offset), width: exact.width };
    const area = roughArea(sum);
    const error = sample.errorAt(offset);
    const excess = Math.log(Math.max(error / target, 1e-3));
    return {
      terms,
      offset,
      sum,
      area,
      error,
      cost: area + height * excess * (excess > 0 ? TUNING.terms.errorPenalty.above : TUNING.terms.errorPenalty.below),
    };
  };
  const nearCut = start.terms.filter((term) => term.column <= cut + TUNING.terms.reach);
  let state = stateOf(nearCut, startOffset);
  const bestByArea = new Map<number, typeof state>();
  const firstVisits = sample.visits;
  const budget = work * TUNING.terms.visitsPerWork;
  let progress = 0;
  for (let step = 1; progress < 1; step++) {
    const terms = [...state.terms];
    for (let changes = random.pick([0, 1, 1, 1, 1, 2, 2, 2, 3]); changes > 0; changes--) {
      mutate(terms, originals, search);
    }
    const before = new Set(state.terms);
    const added = terms.filter((term) => !before.delete(term));
    const removed = [...before];
    const shift = sample.exchange(removed, added);
    // The constant mostly makes up for the change, rounded so that few of its bits cost adder cells.
    const grain = 2 ** Math.max(0, cut + 1 - random.below(7));
    const wanted = state.offset - shift + (removed.length + added.length === 0 ? grain * random.gaussian() : 0);
    const next = stateOf(terms, keepsZero || random.chance(0.3) ? state.offset : grain * Math.round(wanted / grain));
    const rival = bestByArea.get(next.area);
    if (next.error <= TUNING.terms.sampleSlack * target && (!rival || next.error < rival.error))
      bestByArea.set(next.area, next);
    const temperature =
      TUNING.terms.temperature.first * (TUNING.terms.temperature.last / TUNING.terms.temperature.first) ** progress;
    if (next.cost - state.cost <= -temperature * Math.log(random.float())) state = next;
    else sample.exchange(added, removed);
    progress =
      (sample.visits - firstVisits + step * TUNING.terms.visitsPerTerm * (exact.width + next.sum.terms.length)) /
      budget;
  }
  let least = Number.POSITIVE_INFINITY;
  return [...bestByArea.values()]
    .sort((left, right) => left.area - right.area)
    .filter(({ error }) => {
      least = Math.min(least, error);
      return error === least;
    })
    .map(({ sum }) => sum);
}
