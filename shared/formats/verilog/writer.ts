import type { Cell, CellLibrary } from "../../circuit/cell-library.ts";
import { bitNamesOf, type Circuit, type Port, type Register } from "../../circuit/circuit.ts";
import { complement, type TruthTable } from "../../circuit/truth-table.ts";
import { ABC_CONSTANTS } from "../cell-instances.ts";
import { cubesOfTable } from "../cover.ts";
import { MappedCells } from "../mapped.ts";
import { nameSignals, UniqueNames } from "../net-names.ts";
import { identifier, legalName } from "./names.ts";

/** Defining this macro leaves the cells' models out, for a simulation that has them from elsewhere. */
export const MODELS_GUARD = "`ifndef AXFRONT_NO_CELL_MODELS";

/**
 * A network mapped to `library` is written as cell instances, any other as assignments. Genlib cells have no models
 * anywhere else, so theirs follow the netlist.
 */
export function writeVerilog(circuit: Circuit, library?: CellLibrary): string {
  const { network, registers } = circuit;
  const names = new UniqueNames(circuit.ports.flatMap((port) => [port.name, ...bitNamesOf(port)].map(legalName)));
  const fresh = (wish: string) => identifier(names.fresh(legalName(wish)));
  const ports = namePorts(circuit.ports, names);
  const bits = (direction: Port["direction"]) =>
    ports.filter((port) => port.direction === direction).flatMap(bitNamesOf);
  const [inputs, outputs] = [bits("input"), bits("output")];
  const needsClock = registers.some((register) => !register.clock);
  const addedClock = needsClock ? fresh("clock") : "";
  if (needsClock) ports.push({ name: addedClock, direction: "input" });
  const states = registers.map((register) => fresh(register.name));
  const wires: string[] = [];
  const nets = nameSignals(circuit, [...inputs, ...states], outputs, (signal) => {
    wires.push(fresh(`n${signal}`));
    return wires[wires.length - 1];
  });

  const cells = MappedCells.of(network, library);
  const moduleName = legalName(circuit.name);
  const used = new Map<Cell, string>();
  const logic = network.gates.map((gate, index) => {
    const fanins = gate.fanins.map((fanin) => nets[fanin]);
    const output = nets[network.inputCount + index];
    const cell = cells?.cellOf(gate);
    if (!cell || ABC_CONSTANTS.includes(cell.name)) return `assign ${output} = ${expression(gate.table, fanins)};`;
    const type = legalName(cell.name);
    used.set(cell, identifier(type === moduleName ? `${type}_cell` : type));
    const pins = cellPins(cell).map((pin, position) => `.${pin}(${fanins[position] ?? output})`);
    return `${used.get(cell)} ${fresh(`g${index}`)} (${pins.join(", ")});`;
  });
  const copies = outputs.flatMap((name, index) => {
    const source = nets[network.outputs[index]];
    return source === name ? [] : `assign ${name} = ${source};`;
  });
  const updates = registers.map((register, index) => {
    const clock = register.clock ? inputs[register.clock.input] : addedClock;
    const next = nets[network.outputs[outputs.length + index]];
    return alwaysBlock(register, { clock, next, state: states[index] }, inputs);
  });

  const body = [
    ...ports.map(declaration),
    ...registers.map(
      ({ initial }, index) => `reg ${states[index]}${initial === undefined ? "" : ` = ${bit(initial)}`};`,
    ),
    ...wires.map((wire) => `wire ${wire};`),
    ...logic,
    ...copies,
    ...updates,
  ];
  const portList = ports.map((port) => `\n  ${port.name}`).join(",");
  const netlist = `module ${identifier(moduleName)} (${portList}\n);\n  ${body.join("\n  ")}\nendmodule\n`;
  if (library?.format !== "genlib" || used.size === 0) return netlist;
  const models = [...used].map(([cell, name]) => cellModel(cell, name)).join("");
  return `${netlist}\n${MODELS_GUARD}\n${models}\`endif\n`;
}

/** Verilog ports cannot share a name, so an output that is also an input, or listed twice, gets a suffix. */
function namePorts(ports: readonly Port[], names: UniqueNames): Port[] {
  const named = [...ports];
  for (const direction of ["input", "output"]) {
    ports.forEach((port, index) => {
      if (port.direction === direction) named[index] = { ...port, name: identifier(names.claim(legalName(port.name))) };
    });
  }
  return named;
}

function declaration({ name, direction, range, signed }: Port): string {
  return `${direction}${signed ? " signed" : ""}${range ? ` [${range.left}:${range.right}]` : ""} ${name};`;
}

const bit = (value: boolean) => (value ? "1'b1" : "1'b0");

function alwaysBlock(register: Register, nets: Record<"clock" | "next" | "state", string>, inputs: string[]): string {
  const { clock, next, state } = nets;
  const edge = `${register.clock?.edge === "falling" ? "negedge" : "posedge"} ${clock}`;
  if (!register.reset) return `always @(${edge}) ${state} <= ${next};`;
  const { input, level, value } = register.reset;
  const events = `${edge} or ${level ? "posedge" : "negedge"} ${inputs[input]}`;
  return `always @(${events}) if (${level ? "" : "!"}${inputs[input]}) ${state} <= ${bit(value)}; else ${state} <= ${next};`;
}

/** The inputs, then the output. */
function cellPins(cell: Cell): string[] {
  return [...cell.inputs.map((pin) => pin.name), cell.output].map((name) => identifier(legalName(name)));
}

export function cellModel(cell: Cell, name = identifier(legalName(cell.name))): string {
  const inputs = cellPins(cell);
  const output = inputs.pop();
  const ports = [...inputs.map((pin) => `input ${pin}`), `output ${output}`].join(", ");
  return `module ${name} (${ports});\n  assign ${output} = ${expression(cell.table, inputs)};\nendmodule\n`;
}

function expression(table: TruthTable, operands: readonly string[]): string {
  const on = cubesOfTable(table, operands.length);
  const off = cubesOfTable(complement(table, operands.length), operands.length);
  if (on.length === 0 || off.length === 0) return bit(on.length > 0);
  const sum = (cubes: readonly string[]) => {
    const products = cubes.map((cube) => {
      const literals = operands.flatMap((name, at) =>
        cube[at] === "-" ? [] : `${cube[at] === "0" ? "~" : ""}${name}`,
      );
      return cubes.length > 1 && literals.length > 1 ? `(${literals.join(" & ")})` : literals.join(" & ");
    });
    return products.join(" | ");
  };
  const [direct, inverted] = [sum(on), `~(${sum(off)})`];
  return inverted.length < direct.length ? inverted : direct;
}
