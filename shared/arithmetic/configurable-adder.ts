// The accuracy-configurable adder of Kahng and Kang: ACA-II, and stages that repair its segments from the low end.
import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import { type AdderDesign, gearAdder, regularBlocks } from "./adder-designs.ts";
import { approximateAdd } from "./adders.ts";
import { CarrySpans } from "./carry-spans.ts";
import { add, type Bits } from "./sums.ts";

const SEGMENTS_PER_STAGE = 2;

/** The correction stages that make the sum exact. The two lowest segments need none. */
export function correctionStages(width: number, segment: number): number {
  return Math.ceil((width / segment - 2) / SEGMENTS_PER_STAGE);
}

/** The block adder that computes the same as the configurable one with its lowest `stages` switched on. */
export function partlyCorrectedAdder(width: number, segment: number, stages: number): AdderDesign {
  const exactBits = (2 + stages * SEGMENTS_PER_STAGE) * segment;
  return { kind: "blocks", width, blocks: regularBlocks(width, exactBits, segment, segment) };
}

/** `enables` has a signal for each correction stage. `wrong` is 1 just when the sum is not exact. */
export function configurableAdd(
  builder: NetworkBuilder,
  a: Bits,
  b: Bits,
  segment: number,
  enables: Bits,
): { sum: Signal[]; wrong: Signal } {
  const width = a.length;
  const sum = approximateAdd(builder, a, b, gearAdder(width, segment, segment));
  const spans = new CarrySpans(builder, a, b);
  let carry = spans.over(0, segment).generates;
  let wrong = builder.constant(false);
  for (let start = 2 * segment; start < width; start += segment) {
    const below = spans.over(start - segment, start);
    const missed = builder.and(below.propagates, carry);
    carry = builder.or(below.generates, missed);
    const enable = enables[Math.floor((start / segment - 2) / SEGMENTS_PER_STAGE)];
    const size = start + segment === width ? segment + 1 : segment;
    const repaired = add(builder, sum.slice(start, start + size), [], builder.and(missed, enable));
    sum.splice(start, size, ...repaired.slice(0, size));
    wrong = builder.or(wrong, builder.and(missed, builder.not(enable)));
  }
  return { sum, wrong };
}

/** The paper's estimates for the uncorrected adder, relative to carry look-ahead. Its area has N - k for N - 2k. */
export function relativeCosts(width: number, segment: number): { delay: number; area: number; dynamicPower: number } {
  const delay = (Math.log2(segment) + 1) / Math.log2(width);
  const area = (2 * (width - segment) * delay) / width;
  return { delay, area, dynamicPower: area * delay };
}
