import type { Cell, CellLibrary } from "../../circuit/cell-library.ts";
import { type Circuit, portBitNames, type Register } from "../../circuit/circuit.ts";
import type { Gate, Signal } from "../../circuit/network.ts";
import { complement, TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { ABC_CONSTANTS } from "../netlist/cell-instances.ts";
import { cubesOfTable } from "../netlist/cover.ts";
import { MappedCells } from "../netlist/mapped.ts";
import { nameSignals, UniqueNames } from "../netlist/net-names.ts";

const LINE_WIDTH = 100;

/** BLIF has no way to escape a space, a comment, a pin's `=` or a closing backslash. */
const legal = (name: string) => name.replace(/[\s\p{Cc}#=]|\\$/gu, "_") || "_";

/** A network mapped to `library` is written as `.gate` lines, any other as `.names`. */
export function writeBlif(circuit: Circuit, library?: CellLibrary): string {
  const { network, registers } = circuit;
  const { names, inputs, outputs, states } = namePorts(circuit);
  const nets = nameSignals(circuit, [...inputs, ...states], outputs, (signal) => names.fresh(`n${signal}`));
  const cells = MappedCells.of(network, library);
  const gates = new GateWriter(cells, names);
  const lines = [`.model ${legal(circuit.name)}`, ...wrapped(".inputs", inputs), ...wrapped(".outputs", outputs)];
  registers.forEach((register, index) => {
    lines.push(registerLine(register, nets[network.outputs[outputs.length + index]], states[index], inputs));
  });
  network.gates.forEach((gate, index) => {
    const fanins = gate.fanins.map((fanin) => nets[fanin]);
    const outputs = cells?.outputsAt(index).map(({ pin, signal }) => {
      return [pin, signal === undefined ? names.fresh("unused") : nets[signal]] as const;
    });
    const cell = cells?.cellOf(gate);
    if (!cell || !outputs) lines.push(gates.gate(gate, fanins, nets[network.inputCount + index]));
    else if (outputs.length > 0) lines.push(instanceLine(cell, fanins, outputs));
  });
  const driven = new Set<string>();
  outputs.forEach((name, index) => {
    const source = nets[network.outputs[index]];
    if (source !== name && !driven.has(name)) lines.push(gates.buffer(source, name));
    driven.add(name);
  });
  lines.push(".end");
  for (const type of new Set(registers.flatMap((register) => resetCellOf(register) ?? []))) {
    lines.push(`\n.model ${type}\n.inputs C D R\n.outputs Q\n.blackbox\n.end`);
  }
  return `${lines.join("\n")}\n`;
}

/** An output may share its name with an input, a register or another output as long as it is the same signal. */
function namePorts(circuit: Circuit) {
  const wished = {
    inputs: portBitNames(circuit, "input").map(legal),
    outputs: portBitNames(circuit, "output").map(legal),
    states: circuit.registers.map((register) => legal(register.name)),
  };
  const names = new UniqueNames(Object.values(wished).flat());
  const inputs = wished.inputs.map((name) => names.claim(name));
  const signals = new Map<string, Signal>(inputs.map((name, signal) => [name, signal]));
  const claim = (wish: string, signal: Signal) => {
    const name = signals.get(wish) === signal ? wish : names.claim(wish);
    signals.set(name, signal);
    return name;
  };
  const outputs = wished.outputs.map((name, index) => claim(name, circuit.network.outputs[index]));
  const states = wished.states.map((name, index) => claim(name, inputs.length + index));
  return { names, inputs, outputs, states };
}

function wrapped(keyword: string, names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const lines = [keyword];
  for (const name of names) {
    const last = lines.length - 1;
    if (lines[last] !== keyword && lines[last].length + name.length > LINE_WIDTH) lines.push(` ${name}`);
    else lines[last] += ` ${name}`;
  }
  return [lines.join(" \\\n")];
}

/** .latch has no asynchronous reset, so such a register is an instance of Yosys's cell for one. */
function resetCellOf({ clock, reset }: Register): string | undefined {
  return reset && `$_DFF_${clock?.edge === "falling" ? "N" : "P"}${reset.level ? "P" : "N"}${Number(reset.value)}_`;
}

function registerLine(register: Register, next: string, state: string, inputs: readonly string[]): string {
  const { initial, clock, reset } = register;
  if (clock && reset) {
    const line = `.subckt ${resetCellOf(register)} C=${inputs[clock.input]} D=${next} Q=${state} R=${inputs[reset.input]}`;
    return initial === undefined ? line : `${line}\n.attr init ${Number(initial)}`;
  }
  const control = clock ? ` ${clock.edge === "rising" ? "re" : "fe"} ${inputs[clock.input]}` : "";
  return `.latch ${next} ${state}${control} ${initial === undefined ? 2 : Number(initial)}`;
}

class GateWriter {
  private readonly cells?: MappedCells;
  private readonly names: UniqueNames;

  constructor(cells: MappedCells | undefined, names: UniqueNames) {
    this.cells = cells;
    this.names = names;
  }

  /** One that names no cell: plain logic, or a constant. */
  gate(gate: Gate, fanins: readonly string[], output: string): string {
    if (!this.cells) return `.names ${[...fanins, output].join(" ")}${rowsOf(gate.table, fanins.length)}`;
    const cell = this.cells.smallest(0, gate.table);
    return cell ? cellLine(cell, fanins, output) : `.gate ${ABC_CONSTANTS[Number(gate.table)]} z=${output}`;
  }

  buffer(input: string, output: string): string {
    const buffer = this.cells?.smallest(1, TABLES.buffer);
    if (buffer) return cellLine(buffer, [input], output);
    const inverter = this.cells?.smallest(1, TABLES.not);
    if (!inverter) return `.names ${input} ${output}\n1 1`;
    const between = this.names.fresh(`${output}_inverted`);
    return `${cellLine(inverter, [input], between)}\n${cellLine(inverter, [between], output)}`;
  }
}

/** The shorter of the on-set and the off-set. ABC wants at least one row wherever there are inputs. */
function rowsOf(table: TruthTable, size: number): string {
  if (size === 0) return table ? "\n1" : "";
  const on = cubesOfTable(table, size);
  const off = cubesOfTable(complement(table, size), size);
  const useOff = on.length === 0 || (off.length > 0 && off.length < on.length);
  return (useOff ? off : on).map((cube) => `\n${cube} ${useOff ? 0 : 1}`).join("");
}

function cellLine(cell: Cell, fanins: readonly string[], output: string): string {
  return instanceLine(cell, fanins, [[cell.output, output]]);
}

function instanceLine(cell: Cell, fanins: readonly string[], outputs: readonly (readonly [string, string])[]): string {
  const pins = [...cell.inputs.map((pin, index) => [pin.name, fanins[index]]), ...outputs];
  return `.gate ${cell.name} ${pins.map(([pin, net]) => `${pin}=${net}`).join(" ")}`;
}
