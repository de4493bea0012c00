import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import type { Bits } from "./sums.ts";
import { type Compensation, dropLowest, mergePairs, sumTerms, type Term, type TermSum } from "./terms.ts";

/** With no settings, an exact unsigned multiplier. */
export interface MultiplierDesign {
  readonly signed?: boolean;
  /** The partial products of this many low columns are dropped. */
  readonly truncated?: number;
  readonly compensation?: Compensation;
  /** In this many columns above those, partial products are joined in pairs by OR. */
  readonly merged?: number;
}

function partialProducts(a: Bits, b: Bits, signed: boolean): Term[] {
  return a.flatMap((left, i) =>
    b.map((right, j) => ({
      column: i + j,
      negative: signed && (i === a.length - 1) !== (j === b.length - 1),
      products: [[left, right]],
    })),
  );
}

function approximated(terms: readonly Term[], width: number, design: MultiplierDesign): TermSum {
  const { truncated = 0, compensation = "none", merged = 0 } = design;
  const dropCount = terms.filter((term) => term.column < truncated).length;
  return mergePairs(dropLowest({ terms, constant: 0n, width }, dropCount, compensation), truncated + merged);
}

function accumulate(builder: NetworkBuilder, a: Bits, b: Bits, addend: Bits, width: number, design: MultiplierDesign) {
  const product = approximated(partialProducts(a, b, design.signed ?? false), width, design);
  const addendTerms = addend.map((bit, column) => ({ column, negative: false, products: [[bit]] }));
  return sumTerms(builder, { ...product, terms: [...product.terms, ...addendTerms] });
}

/** The product, as wide as both operands together. */
export function multiply(builder: NetworkBuilder, a: Bits, b: Bits, design: MultiplierDesign = {}): Signal[] {
  return accumulate(builder, a, b, [], a.length + b.length, design);
}

/** a * b + addend, wrapped to the addend's width. */
export function multiplyAdd(
  builder: NetworkBuilder,
  a: Bits,
  b: Bits,
  addend: Bits,
  design: MultiplierDesign = {},
): Signal[] {
  return accumulate(builder, a, b, addend, addend.length, design);
}

/**
 * A row of terms for each digit of the factor that is not 0. A signed product takes signed digits, which are fewer. An
 * unsigned one cannot, as dropping its low terms might then take it below 0.
 */
export function multiplyByConstant(
  builder: NetworkBuilder,
  a: { readonly bits: Bits; readonly signed: boolean },
  factor: number,
  product: { readonly width: number; readonly signed: boolean },
  design: MultiplierDesign = {},
): Signal[] {
  const terms: Term[] = [];
  for (let rest = BigInt(factor), column = 0; rest !== 0n; rest >>= 1n, column++) {
    if ((rest & 1n) === 0n) continue;
    const subtracts = product.signed && (rest & 3n) === 3n;
    rest += subtracts ? 1n : -1n;
    a.bits.forEach((bit, at) => {
      const isSign = a.signed && at === a.bits.length - 1;
      terms.push({ column: column + at, negative: subtracts !== isSign, products: [[bit]] });
    });
  }
  return sumTerms(builder, approximated(terms, product.width, design));
}
