import type { Cell, CellLibrary } from "../circuit/cell-library.ts";
import type { Gate, Network } from "../circuit/network.ts";
import type { TruthTable } from "../circuit/truth-table.ts";

/** The cells of a mapped network, for the writers. */
export class MappedCells {
  readonly library: CellLibrary;
  private readonly byName: ReadonlyMap<string, Cell>;

  private constructor(library: CellLibrary) {
    this.library = library;
    this.byName = new Map(library.cells.map((cell) => [cell.name, cell]));
  }

  /** Nothing unless every gate, constants aside, is a cell of the library. */
  static of(network: Network, library?: CellLibrary): MappedCells | undefined {
    const cells = library && new MappedCells(library);
    return network.gates.every((gate) => gate.fanins.length === 0 || cells?.cellOf(gate)) ? cells : undefined;
  }

  cellOf(gate: Gate): Cell | undefined {
    return gate.cell === undefined ? undefined : this.byName.get(gate.cell);
  }

  smallest(size: number, table: TruthTable): Cell | undefined {
    const matches = this.library.cells.filter((cell) => cell.inputs.length === size && cell.table === table);
    return matches.sort((left, right) => left.area - right.area)[0];
  }
}
