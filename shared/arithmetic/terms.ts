// Multipliers, MACs and squarers are all sums of weighted products of bits, and are approximated as such.
import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import { sumHeap } from "./sums.ts";

/** Counts 2^column, or its negative, when any of its products is 1. A product is the AND of its signals. */
export interface Term {
  readonly column: number;
  readonly negative: boolean;
  readonly products: readonly (readonly Signal[])[];
}

/** The constant plus the terms, wrapped to `width` bits. */
export interface TermSum {
  readonly terms: readonly Term[];
  readonly constant: bigint;
  readonly width: number;
}

export function weightOf(term: Term): bigint {
  return (term.negative ? -1n : 1n) << BigInt(term.column);
}

/** A negative term enters the bit heap inverted, and this constant corrects for that. */
export function heapConstant({ terms, constant }: TermSum): bigint {
  return terms.reduce((sum, term) => (term.negative ? sum + weightOf(term) : sum), constant);
}

export function sumTerms(builder: NetworkBuilder, sum: TermSum): Signal[] {
  const columns = Array.from({ length: sum.width }, (): Signal[] => []);
  for (const { column, negative, products } of sum.terms) {
    const bit = products
      .map((product) => product.reduce((left, right) => builder.and(left, right)))
      .reduce((left, right) => builder.or(left, right));
    columns[column]?.push(negative ? builder.not(bit) : bit);
  }
  return sumHeap(builder, { columns, constant: heapConstant(sum) });
}

/**
 * What stands in for dropped terms: nothing, their mean on uniform inputs, the middle of their range (which halves the
 * worst error), or their top column moved one column up (which follows their sum closely).
 */
export type Compensation = "none" | "mean" | "middle" | "variable";

export function byColumn(terms: readonly Term[]): Term[] {
  return terms.toSorted((left, right) => left.column - right.column);
}

/** Drops the `count` terms of least weight from a sum whose terms are single products. */
export function dropLowest(sum: TermSum, count: number, compensation: Compensation): TermSum {
  const sorted = byColumn(sum.terms);
  const dropped = sorted.slice(0, count);
  const terms = sorted.slice(count);
  if (compensation === "none") return { ...sum, terms };
  if (compensation === "variable") {
    const top = dropped.filter((term) => term.column === dropped[dropped.length - 1].column);
    return { ...sum, terms: [...top.map((term) => ({ ...term, column: term.column + 1 })), ...terms] };
  }
  const quartersOf = (term: Term) => (compensation === "middle" || term.products[0].length === 1 ? 2n : 1n);
  const quarters = dropped.reduce((total, term) => total + quartersOf(term) * weightOf(term), 0n);
  return { ...sum, terms, constant: sum.constant + ((quarters + 1n) >> 2n) };
}

/** Joins the terms of each column below `end` in pairs by OR, which is wrong only when both are 1. */
export function mergePairs(sum: TermSum, end: number): TermSum {
  const terms: Term[] = [];
  const unpaired = new Map<bigint, number>();
  for (const term of sum.terms) {
    const weight = weightOf(term);
    const partner = unpaired.get(weight);
    if (partner !== undefined) {
      terms[partner] = { ...term, products: [...terms[partner].products, ...term.products] };
      unpaired.delete(weight);
    } else {
      if (term.column < end) unpaired.set(weight, terms.length);
      terms.push(term);
    }
  }
  return { ...sum, terms };
}
