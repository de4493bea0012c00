// Mapping around cells that are already chosen: ABC gets the logic between them, which then is put back among them.
import { NetworkBuilder } from "../circuit/builder.ts";
import type { CellLibrary } from "../circuit/cell-library.ts";
import { isCellOf } from "../circuit/cells.ts";
import { type Gate, inTopologicalOrder, type Network, type Signal } from "../circuit/network.ts";

export interface Remainder {
  /** Its inputs are the circuit's and then the fixed gates; its outputs are the circuit's and then those gates' pins. */
  readonly logic: Network;
  /** Their fanins are positions among the outputs of `logic`. */
  readonly fixed: readonly Gate[];
  readonly outputCount: number;
}

/** A netlist that is partly cells, without them. */
export function withoutCells(network: Network, library: CellLibrary): Remainder {
  const isFixed = (gate: Gate) => gate.fanins.length > 0 && isCellOf(gate, library);
  const builder = new NetworkBuilder(network.inputCount + network.gates.filter(isFixed).length);
  const copies = Array.from({ length: network.inputCount }, (_, input) => input);
  const pins: Signal[] = [];
  const fixed: Gate[] = [];
  for (const gate of network.gates) {
    const fanins = gate.fanins.map((fanin) => copies[fanin]);
    if (isFixed(gate)) {
      copies.push(network.inputCount + fixed.length);
      fixed.push({ ...gate, fanins: fanins.map((fanin) => network.outputs.length + pins.push(fanin) - 1) });
    } else copies.push(builder.gate(fanins, gate.table));
  }
  const logic = builder.build([...network.outputs.map((output) => copies[output]), ...pins]);
  return { logic, fixed, outputCount: network.outputs.length };
}

/**
 * The whole netlist, given a mapping of the remainder's logic. Nothing if that closes a loop, as it may when
 * resynthesis lets a cell's pin read, to no effect, what comes after the cell.
 */
export function withFixedCells({ fixed, outputCount }: Remainder, mapped: Network): Network | undefined {
  // The inputs that stood for the cells become gates, and keep their numbers.
  const cells = fixed.map((cell) => ({ ...cell, fanins: cell.fanins.map((position) => mapped.outputs[position]) }));
  return inTopologicalOrder({
    inputCount: mapped.inputCount - fixed.length,
    gates: [...cells, ...mapped.gates],
    outputs: mapped.outputs.slice(0, outputCount),
  });
}
