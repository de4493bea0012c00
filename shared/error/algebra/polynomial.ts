import type { Signal } from "../../circuit/network.ts";
import { type TruthTable, valueAt } from "../../circuit/truth-table.ts";

/** A product of distinct Boolean variables: one character each, in rising order. The empty product is 1. */
export type Monomial = string;

/** A character holds no larger number. */
export const MAX_VARIABLES = 2 ** 16;

export const monomialOf = (variable: Signal): Monomial => String.fromCharCode(variable);

export function variablesOf(monomial: Monomial): Signal[] {
  return Array.from({ length: monomial.length }, (_, at) => monomial.charCodeAt(at));
}

/** Boolean variables are their own squares. */
export function productOf(left: Monomial, right: Monomial): Monomial {
  if (left === "" || right === "") return left + right;
  const merged: number[] = [];
  let [at, other] = [0, 0];
  while (at < left.length || other < right.length) {
    const ours = at < left.length ? left.charCodeAt(at) : MAX_VARIABLES;
    const theirs = other < right.length ? right.charCodeAt(other) : MAX_VARIABLES;
    merged.push(Math.min(ours, theirs));
    if (ours <= theirs) at++;
    if (theirs <= ours) other++;
  }
  return String.fromCharCode(...merged);
}

export const magnitudeOf = (value: bigint) => (value < 0n ? -value : value);

/** Coefficients by monomial. None is 0. */
export type Terms = ReadonlyMap<Monomial, bigint>;

/** An integer function of Boolean variables, modulo 2^width. Each coefficient is its residue of least magnitude. */
export class Polynomial {
  readonly terms = new Map<Monomial, bigint>();
  private readonly width: number;
  private readonly occurrences = new Map<Signal, Set<Monomial>>();

  constructor(width: number) {
    this.width = width;
  }

  /** What a monomial's coefficient would be after `add`. */
  sumWith(monomial: Monomial, coefficient: bigint): bigint {
    return BigInt.asIntN(this.width, (this.terms.get(monomial) ?? 0n) + coefficient);
  }

  add(monomial: Monomial, coefficient: bigint): void {
    const sum = this.sumWith(monomial, coefficient);
    if (sum === 0n) {
      this.remove(monomial);
      return;
    }
    if (!this.terms.has(monomial)) {
      for (let at = 0; at < monomial.length; at++) this.monomialsWith(monomial.charCodeAt(at)).add(monomial);
    }
    this.terms.set(monomial, sum);
  }

  /** Returns the coefficient that it had. */
  remove(monomial: Monomial): bigint {
    const coefficient = this.terms.get(monomial);
    if (coefficient === undefined) return 0n;
    this.terms.delete(monomial);
    for (let at = 0; at < monomial.length; at++) this.monomialsWith(monomial.charCodeAt(at)).delete(monomial);
    return coefficient;
  }

  monomialsWith(variable: Signal): Set<Monomial> {
    let monomials = this.occurrences.get(variable);
    if (!monomials) {
      monomials = new Set();
      this.occurrences.set(variable, monomials);
    }
    return monomials;
  }
}

/** A gate's polynomial, by the Möbius transform. The fanins must rise; bit i of `inverted` complements fanin i. */
export function gateTerms(fanins: readonly Signal[], table: TruthTable, inverted: number): Terms {
  const values = Array.from({ length: 2 ** fanins.length }, (_, minterm) => Number(valueAt(table, minterm ^ inverted)));
  for (let bit = 1; bit < values.length; bit *= 2) {
    for (let subset = 0; subset < values.length; subset++) if (subset & bit) values[subset] -= values[subset ^ bit];
  }
  const terms = new Map<Monomial, bigint>();
  values.forEach((value, subset) => {
    if (value !== 0) terms.set(String.fromCharCode(...fanins.filter((_, pin) => (subset >> pin) & 1)), BigInt(value));
  });
  return terms;
}

/** Both ends included. */
export interface Interval {
  readonly least: bigint;
  readonly most: bigint;
}

/** What the terms can add up to, were their monomials independent. */
export function intervalOf(terms: Terms): Interval {
  let [least, most] = [0n, 0n];
  for (const [monomial, coefficient] of terms) {
    if (coefficient < 0n || monomial === "") least += coefficient;
    if (coefficient > 0n || monomial === "") most += coefficient;
  }
  return { least, most };
}

/** The largest magnitude in it. */
export const reachOf = ({ least, most }: Interval) => (most > -least ? most : -least);
