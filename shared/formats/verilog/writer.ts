import { contentHash } from "../../base/hash.ts";
import type { CellLibrary } from "../../circuit/cell-library.ts";
import { outputsOfCell } from "../../circuit/cells.ts";
import { bitNamesOf, type Circuit, type Port, portBitNames } from "../../circuit/circuit.ts";
import { complement, type TruthTable } from "../../circuit/truth-table.ts";
import { ABC_CONSTANTS } from "../netlist/cell-instances.ts";
import { cubesOfTable } from "../netlist/cover.ts";
import { MappedCells } from "../netlist/mapped.ts";
import { nameSignals, UniqueNames } from "../netlist/net-names.ts";
import { identifier, legalName } from "./names.ts";
import { alwaysBlock, constant, FlipFlopCells, type ModuleBody } from "./registers.ts";

/** Defining this macro leaves the cells' models out, for a simulation that has them from elsewhere. */
export const MODELS_GUARD = "`ifndef AXFRONT_NO_CELL_MODELS";

/**
 * A network mapped to `library` is written as cell instances, any other as assignments. Genlib cells have no models
 * anywhere else, so theirs follow the netlist.
 */
export function writeVerilog(circuit: Circuit, library?: CellLibrary): string {
  const { network, registers } = circuit;
  const body = new Body(circuit);
  const ports = namePorts(circuit.ports, body.names);
  const inputs = portBitNames({ ...circuit, ports }, "input");
  const outputs = portBitNames({ ...circuit, ports }, "output");
  const addedClock = registers.every((register) => register.clock) ? "" : body.fresh("clock");
  if (addedClock) ports.push({ name: addedClock, direction: "input" });
  const states = registers.map((register) => body.fresh(body.nameOfRegister(register.name)));
  const nets = nameSignals(circuit, [...inputs, ...states], outputs, (signal) => body.wire(`n${signal}`));

  const cells = MappedCells.of(network, library);
  const used = new Set<string>();
  network.gates.forEach((gate, index) => {
    const fanins = gate.fanins.map((fanin) => nets[fanin]);
    const output = nets[network.inputCount + index];
    const cell = cells?.cellOf(gate);
    if (cells && cell && !ABC_CONSTANTS.includes(cell.name)) {
      const driven = cells.outputsAt(index);
      if (driven.length === 0) return;
      used.add(cell.name);
      body.instance(cell.name, [
        ...cell.inputs.map(({ name }, pin) => [name, fanins[pin]] as const),
        ...driven.flatMap(({ pin, signal }) => (signal === undefined ? [] : [[pin, nets[signal]] as const])),
      ]);
    } else {
      body.statements.push(`assign ${output} = ${expression(gate.table, fanins)};`);
    }
  });
  outputs.forEach((name, index) => {
    const source = nets[network.outputs[index]];
    if (source !== name) body.statements.push(`assign ${name} = ${source};`);
  });
  const flipFlops = new FlipFlopCells(cells, body);
  registers.forEach((register, index) => {
    const { clock, reset, initial } = register;
    const state = states[index];
    const next = nets[network.outputs[outputs.length + index]];
    const pins = { clock: clock ? inputs[clock.input] : addedClock, reset: reset && inputs[reset.input], next, state };
    if (flipFlops.add(register, pins)) {
      const remark =
        initial === undefined ? "" : ` // its initial value of ${Number(initial)} is lost: a cell has none`;
      body.declarations.push(`wire ${state};${remark}`);
    } else {
      body.declarations.push(`reg ${state}${initial === undefined ? "" : ` = ${constant(initial)}`};`);
      body.statements.push(alwaysBlock(register, pins));
    }
  });

  const header = `module ${identifier(body.moduleName)} (${ports.map((port) => `\n  ${port.name}`).join(",")}\n);`;
  const declarations = ports.flatMap((port) => declarationsOf(port, cells?.library.format === "liberty"));
  const netlist = `${[header, ...declarations, ...body.declarations, ...body.statements].join("\n  ")}\nendmodule\n`;
  if (library?.format !== "genlib" || used.size === 0) return netlist;
  const models = [...used].map((cell) => definedOnce(cellModel(library, cell, body.typeOf(cell)))).join("");
  return `${netlist}\n${MODELS_GUARD}\n${models}\`endif\n`;
}

class Body implements ModuleBody {
  readonly moduleName: string;
  readonly names: UniqueNames;
  readonly declarations: string[] = [];
  readonly statements: string[] = [];

  constructor({ name, ports }: Circuit) {
    this.moduleName = legalName(name);
    this.names = new UniqueNames(ports.flatMap((port) => [port.name, ...bitNamesOf(port)].map(legalName)));
  }

  fresh(wish: string): string {
    return identifier(this.names.fresh(legalName(wish)));
  }

  /** A register that is named as a port is called as synthesis tools call it: `q_reg[3]`. */
  nameOfRegister(name: string): string {
    return this.names.isReserved(legalName(name)) ? name.replace(/(\[\d+\])?$/, "_reg$1") : name;
  }

  wire(wish: string): string {
    const name = this.fresh(wish);
    this.declarations.push(`wire ${name};`);
    return name;
  }

  instance(type: string, pins: Iterable<readonly [string, string]>): void {
    const connections = [...pins].map(([pin, net]) => `.${written(pin)}(${net})`);
    this.statements.push(
      `${this.typeOf(type)} ${this.fresh(`g${this.statements.length}`)} (${connections.join(", ")});`,
    );
  }

  /** The module keeps its name, even where a cell has the same. */
  typeOf(cell: string): string {
    return written(legalName(cell) === this.moduleName ? `${cell}_cell` : cell);
  }
}

const written = (name: string) => identifier(legalName(name));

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

/**
 * OpenSTA does not know the word `signed`, but skips every line that starts with a directive. To any other reader a
 * port is signed if its net is.
 */
function declarationsOf({ name, direction, range, signed }: Port, isForTiming: boolean): string[] {
  const rest = `${range ? ` [${range.left}:${range.right}]` : ""} ${name};`;
  if (!signed || !isForTiming) return [`${direction}${signed ? " signed" : ""}${rest}`];
  return [`${direction}${rest}`, `\`ifndef AXFRONT_UNSIGNED_PORTS wire signed${rest} \`endif`];
}

/** So that several netlists of one library compile together. Another function under the same name still clashes. */
export function definedOnce(model: string): string {
  const macro = `AXFRONT_CELL_${contentHash(model).slice(0, 12)}`;
  return `\`ifndef ${macro}\n\`define ${macro}\n${model}\`endif\n`;
}

export function cellModel(library: CellLibrary, cell: string, name = written(cell)): string {
  const outputs = outputsOfCell(library, cell);
  const inputs = outputs[0].inputs.map((pin) => written(pin.name));
  const ports = [...inputs.map((pin) => `input ${pin}`), ...outputs.map(({ output }) => `output ${written(output)}`)];
  const assignments = outputs.map(
    ({ output, table }) => `  assign ${written(output)} = ${expression(table, inputs)};\n`,
  );
  return `module ${name} (${ports.join(", ")});\n${assignments.join("")}endmodule\n`;
}

/** In operators that C shares, unless it is a constant. */
export function expression(table: TruthTable, operands: readonly string[]): string {
  const on = cubesOfTable(table, operands.length);
  const off = cubesOfTable(complement(table, operands.length), operands.length);
  if (on.length === 0 || off.length === 0) return constant(on.length > 0);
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
