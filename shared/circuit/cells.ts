import type { Cell, CellLibrary, Target } from "./cell-library.ts";
import type { Gate, Network } from "./network.ts";
import type { TruthTable } from "./truth-table.ts";

const indexes = new WeakMap<CellLibrary, ReadonlyMap<string, Cell>>();

export function cellNamed(library: CellLibrary, name: string): Cell | undefined {
  let index = indexes.get(library);
  if (!index) {
    index = new Map(library.cells.map((cell) => [cell.name, cell]));
    indexes.set(library, index);
  }
  return index.get(name);
}

/** The cell of least area with this function, its pins in this order. */
export function smallestCell(library: CellLibrary, size: number, table: TruthTable): Cell | undefined {
  let smallest: Cell | undefined;
  for (const cell of library.cells) {
    const fits = cell.inputs.length === size && cell.table === table;
    if (fits && (!smallest || cell.area < smallest.area)) smallest = cell;
  }
  return smallest;
}

/** The cell of a mapped gate. A constant that the library has no cell for is free. */
export function cellOf(gate: Gate, library: CellLibrary): Cell {
  const named = gate.cell === undefined ? undefined : cellNamed(library, gate.cell);
  if (named) return named;
  if (gate.fanins.length > 0) throw new RangeError(`the network is not mapped to ${library.name}`);
  const free = { name: "", area: 0, inputs: [], output: "", table: gate.table, leakage: 0 };
  return smallestCell(library, 0, gate.table) ?? free;
}

export function isMappedTo(network: Network, target: Target): boolean {
  if (target.kind === "lut") {
    return network.gates.every((gate) => gate.cell === undefined && gate.fanins.length <= target.size);
  }
  return network.gates.every(({ cell: name, fanins, table }) => {
    if (name === undefined) return fanins.length === 0;
    const cell = cellNamed(target.library, name);
    return cell?.table === table && cell.inputs.length === fanins.length;
  });
}
