import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import type { Bits } from "./sums.ts";
import { type Compensation, dropLowest, mergePairs, sumTerms, type Term } from "./terms.ts";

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

function accumulate(builder: NetworkBuilder, a: Bits, b: Bits, addend: Bits, width: number, design: MultiplierDesign) {
  const { signed = false, truncated = 0, compensation = "none", merged = 0 } = design;
  const exact = { terms: partialProducts(a, b, signed), constant: 0n, width };
  const dropCount = exact.terms.filter((term) => term.column < truncated).length;
  const product = mergePairs(dropLowest(exact, dropCount, compensation), truncated + merged);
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
