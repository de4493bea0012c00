import type { Target } from "../../../circuit/cell-library.ts";
import type { Network } from "../../../circuit/network.ts";
import type { Deadlines } from "../../../mapping/luts/lut-annealer.ts";
import type { Part } from "../../../partition/part.ts";
import type { Problem } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { delayLimitFor } from "../search/search-space.ts";

/** Of a whole netlist, in pin delays. */
export function deadlinesOf(network: Network, { target, maxDelay }: Problem): Deadlines | undefined {
  if (maxDelay === undefined) return undefined;
  const limit = delayLimitFor(network, target, maxDelay);
  const latest = target.kind === "lut" ? Math.floor(maxDelay) : limit.maxDelay;
  const seen = new Set<number>();
  // An output that repeats a signal takes a buffer.
  const required = network.outputs.map(
    (output) => latest - (seen.size === seen.add(output).size ? limit.aliasDelay : 0),
  );
  return { arrivals: Array(network.inputCount).fill(0), required };
}

/**
 * Parts change side by side, so they cannot all use a path's slack. Each signal is due halfway between its earliest
 * and its latest time; a part that keeps those times at its border keeps the deadlines, whatever the others do.
 */
export function shareDeadlines(
  network: Network,
  target: Target,
  deadlines?: Deadlines,
): (part: Part) => Deadlines | undefined {
  if (!deadlines) return () => undefined;
  const { inputCount, gates, outputs } = network;
  const matchLibrary = matchLibraryFor(target);
  const delays = gates.map((gate) => matchLibrary.typeOf(gate).delays);
  const earliest = [...deadlines.arrivals];
  const isRead = new Uint8Array(inputCount + gates.length);
  gates.forEach(({ fanins }, index) => {
    earliest.push(Math.max(0, ...fanins.map((fanin, pin) => earliest[fanin] + delays[index][pin])));
    for (const fanin of fanins) isRead[fanin] = 1;
  });
  const latest = earliest.map(() => Number.POSITIVE_INFINITY);
  for (const [output, signal] of outputs.entries())
    latest[signal] = Math.min(latest[signal], deadlines.required[output]);
  for (let index = gates.length - 1; index >= 0; index--) {
    gates[index].fanins.forEach((fanin, pin) => {
      latest[fanin] = Math.min(latest[fanin], latest[inputCount + index] - delays[index][pin]);
    });
  }
  const dueOf = (signal: number) => {
    const slack = signal < inputCount ? 0 : Math.max(0, latest[signal] - earliest[signal]);
    const due = earliest[signal] + (isRead[signal] ? slack / 2 : slack);
    return target.kind === "lut" ? Math.floor(due) : due;
  };
  return (part) => ({ arrivals: part.inputs.map(dueOf), required: part.outputs.map(dueOf) });
}
