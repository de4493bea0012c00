import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import type { InputVector } from "../counting/totals.ts";
import type { ProverLimit } from "./prover-limit.ts";
import { SatAnalysis } from "./sat-analysis.ts";

/**
 * An input on which one side of a pair is within 2^`lowBits` of the word's largest value, and the other as near its
 * least. If there is none, no error below 2^`lowBits` wraps around. Throws `ProverLimitReached`.
 */
export function findWrap(pair: Network, word: Word, lowBits: number, limit: ProverLimit): InputVector | undefined {
  const solver = new SatAnalysis(pair);
  const top = word.bits.length - 1;
  const atEnd = (side: number, isHigh: boolean) =>
    word.bits.slice(lowBits).map((output, at) => {
      const isSign = word.signed && lowBits + at === top;
      return [pair.outputs[output + (side * pair.outputs.length) / 2], isHigh !== isSign] as const;
    });
  const wraps = (exactIsHigh: boolean) => solver.justify([...atEnd(0, exactIsHigh), ...atEnd(1, !exactIsHigh)], limit);
  return wraps(true) ?? wraps(false);
}
