import type { TermSum } from "../../arithmetic/terms.ts";
import type { Signal } from "../../circuit/network.ts";

export interface AdderOperands {
  /** For each position, the bits of both operands, or the one bit of the wider. */
  readonly positions: readonly (readonly Signal[])[];
  readonly carryIn?: Signal;
  readonly signed: boolean;
}

/** The operands, when the sum is that of two numbers and perhaps a carry. */
export function adderOperands({ terms, constant, width }: TermSum): AdderOperands | undefined {
  if (constant !== 0n || terms.some((term) => term.products[0].length > 1)) return undefined;
  const top = terms.reduce((highest, term) => Math.max(highest, term.column), 0);
  const signed = terms.some((term) => term.negative);
  const positions = Array.from({ length: top + 1 }, (): Signal[] => []);
  for (const { column, negative, products } of terms) {
    if (negative !== (signed && column === top)) return undefined;
    positions[column].push(products[0][0]);
  }
  const carryIn = positions[0].length === 3 ? positions[0].pop() : undefined;
  const fits = width <= top + 2 && positions.every((bits) => bits.length === 1 || bits.length === 2);
  return fits ? { positions, carryIn, signed } : undefined;
}
