// A part of a netlist that a search keeps to. Unlike a region it has no border: moves may read and remove any gate.
import type { Random } from "../../../base/random.ts";
import { type Network, type Signal, signalCount } from "../../../circuit/network.ts";

export interface FocusedNetwork extends Network {
  /** For each gate, 1 if a search does not visit it. The gates that a search adds are in its focus. */
  readonly resting?: Uint8Array;
}

export const focusSizeOf = ({ gates, resting }: FocusedNetwork) =>
  resting ? resting.reduce((count, rests) => count + 1 - rests, 0) : gates.length;

/** Grows from a random gate, each time by about the one that shares most nets with the focus. Small nets count most. */
export function withRandomFocus(network: Network, size: number, random: Random): FocusedNetwork {
  const { inputCount, gates } = network;
  const nets = Array.from({ length: signalCount(network) }, (_, signal) => (signal < inputCount ? [] : [signal]));
  for (const [index, { fanins }] of gates.entries()) for (const fanin of fanins) nets[fanin].push(inputCount + index);
  const resting = new Uint8Array(gates.length).fill(1);
  const ties = new Map<Signal, number>();
  for (let left = Math.min(size, gates.length); left > 0; left--) {
    let [next, strongest] = [inputCount + random.below(gates.length), 0];
    for (const [gate, tie] of ties) {
      const drawn = tie * (0.5 + random.float());
      if (drawn > strongest) [next, strongest] = [gate, drawn];
    }
    ties.delete(next);
    resting[next - inputCount] = 0;
    for (const signal of [next, ...gates[next - inputCount].fanins]) {
      for (const gate of nets[signal])
        if (resting[gate - inputCount]) ties.set(gate, (ties.get(gate) ?? 0) + 1 / nets[signal].length);
    }
  }
  return { ...network, resting };
}
