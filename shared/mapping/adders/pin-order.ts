import { permutations } from "../../base/permutations.ts";
import type { CellLibrary } from "../../circuit/cell-library.ts";
import { cellOf, instanceLeaders, outputsOfCell } from "../../circuit/cells.ts";
import { type Gate, type Network, signalCount } from "../../circuit/network.ts";
import { applyTable, LEAF_TABLES, MAX_LEAVES } from "./bindings.ts";

const ORDERS = Array.from({ length: MAX_LEAVES + 1 }, (_, size) => permutations(size));

/** Gives each adder's latest signal its fastest pin, among the pins that can be swapped. */
export function withOrderedPins(network: Network, library: CellLibrary): Network {
  const leaders = instanceLeaders(network);
  const arrivals = new Float64Array(signalCount(network));
  const bestOrder = ({ fanins, cell }: Gate) => {
    const outputs = outputsOfCell(library, cell);
    if (outputs.length < 2 || fanins.length > MAX_LEAVES) return fanins;
    const functionsIn = (order: readonly number[]) =>
      outputs
        .map(({ table }) =>
          applyTable(
            table,
            order.map((pin) => LEAF_TABLES[pin]),
          ),
        )
        .join();
    const present = functionsIn([...fanins.keys()]);
    const choices = ORDERS[fanins.length]
      .filter((order) => functionsIn(order) === present)
      .map((order) => order.map((pin) => fanins[pin]));
    const times = choices.map((pins) =>
      outputs.reduce(
        (sum, { inputs }) => sum + Math.max(...pins.map((fanin, pin) => arrivals[fanin] + inputs[pin].delay)),
        0,
      ),
    );
    return choices[times.indexOf(Math.min(...times))];
  };
  const gates: Gate[] = [];
  network.gates.forEach((gate, index) => {
    const fanins = leaders[index] === index ? bestOrder(gate) : gates[leaders[index]].fanins;
    const { inputs } = cellOf(gate, library);
    arrivals[network.inputCount + index] = Math.max(
      0,
      ...fanins.map((fanin, pin) => arrivals[fanin] + inputs[pin].delay),
    );
    gates.push({ ...gate, fanins });
  });
  return { ...network, gates };
}
