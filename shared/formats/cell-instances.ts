// Instances of library cells and of Yosys's own gates and flip-flops, as BLIF and Verilog netlists hold them.
import { InputError, type SourcePosition } from "../base/input-error.ts";
import type { Cell, CellLibrary } from "../circuit/cell-library.ts";
import { TABLES, type TruthTable } from "../circuit/truth-table.ts";
import type { Net, Netlist } from "./netlist.ts";
import { listed, quote } from "./reader.ts";

export interface Instance {
  readonly type: string;
  readonly pins: ReadonlyMap<string, Net>;
  readonly where: SourcePosition;
  readonly initial?: boolean;
}

/** The constants that ABC adds to a library. No cell of these names exists in silicon. */
export const ABC_CONSTANTS = ["_const0_", "_const1_"];

/** Each drives its pin Y. */
const YOSYS_GATES = new Map<string, readonly [inputs: string, table: TruthTable]>([
  ["$_BUF_", ["A", TABLES.buffer]],
  ["$_NOT_", ["A", TABLES.not]],
  ["$_AND_", ["AB", TABLES.and]],
  ["$_NAND_", ["AB", 0b0111n]],
  ["$_OR_", ["AB", TABLES.or]],
  ["$_NOR_", ["AB", 0b0001n]],
  ["$_XOR_", ["AB", TABLES.xor]],
  ["$_XNOR_", ["AB", 0b1001n]],
  ["$_ANDNOT_", ["AB", 0b0010n]],
  ["$_ORNOT_", ["AB", 0b1011n]],
  ["$_MUX_", ["SAB", TABLES.mux]],
]);

/** The clock's edge, then the asynchronous reset's level and value. */
const YOSYS_FLIP_FLOP = /^\$_DFF_([NP])(?:([NP])([01]))?_$/;

export const isYosysCell = (type: string) => YOSYS_GATES.has(type) || YOSYS_FLIP_FLOP.test(type);

export class CellInstances {
  private readonly netlist: Netlist;
  private readonly library?: CellLibrary;
  private readonly cells: ReadonlyMap<string, Cell>;

  constructor(netlist: Netlist, library?: CellLibrary) {
    this.netlist = netlist;
    this.library = library;
    this.cells = new Map(library?.cells.map((cell) => [cell.name, cell]));
  }

  add(instance: Instance): void {
    const { type, pins, where } = instance;
    const cell = this.cells.get(type);
    const gate = YOSYS_GATES.get(type);
    if (ABC_CONSTANTS.includes(type)) {
      for (const net of pins.values()) this.netlist.drive(net, [], cell ?? BigInt(ABC_CONSTANTS.indexOf(type)), where);
    } else if (cell) {
      const inputs = cell.inputs.map((pin) => pin.name);
      checkPins(instance, [...inputs, cell.output]);
      const output = pins.get(cell.output);
      if (output) this.netlist.drive(output, netsOn(instance, inputs), cell, where);
    } else if (gate) {
      const [output, ...fanins] = netsOn(instance, ["Y", ...gate[0]]);
      this.netlist.drive(output, fanins, gate[1], where);
    } else if (YOSYS_FLIP_FLOP.test(type)) {
      this.addFlipFlop(instance);
    } else {
      throw unknownCell(type, this.library, where);
    }
  }

  private addFlipFlop(instance: Instance): void {
    const [, edge, level, value] = YOSYS_FLIP_FLOP.exec(instance.type) ?? [];
    const [output, next, clock, reset] = netsOn(instance, level ? ["Q", "D", "C", "R"] : ["Q", "D", "C"]);
    this.netlist.addFlipFlop(
      {
        output,
        next,
        initial: instance.initial,
        clock: { net: clock, edge: edge === "P" ? "rising" : "falling" },
        reset: reset && { net: reset, level: level === "P", value: value === "1" },
      },
      instance.where,
    );
  }
}

export function unknownCell(type: string, library: CellLibrary | undefined, where: SourcePosition): InputError {
  const place = library ? `the files or the library ${quote(library.name)}` : "the files";
  const remedy = "add the file that defines it, or name its library with --target";
  return new InputError(`unknown cell ${quote(type)}: it is not in ${place}; ${remedy}`, where);
}

export function checkPins({ type, pins, where }: Instance, known: readonly string[]): void {
  const names = new Set(known);
  for (const pin of pins.keys()) {
    if (names.has(pin)) continue;
    throw new InputError(`${quote(type)} has no pin ${quote(pin)}; its pins are ${listed(known)}`, where);
  }
}

function netsOn({ type, pins, where }: Instance, names: readonly string[]): Net[] {
  return names.map((name) => {
    const net = pins.get(name);
    if (!net) throw new InputError(`pin ${quote(name)} of ${quote(type)} is not connected`, where);
    return net;
  });
}
