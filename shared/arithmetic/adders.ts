import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import type { AdderCell, AdderDesign, Block } from "./adder-designs.ts";
import { CarrySpans } from "./carry-spans.ts";
import { add, type Bits } from "./sums.ts";

/** Adds unsigned operands of the design's width, and returns one bit more. For signed ones, wrap it in `addSigned`. */
export function approximateAdd(builder: NetworkBuilder, a: Bits, b: Bits, design: AdderDesign): Signal[] {
  if (a.length !== design.width || b.length !== design.width) {
    throw new RangeError(`this adder takes two operands of ${design.width} bits`);
  }
  if (design.kind === "blocks") return addInBlocks(builder, a, b, design.blocks);
  if (design.kind === "cells") return addWithCells(builder, a, b, design.cells);
  return addSaturating(builder, a, b, design.lowBits);
}

function addInBlocks(builder: NetworkBuilder, a: Bits, b: Bits, blocks: readonly Block[]): Signal[] {
  const spans = new CarrySpans(builder, a, b);
  const sum: Signal[] = [];
  let start = 0;
  for (const { size, lookBack } of blocks) {
    const guess = spans.over(start - lookBack, start).generates;
    // Each block writes over the carry-out of the one below.
    sum.splice(start, 1, ...add(builder, a.slice(start, start + size), b.slice(start, start + size), guess));
    start += size;
  }
  return sum;
}

function addWithCells(builder: NetworkBuilder, a: Bits, b: Bits, cells: readonly AdderCell[]): Signal[] {
  let carry = builder.constant(false);
  const low = cells.map((cell, bit) => {
    const inputs = [a[bit], b[bit], carry];
    carry = builder.gate(inputs, cell.carry);
    return builder.gate(inputs, cell.sum);
  });
  return [...low, ...add(builder, a.slice(cells.length), b.slice(cells.length), carry)];
}

function addSaturating(builder: NetworkBuilder, a: Bits, b: Bits, lowBits: number): Signal[] {
  const low = new Array<Signal>(lowBits);
  let saturated = builder.constant(false);
  for (let bit = lowBits - 1; bit >= 0; bit--) {
    low[bit] = builder.or(saturated, builder.or(a[bit], b[bit]));
    saturated = builder.or(saturated, builder.and(a[bit], b[bit]));
  }
  return [...low, ...add(builder, a.slice(lowBits), b.slice(lowBits))];
}
