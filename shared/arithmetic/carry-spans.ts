import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import type { Bits } from "./sums.ts";

/** The group generate and propagate signals of a run of positions. */
export interface GeneratePropagate {
  readonly generates: Signal;
  readonly propagates: Signal;
}

export function joinSpans(builder: NetworkBuilder, low: GeneratePropagate, high: GeneratePropagate): GeneratePropagate {
  return {
    generates: builder.or(high.generates, builder.and(high.propagates, low.generates)),
    propagates: builder.and(high.propagates, low.propagates),
  };
}

/** Carry look-ahead over any run of two operands, at logarithmic depth. Overlapping runs share their logic. */
export class CarrySpans {
  private readonly builder: NetworkBuilder;
  private readonly known = new Map<string, GeneratePropagate>();

  constructor(builder: NetworkBuilder, a: Bits, b: Bits) {
    this.builder = builder;
    a.forEach((left, bit) => {
      const span = { generates: builder.and(left, b[bit]), propagates: builder.xor(left, b[bit]) };
      this.known.set(`${bit}:${bit + 1}`, span);
    });
  }

  /** Positions `start` to `end` - 1. */
  over(start: number, end: number): GeneratePropagate {
    const { builder } = this;
    if (start === end) return { generates: builder.constant(false), propagates: builder.constant(true) };
    let span = this.known.get(`${start}:${end}`);
    if (!span) {
      const middle = start + 2 ** Math.floor(Math.log2(end - start - 1));
      span = joinSpans(builder, this.over(start, middle), this.over(middle, end));
      this.known.set(`${start}:${end}`, span);
    }
    return span;
  }
}
