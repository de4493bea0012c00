// Bits of equal weight may be added up in any order, and a cell's like pins may take their signals in any order. Neither
// changes the area, but both decide which edges meet, and so how many glitches there are.
import { instancesOf } from "../../../circuit/cells.ts";
import { driverOf, type Gate, type Network, type Signal } from "../../../circuit/network.ts";
import { cofactor, complement, type TruthTable } from "../../../circuit/truth-table.ts";

/** An input pin of an instance, which is the gates at these indices. */
interface Pin {
  readonly gates: readonly number[];
  readonly position: number;
}

export type PinSwap = readonly [Pin, Pin];

const isSymmetric = (table: TruthTable, first: number, second: number) =>
  cofactor(cofactor(table, first, true), second, false) === cofactor(cofactor(table, first, false), second, true);

const isParity = ({ table, fanins }: Gate) =>
  fanins.length > 1 &&
  fanins.every((_, pin) => cofactor(table, pin, true) === complement(cofactor(table, pin, false), fanins.length));

const pairsOf = <Item>(items: readonly Item[]) =>
  items.flatMap((item, at) => items.slice(at + 1).map((other) => [item, other] as const));

/**
 * Pairs of pins that may be able to exchange their signals. Within a cell they can. Between adders whose sums feed one
 * another they can if the carries are only added up in turn, which a simulation has to tell.
 */
export function pinSwapsOf(network: Network): PinSwap[] {
  const { gates, inputCount } = network;
  const instances = instancesOf(network).filter((members) => members.length > 0);
  const pinsOf = (members: readonly number[]) =>
    gates[members[0]].fanins.map((_, position) => ({ gates: members, position }));
  const within = instances.flatMap((members) =>
    pairsOf(pinsOf(members)).filter(([first, second]) =>
      members.every((gate) => isSymmetric(gates[gate].table, first.position, second.position)),
    ),
  );
  // By the sum that it ends in, the pins of each tree of adders.
  const columns = new Map<Signal, Pin[]>();
  for (const members of instances) {
    const sum = members.find((gate) => isParity(gates[gate]));
    if (members.length < 2 || sum === undefined) continue;
    const pins = pinsOf(members);
    for (let source of gates[sum].fanins) {
      while (driverOf(network, source)?.fanins.length === 1) source = gates[source - inputCount].fanins[0];
      pins.push(...(columns.get(source) ?? []));
      columns.delete(source);
    }
    columns.set(inputCount + sum, pins);
  }
  const between = [...columns.values()].flatMap(pairsOf).filter(([first, second]) => first.gates !== second.gates);
  return [...within, ...between];
}

/** The gates keep their indices, so they may no longer be in order. */
export function withSwap(gates: readonly Gate[], swap: PinSwap): Gate[] {
  const swapped = [...gates];
  const sources = swap.map((pin) => gates[pin.gates[0]].fanins[pin.position]);
  swap.forEach((pin, at) => {
    for (const gate of pin.gates) {
      swapped[gate] = { ...swapped[gate], fanins: swapped[gate].fanins.with(pin.position, sources[1 - at]) };
    }
  });
  return swapped;
}
