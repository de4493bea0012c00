import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { allOnes, complement, MAX_FANINS, TABLES, type TruthTable, variableTable } from "../../circuit/truth-table.ts";
import { addTree } from "../netlist/cover.ts";
import { type Logic, type Net, Netlist, netScope } from "../netlist/netlist.ts";
import { contentLines, quote, stemOf } from "../reader.ts";

type Operation = "and" | "or" | "xor";

const PORT = /^(input|output)\s*\(([^(),]*)\)\s*;?$/i;
const ASSIGNMENT = /^([^\s=]+)\s*=\s*(\w+)(?:\s+0x([0-9a-f]+))?\s*(?:\(([^()]*)\)\s*)?;?$/i;

const TREES = new Map<string, readonly [Operation, inverted: boolean]>([
  ["AND", ["and", false]],
  ["NAND", ["and", true]],
  ["OR", ["or", false]],
  ["NOR", ["or", true]],
  ["XOR", ["xor", false]],
  ["XNOR", ["xor", true]],
  ["NXOR", ["xor", true]],
]);

const FIXED_GATES = new Map<string, readonly [size: number, TruthTable]>([
  ["GND", [0, TABLES.zero]],
  ["VDD", [0, TABLES.one]],
  ["NOT", [1, TABLES.not]],
  ["INV", [1, TABLES.not]],
  ["BUF", [1, TABLES.buffer]],
  ["BUFF", [1, TABLES.buffer]],
  ["MUX", [3, TABLES.mux]],
]);

/** The ISCAS format, with the LUTs and constants that ABC writes. */
export function parseBench(text: string, file: string): Circuit {
  const netlist = new Netlist();
  const net = netScope();
  for (const { text: statement, line } of contentLines(text)) {
    const where = { file, line };
    const netNamed = (name: string) => {
      if (!/^\S+$/.test(name.trim())) throw new InputError(`expected a net's name, found ${quote(name)}`, where);
      return net(name.trim());
    };
    const port = PORT.exec(statement);
    if (port) {
      if (port[1].toUpperCase() === "INPUT") netlist.addInput(netNamed(port[2]), where);
      else netlist.addOutput(netNamed(port[2]), where);
      continue;
    }
    const [, output, type, hex, operands] = ASSIGNMENT.exec(statement) ?? [];
    if (output === undefined) {
      throw new InputError(`expected INPUT(a), OUTPUT(y) or y = GATE(a, b), found ${quote(statement)}`, where);
    }
    const fanins = operands?.trim() ? operands.split(",").map(netNamed) : [];
    addElement(netlist, { output: net(output), type: type.toUpperCase(), hex, fanins }, where);
  }
  return netlist.build(stemOf(file), { file });
}

interface Element {
  readonly output: Net;
  readonly type: string;
  readonly hex?: string;
  readonly fanins: readonly Net[];
}

function addElement(netlist: Netlist, { output, type, hex, fanins }: Element, where: SourcePosition): void {
  const size = fanins.length;
  const expectInputs = (isRight: boolean, expected: string | number) => {
    if (!isRight) throw new InputError(`${type} has ${size} inputs here, but takes ${expected}`, where);
  };
  const tree = TREES.get(type);
  const fixed = FIXED_GATES.get(type);
  if (tree) {
    expectInputs(size > 0, "at least 1");
    netlist.drive(output, fanins, treeLogic(tree[0], tree[1], size), where, size > MAX_FANINS ? size : 1);
  } else if (fixed) {
    expectInputs(size === fixed[0], fixed[0]);
    netlist.drive(output, fanins, fixed[1], where);
  } else if (type === "DFF") {
    expectInputs(size === 1, 1);
    netlist.addFlipFlop({ output, next: fanins[0] }, where);
  } else if (type === "LUT" && hex !== undefined) {
    expectInputs(size <= MAX_FANINS, `at most ${MAX_FANINS}`);
    netlist.drive(output, fanins, BigInt(`0x${hex}`) & allOnes(size), where);
  } else {
    const known = [...TREES.keys(), ...FIXED_GATES.keys(), "DFF", "LUT 0x..."].join(", ");
    throw new InputError(`unknown gate ${quote(type)}; BENCH has ${known}`, where);
  }
}

function treeLogic(operation: Operation, inverted: boolean, size: number): Logic {
  if (size > MAX_FANINS) {
    return (builder, fanins) => {
      const root = addTree(builder, fanins, operation);
      return inverted ? builder.not(root) : root;
    };
  }
  let table = variableTable(0, size);
  for (let variable = 1; variable < size; variable++) {
    const next = variableTable(variable, size);
    if (operation === "and") table &= next;
    else if (operation === "or") table |= next;
    else table ^= next;
  }
  return inverted ? complement(table, size) : table;
}
