// Instances of library cells, FPGA primitives and Yosys's own gates, as BLIF and Verilog netlists hold them.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Cell, CellLibrary, OtherCell } from "../../circuit/cell-library.ts";
import { outputsOfCell } from "../../circuit/cells.ts";
import { TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { quote } from "../reader.ts";
import { checkPins, type Instance, netsOn, registerNameOf } from "./instance.ts";
import type { Net, Netlist } from "./netlist.ts";
import { isPhysicalOnly, isSupply } from "./supplies.ts";
import { addPrimitive, XILINX_PRIMITIVES, xilinxRefusal } from "./xilinx.ts";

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
    return (
      this.pinsOf(type) !== undefined ||
      XILINX_PRIMITIVES.has(type) ||
      YOSYS_GATES.has(type) ||
      YOSYS_FLIP_FLOP.test(type)
    );
  }

  private pinsOf(type: string): string[] | undefined {
    const [cell, other] = [this.cells.get(type), this.otherCells.get(type)];
    return cell ? [...cell.inputs.map((pin) => pin.name), cell.output] : other && [...other.inputs, ...other.outputs];
  }

  add(connected: Instance): void {
    const { type, where } = connected;
    const known = this.pinsOf(type);
    const hasSupplies = [...connected.pins.keys()].some(isSupply);
    const pins = hasSupplies
      ? new Map([...connected.pins].filter(([pin]) => !isSupply(pin) || known?.includes(pin)))
      : connected.pins;
    const instance = { ...connected, pins };
    const primitive = XILINX_PRIMITIVES.get(type);
    const cell = this.cells.get(type);
    const outputs = this.library ? outputsOfCell(this.library, type) : [];
    const otherCell = this.otherCells.get(type);
    const gate = YOSYS_GATES.get(type);
    if (ABC_CONSTANTS.includes(type)) {
      for (const net of pins.values()) this.netlist.drive(net, [], cell ?? BigInt(ABC_CONSTANTS.indexOf(type)), where);
    } else if (primitive && !(known && [...pins.keys()].every((pin) => known.includes(pin) || pin[0] === "$"))) {
      // Libraries have an INV and a BUF too. The pins tell which is meant.
      addPrimitive(this.netlist, primitive, instance);
    } else if (outputs.length > 0) {
      const inputs = outputs[0].inputs.map((pin) => pin.name);
      checkPins(instance, [...inputs, ...outputs.map(({ output }) => output)]);
      for (const output of outputs) {
        const net = pins.get(output.output);
        if (net) this.netlist.drive(net, netsOn(instance, inputs), output, where);
      }
    } else if (otherCell) {
      this.addOtherCell(instance, otherCell);
    } else if (gate) {
      const [output, ...fanins] = netsOn(instance, ["Y", ...gate[0]]);
      this.netlist.drive(output, fanins, gate[1], where);
    } else if (YOSYS_FLIP_FLOP.test(type)) {
      this.addFlipFlop(instance);
    } else if (!isPhysicalOnly(type, pins.size)) {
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
    // A register is what the net that names it holds: the cell's inverted state, if only that output is connected.
    const isInverse = (pin: string) => logic.outputs[outputs.indexOf(pin)] !== inputs.length;
    const named = outputs.filter((pin) => pins.get(pin)?.name);
    const naming = named.find((pin) => !isInverse(pin)) ?? named.at(0);
    const holdsInverse = naming !== undefined && isInverse(naming);
    const state: Net = { name: pins.get(naming ?? "")?.name ?? "state" };
    const flipped = (source: Net) => {
      if (!holdsInverse) return source;
      const net = { name: "" };
      this.netlist.drive(net, [source], { table: TABLES.not }, where);
      return net;
    };
    if (flipFlop) nets.push(flipped(state));
    for (const { fanins, table } of logic.gates) {
      const net = { name: "" };
      this.netlist.drive(
        net,
        fanins.map((fanin) => nets[fanin]),
        flipFlop ? { table } : table,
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
    const resets = flipFlop.resets.map(({ pin, level, value }) => ({
      net: netOn(pin),
      level,
      value: value !== holdsInverse,
    }));
    const name = registerNameOf(instance);
    const declaredAs = name && /.(N|B|BAR)$/i.test(naming ?? "") ? `${name}_inv` : name;
    this.netlist.addFlipFlop(
      { output: state, next: flipped(nets[logic.outputs[outputs.length]]), clock, resets, declaredAs },
      where,
    );
  }

  private addFlipFlop(instance: Instance): void {
    const [, edge, level, value] = YOSYS_FLIP_FLOP.exec(instance.type) ?? [];
    const [output, next, clock, reset] = netsOn(instance, level ? ["Q", "D", "C", "R"] : ["Q", "D", "C"]);
    this.netlist.addFlipFlop(
      {
        output,
        next,
        ...instance.register,
        initial: instance.initial,
        clock: { net: clock, edge: edge === "P" ? "rising" : "falling" },
        resets: reset && [{ net: reset, level: level === "P", value: value === "1" }],
      },
      instance.where,
    );
  }
}

function unknownCell(type: string, library: CellLibrary | undefined, where: SourcePosition): InputError {
  const refusal = xilinxRefusal(type);
  if (refusal) return new InputError(`cell ${quote(type)} is ${refusal}`, where);
  const place = library ? `the files or the library ${quote(library.name)}` : "the files";
  const remedy = "add the file that defines it, or name its library with --target";
  return new InputError(`unknown cell ${quote(type)}: it is not in ${place}; ${remedy}`, where);
}
