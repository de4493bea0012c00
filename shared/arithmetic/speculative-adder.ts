// The variable-latency speculative adder of Verma, Brisk and Ienne: ACA-I with detection and recovery.
import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";
import { almostCorrectAdder } from "./adder-designs.ts";
import { approximateAdd } from "./adders.ts";
import { CarrySpans, type GeneratePropagate, joinSpans } from "./carry-spans.ts";
import type { Bits } from "./sums.ts";

export interface Speculation {
  /** Fast, and exact whenever `doubtful` is 0. */
  readonly guess: Bits;
  readonly doubtful: Signal;
  /** Slow, and always exact. */
  readonly recovered: Bits;
}

/** `lookBack` counts the positions below a sum bit that its carry is computed from. */
export function speculativeAdd(builder: NetworkBuilder, a: Bits, b: Bits, lookBack: number): Speculation {
  const width = a.length;
  const spans = new CarrySpans(builder, a, b);
  // The paper looks for runs one longer than the look-back, which misses wrong sums.
  const runs = Array.from({ length: width - lookBack + 1 }, (_, low) => spans.over(low, low + lookBack).propagates);
  const blocks = Array.from({ length: Math.floor(width / lookBack) }, (_, block) =>
    spans.over(block * lookBack, (block + 1) * lookBack),
  );
  const belowBlock = [spans.over(0, 0), ...prefixesOf(builder, blocks)];
  const trueCarry = (bit: number) => {
    const block = Math.floor(bit / lookBack);
    return joinSpans(builder, belowBlock[block], spans.over(block * lookBack, bit)).generates;
  };
  return {
    guess: approximateAdd(builder, a, b, almostCorrectAdder(width, lookBack)),
    doubtful: anyOf(builder, runs),
    recovered: [...a.map((left, bit) => builder.xor(builder.xor(left, b[bit]), trueCarry(bit))), trueCarry(width)],
  };
}

function anyOf(builder: NetworkBuilder, signals: Bits): Signal {
  if (signals.length === 1) return signals[0];
  const half = signals.length >> 1;
  return builder.or(anyOf(builder, signals.slice(0, half)), anyOf(builder, signals.slice(half)));
}

/** Each span joined with all below it, at logarithmic depth. */
function prefixesOf(builder: NetworkBuilder, spans: readonly GeneratePropagate[]): GeneratePropagate[] {
  if (spans.length === 1) return [...spans];
  const half = spans.length >> 1;
  const low = prefixesOf(builder, spans.slice(0, half));
  return [...low, ...prefixesOf(builder, spans.slice(half)).map((high) => joinSpans(builder, low[half - 1], high))];
}

/** How often uniform operands have `lookBack` propagating positions in a row, and so cost a second cycle. */
export function stallProbability(width: number, lookBack: number): number {
  let byRunLength = [1];
  let stalled = 0;
  for (let bit = 0; bit < width; bit++) {
    const alive = byRunLength.reduce((sum, probability) => sum + probability);
    byRunLength = [alive, ...byRunLength].map((probability) => probability / 2);
    if (byRunLength.length > lookBack) stalled += byRunLength.splice(lookBack)[0];
  }
  return stalled;
}

/** The least look-back that stalls no more often than this, or the width where none does. */
export function lookBackFor(width: number, maxStallProbability: number): number {
  let lookBack = 1;
  while (lookBack < width && stallProbability(width, lookBack) > maxStallProbability) lookBack++;
  return lookBack;
}
