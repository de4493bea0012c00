import type { Cell, CellLibrary, Target } from "./cell-library.ts";
import type { Gate, Network } from "./network.ts";
import type { TruthTable } from "./truth-table.ts";

const indexes = new WeakMap<CellLibrary, ReadonlyMap<string, readonly Cell[]>>();

/** Each output of the named cell; none if mapping cannot use it. */
export function outputsOfCell(library: CellLibrary, name: string | undefined): readonly Cell[] {
  let index = indexes.get(library);
  if (!index) {
    index = new Map<string, readonly Cell[]>([
      ...library.cells.map((cell) => [cell.name, [cell]] as const),
      ...(library.multiOutputCells ?? []).map((cell) => [cell.name, cell.outputs] as const),
    ]);
    indexes.set(library, index);
  }
  return (name !== undefined && index.get(name)) || [];
}

/** The cell, or the output of a cell, that a gate names. */
export function namedCellOf({ cell, table }: Gate, library: CellLibrary): Cell | undefined {
  const outputs = outputsOfCell(library, cell);
  return outputs.length === 1 ? outputs[0] : outputs.find((output) => output.table === table);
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
  const named = namedCellOf(gate, library);
  if (named) return named;
  if (gate.fanins.length > 0) throw new RangeError(`the network is not mapped to ${library.name}`);
  const free = { name: "", area: 0, inputs: [], output: "", table: gate.table, leakage: 0 };
  return smallestCell(library, 0, gate.table) ?? free;
}

export function isMappedTo(network: Network, target: Target): boolean {
  if (target.kind === "lut") {
    return network.gates.every((gate) => gate.cell === undefined && gate.fanins.length <= target.size);
  }
  return network.gates.every((gate) => isCellOf(gate, target.library));
}

/** A constant counts as one, even where the library has no cell for it. */
export function isCellOf(gate: Gate, library: CellLibrary): boolean {
  if (gate.cell === undefined) return gate.fanins.length === 0;
  const cell = namedCellOf(gate, library);
  return cell?.table === gate.table && cell.inputs.length === gate.fanins.length;
}

/** A gate's even share of its cell's area, for estimates. A netlist's true area is `areaOf`. */
export function areaShareOf(gate: Gate, library: CellLibrary): number {
  return cellOf(gate, library).area / (outputsOfCell(library, gate.cell).length || 1);
}

/** For each gate, the index of the first gate of its instance: its own, unless it has an earlier sibling. */
export function instanceLeaders({ gates }: Pick<Network, "gates">): Int32Array {
  const leaders = new Int32Array(gates.length).map((_, index) => index);
  const firstTables = new Map<string, TruthTable>();
  const multiOutput = new Set<string | undefined>();
  for (const { cell, table } of gates) {
    if (cell === undefined) continue;
    const first = firstTables.get(cell);
    if (first === undefined) firstTables.set(cell, table);
    else if (first !== table) multiOutput.add(cell);
  }
  if (multiOutput.size === 0) return leaders;
  // A netlist may hold a cell twice on the same nets. The nth gate of each output then belongs to the nth instance.
  const instances = new Map<string, { leader: number; tables: TruthTable[] }[]>();
  gates.forEach(({ cell, fanins, table }, index) => {
    if (!multiOutput.has(cell)) return;
    const key = `${fanins} ${cell}`;
    const alike = instances.get(key) ?? [];
    instances.set(key, alike);
    const open = alike.find(({ tables }) => !tables.includes(table));
    if (open) {
      open.tables.push(table);
      leaders[index] = open.leader;
    } else alike.push({ leader: index, tables: [table] });
  });
  return leaders;
}

/** For the first gate of each instance, the indices of all its gates; nothing for the others. */
export function instancesOf(network: Pick<Network, "gates">): number[][] {
  const instances = network.gates.map((): number[] => []);
  for (const [index, leader] of instanceLeaders(network).entries()) instances[leader].push(index);
  return instances;
}

/** The network with a gate appended for each unconnected output of a cell, which takes time and energy all the same. */
export function withUnusedOutputs(network: Network, library: CellLibrary): Network {
  if (!library.multiOutputCells?.length) return network;
  const { gates } = network;
  const unused = instancesOf(network).flatMap((members, leader) =>
    (members.length > 0 ? outputsOfCell(library, gates[leader].cell) : [])
      .filter(({ table }) => members.every((member) => gates[member].table !== table))
      .map(({ table }) => ({ ...gates[leader], table })),
  );
  return unused.length > 0 ? { ...network, gates: gates.concat(unused) } : network;
}
