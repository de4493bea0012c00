import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import { type Bits, type Heap, sumHeap } from "./sums.ts";

/** The partial products as a heap of `width` columns. One of negative weight is inverted, and the constant pays for it. */
function partialProducts(builder: NetworkBuilder, a: Bits, b: Bits, signed: boolean, width: number): Heap {
  const columns = Array.from({ length: width }, (): Signal[] => []);
  let constant = 0n;
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < b.length && i + j < width; j++) {
      const product = builder.and(a[i], b[j]);
      const isNegative = signed && (i === a.length - 1) !== (j === b.length - 1);
      columns[i + j].push(isNegative ? builder.not(product) : product);
      if (isNegative) constant -= 1n << BigInt(i + j);
    }
  }
  return { columns, constant };
}

/** The exact product, as wide as both operands together. */
export function multiply(builder: NetworkBuilder, a: Bits, b: Bits, signed = false): Signal[] {
  return sumHeap(builder, partialProducts(builder, a, b, signed, a.length + b.length));
}

/** a * b + addend, wrapped to the addend's width. */
export function multiplyAdd(builder: NetworkBuilder, a: Bits, b: Bits, addend: Bits, signed = false): Signal[] {
  const { columns, constant } = partialProducts(builder, a, b, signed, addend.length);
  return sumHeap(builder, { columns: columns.map((column, weight) => [...column, addend[weight]]), constant });
}
