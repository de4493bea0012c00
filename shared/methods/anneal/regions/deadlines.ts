import type { Network } from "../../../circuit/network.ts";
import type { Deadlines } from "../../../mapping/luts/lut-annealer.ts";
import type { Part } from "../../../partition/part.ts";
import type { Problem } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { delayLimitFor } from "../search/search-space.ts";

/**
 * Regions change side by side, so they cannot all use a path's slack. Each signal is due halfway between its earliest
 * and its latest time; a region that keeps those times at its border keeps the limit, whatever the others do.
 */
export function deadlinesIn(network: Network, { target, maxDelay }: Problem): (part: Part) => Deadlines | undefined {
  if (maxDelay === undefined) return () => undefined;
  const { inputCount, gates, outputs } = network;
  const matchLibrary = matchLibraryFor(target);
  const delays = gates.map((gate) => matchLibrary.typeOf(gate).delays);
  const earliest: number[] = Array(inputCount).fill(0);
  gates.forEach(({ fanins }, index) => {
    earliest.push(Math.max(0, ...fanins.map((fanin, pin) => earliest[fanin] + delays[index][pin])));
  });
  const limit = delayLimitFor(network, target, maxDelay);
  const latest = earliest.map(() => limit.maxDelay);
  const seen = new Set<number>();
  for (const output of outputs) {
    if (seen.has(output)) latest[output] = limit.maxDelay - limit.aliasDelay;
    seen.add(output);
  }
  for (let index = gates.length - 1; index >= 0; index--) {
    gates[index].fanins.forEach((fanin, pin) => {
      latest[fanin] = Math.min(latest[fanin], latest[inputCount + index] - delays[index][pin]);
    });
  }
  const dueOf = (signal: number) => {
    const due = signal < inputCount ? 0 : earliest[signal] + Math.max(0, latest[signal] - earliest[signal]) / 2;
    return target.kind === "lut" ? Math.floor(due) : due;
  };
  return (part) => ({ arrivals: part.inputs.map(dueOf), required: part.outputs.map(dueOf) });
}
