import type { Cell, CellLibrary } from "../../circuit/cell-library.ts";
import { instancesOf, namedCellOf, outputsOfCell, smallestCell } from "../../circuit/cells.ts";
import type { Gate, Network, Signal } from "../../circuit/network.ts";
import type { TruthTable } from "../../circuit/truth-table.ts";

/** The cells of a mapped network, for the writers. */
export class MappedCells {
  readonly library: CellLibrary;
  private readonly network: Network;
  private readonly instances: readonly (readonly number[])[];

  private constructor(network: Network, library: CellLibrary) {
    this.library = library;
    this.network = network;
    this.instances = instancesOf(network);
  }

  /** Nothing unless every gate, constants aside, is a cell of the library. */
  static of(network: Network, library?: CellLibrary): MappedCells | undefined {
    const cells = library && new MappedCells(network, library);
    return network.gates.every((gate) => gate.fanins.length === 0 || cells?.cellOf(gate)) ? cells : undefined;
  }

  cellOf(gate: Gate): Cell | undefined {
    return namedCellOf(gate, this.library);
  }

  /** The output pins of the instance that starts at a gate, and what each drives. None for a later sibling. */
  outputsAt(index: number): { readonly pin: string; readonly signal?: Signal }[] {
    const { gates, inputCount } = this.network;
    const members = this.instances[index];
    return (members.length > 0 ? outputsOfCell(this.library, gates[index].cell) : []).map((cell) => {
      const member = members.find((one) => this.cellOf(gates[one]) === cell);
      return { pin: cell.output, signal: member === undefined ? undefined : inputCount + member };
    });
  }

  smallest(size: number, table: TruthTable): Cell | undefined {
    return smallestCell(this.library, size, table);
  }
}
