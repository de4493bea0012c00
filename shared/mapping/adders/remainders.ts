// ABC maps to cells of one output. So adders are taken out first, and it maps what remains.
import { sumOf } from "../../base/numbers.ts";
import { NetworkBuilder, simplify } from "../../circuit/builder.ts";
import type { CellLibrary } from "../../circuit/cell-library.ts";
import type { Gate, Network, Signal } from "../../circuit/network.ts";
import type { Remainder } from "../remainder.ts";
import { type Binding, bindingsOf } from "./bindings.ts";
import { type FoundAdder, findAdders } from "./find.ts";
import { choosePhases, outputFor } from "./phases.ts";

/** The shares of the gates that adders must replace for one further mapping, and for one in each polarity. */
const LEAST_SHARE = { one: 0.04, both: 0.3 };

/** Ways to build the network from adder cells and other logic. None if it has few adders, or the library has none. */
export function adderRemainders(network: Network, library: CellLibrary): Remainder[] {
  if (bindingsOf(library).size === 0) return [];
  const logic = simplify(network);
  const adders = findAdders(logic, library);
  const share = sumOf(adders.map(({ freed }) => freed.length)) / (logic.gates.length || 1);
  if (share < LEAST_SHARE.one) return [];
  const preferences = share < LEAST_SHARE.both ? [false] : [false, true];
  const phases = preferences.map((prefersInverted) => choosePhases(logic, adders, library, prefersInverted));
  const isRepeat = (bindings: readonly Binding[], at: number) =>
    at > 0 && bindings.every((binding, adder) => binding === phases[0][adder]);
  return phases.filter((bindings, at) => !isRepeat(bindings, at)).map((one) => withoutAdders(logic, adders, one));
}

function withoutAdders(network: Network, adders: readonly FoundAdder[], bindings: readonly Binding[]): Remainder {
  const { inputCount, gates, outputs } = network;
  const builder = new NetworkBuilder(inputCount + 2 * adders.length);
  const literal = (signal: Signal, isInverted: boolean) => (isInverted ? builder.not(signal) : signal);
  const fromAdders = new Map<Signal, Signal>();
  for (const [at, { roots }] of adders.entries()) {
    for (const root of roots) {
      const { output, isInverted } = outputFor(bindings[at], root);
      fromAdders.set(root.signal, literal(inputCount + 2 * at + output, isInverted));
    }
  }
  const copies = Array.from({ length: inputCount }, (_, input) => input);
  const copyOf = (signal: Signal) => copies[signal];
  for (const { fanins, table } of gates) {
    copies.push(fromAdders.get(copies.length) ?? builder.gate(fanins.map(copyOf), table));
  }
  const sinks = outputs.map(copyOf);
  const fixed = bindings.flatMap(({ cell, leaves, inverted }, at): Gate[] => {
    const pins = leaves.map((leaf) => literal(copies[adders[at].leaves[leaf]], ((inverted >> leaf) & 1) === 1));
    const fanins = pins.map((pin) => sinks.push(pin) - 1);
    return cell.outputs.map(({ table }) => ({ fanins, table, cell: cell.name }));
  });
  return { logic: builder.build(sinks), fixed, outputCount: outputs.length };
}
