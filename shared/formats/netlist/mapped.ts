import type { Cell, CellLibrary } from "../../circuit/cell-library.ts";
import { cellNamed, smallestCell } from "../../circuit/cells.ts";
import type { Gate, Network } from "../../circuit/network.ts";
import type { TruthTable } from "../../circuit/truth-table.ts";

/** The cells of a mapped network, for the writers. */
export class MappedCells {
  readonly library: CellLibrary;

  private constructor(library: CellLibrary) {
    this.library = library;
  }

  /** Nothing unless every gate, constants aside, is a cell of the library. */
  static of(network: Network, library?: CellLibrary): MappedCells | undefined {
    const cells = library && new MappedCells(library);
    return network.gates.every((gate) => gate.fanins.length === 0 || cells?.cellOf(gate)) ? cells : undefined;
  }

  cellOf(gate: Gate): Cell | undefined {
    return gate.cell === undefined ? undefined : cellNamed(this.library, gate.cell);
  }

  smallest(size: number, table: TruthTable): Cell | undefined {
    return smallestCell(this.library, size, table);
  }
}
