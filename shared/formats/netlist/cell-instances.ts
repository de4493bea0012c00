// Instances of library cells and of Yosys's own gates and flip-flops, as BLIF and Verilog netlists hold them.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Cell, CellLibrary, OtherCell } from "../../circuit/cell-library.ts";
import { TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { listed, quote } from "../reader.ts";
import type { Net, Netlist } from "./netlist.ts";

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

export class CellInstances {
  private readonly netlist: Netlist;
  private readonly library?: CellLibrary;
  private readonly cells: ReadonlyMap<string, Cell>;
  private readonly otherCells: ReadonlyMap<string, OtherCell>;

  constructor(netlist: Netlist, library?: CellLibrary) {
    this.netlist = netlist;
    this.library = library;
    this.cells = new Map(library?.cells.map((cell) => [cell.name, cell]));
    this.otherCells = new Map(library?.otherCells?.map((cell) => [cell.name, cell]));
  }

  knows(type: string): boolean {
    return this.cells.has(type) || this.otherCells.has(type) || YOSYS_GATES.has(type) || YOSYS_FLIP_FLOP.test(type);
  }

  add(instance: Instance): void {
    const { type, pins, where } = instance;
    const cell = this.cells.get(type);
    const otherCell = this.otherCells.get(type);
    const gate = YOSYS_GATES.get(type);
    if (ABC_CONSTANTS.includes(type)) {
      for (const net of pins.values()) this.netlist.drive(net, [], cell ?? BigInt(ABC_CONSTANTS.indexOf(type)), where);
    } else if (cell) {
      const inputs = cell.inputs.map((pin) => pin.name);
      checkPins(instance, [...inputs, cell.output]);
      const output = pins.get(cell.output);
      if (output) this.netlist.drive(output, netsOn(instance, inputs), cell, where);
    } else if (otherCell) {
      this.addOtherCell(instance, otherCell);
    } else if (gate) {
      const [output, ...fanins] = netsOn(instance, ["Y", ...gate[0]]);
      this.netlist.drive(output, fanins, gate[1], where);
    } else if (YOSYS_FLIP_FLOP.test(type)) {
      this.addFlipFlop(instance);
    } else {
      throw unknownCell(type, this.library, where);
    }
  }

  /** Its logic becomes plain gates, and its state a register. */
  private addOtherCell(instance: Instance, cell: OtherCell): void {
    const { pins, where } = instance;
    const { flipFlop, inputs, outputs } = cell;
    // Fillers, taps and antenna diodes have no part in the logic.
    if (outputs.length === 0) return;
    const logic = flipFlop?.logic ?? cell.logic;
    if (!logic) {
      const kind = cell.sequential ? "a latch, a clock gate or a memory" : "a three-state or bus cell";
      throw new InputError(`cell ${quote(cell.name)} is ${kind}; only logic and flip-flops can be read`, where);
    }
    checkPins(instance, [...inputs, ...outputs]);
    const nets = netsOn(instance, inputs);
    const state: Net = { name: outputs.map((pin) => pins.get(pin)?.name).find(Boolean) ?? "state" };
    if (flipFlop) nets.push(state);
    for (const { fanins, table } of logic.gates) {
      const net = { name: "" };
      this.netlist.drive(
        net,
        fanins.map((fanin) => nets[fanin]),
        table,
        where,
      );
      nets.push(net);
    }
    outputs.forEach((pin, index) => {
      const net = pins.get(pin);
      if (net) this.netlist.drive(net, [nets[logic.outputs[index]]], TABLES.buffer, where, 0);
    });
    if (!flipFlop) return;
    const netOn = (pin: string) => nets[inputs.indexOf(pin)];
    const clock = { net: netOn(flipFlop.clock.pin), edge: flipFlop.clock.edge };
    const resets = flipFlop.resets.map((reset) => ({ ...reset, net: netOn(reset.pin) }));
    this.netlist.addFlipFlop({ output: state, next: nets[logic.outputs[outputs.length]], clock, resets }, where);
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
        resets: reset && [{ net: reset, level: level === "P", value: value === "1" }],
      },
      instance.where,
    );
  }
}

function unknownCell(type: string, library: CellLibrary | undefined, where: SourcePosition): InputError {
  const place = library ? `the files or the library ${quote(library.name)}` : "the files";
  const remedy = "add the file that defines it, or name its library with --target";
  return new InputError(`unknown cell ${quote(type)}: it is not in ${place}; ${remedy}`, where);
}

export function checkPins({ type, pins, where }: Instance, known: readonly string[]): void {
  const names = new Set(known);
  for (const pin of pins.keys()) {
    if (names.has(pin)) continue;
    // Yosys numbers the connections that have no name. A library gives its pins no order.
    if (/^\$\d+$/.test(pin)) throw new InputError(`connect the pins of cell ${quote(type)} by name`, where);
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
