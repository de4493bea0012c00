import { NetworkBuilder } from "../circuit/builder.ts";
import type { Cell, CellLibrary } from "../circuit/cell-library.ts";
import { smallestCell } from "../circuit/cells.ts";
import type { Gate, Network, Signal } from "../circuit/network.ts";
import { complement, dependsOn, TABLES, type TruthTable } from "../circuit/truth-table.ts";
import { cubesOfTable, tableOfCubes } from "../formats/netlist/cover.ts";

// What ABC is given and gives back. Signals, cells and pins are numbered, so no name of a user's reaches it.

const PINS = "abcdef";

/** The cells worth mapping to: of each function those that no other beats in area and delay, and any in `keep`. */
export function abcGenlib(library: CellLibrary, keep: ReadonlySet<string | undefined>): string {
  const slowest = (cell: Cell) => Math.max(...cell.inputs.map((pin) => pin.delay));
  const lines = ["GATE zero 0 z=CONST0;", "GATE one 0 z=CONST1;"];
  const fastestSoFar = new Map<string, number>();
  const bySize = [...library.cells.entries()].sort(([, a], [, b]) => a.area - b.area || slowest(a) - slowest(b));
  for (const [index, cell] of bySize) {
    const key = `${cell.inputs.length}:${cell.table}`;
    const isBeaten = slowest(cell) >= (fastestSoFar.get(key) ?? Number.POSITIVE_INFINITY);
    if (!usesAllPins(cell) || (isBeaten && !keep.has(cell.name))) continue;
    if (!isBeaten) fastestSoFar.set(key, slowest(cell));
    const pins = cell.inputs.map(({ delay }, pin) => {
      // `&nf` crashes on a delay of 0.
      const time = Math.max(0.01, delay * abcTimeScale(library)).toFixed(3);
      return `PIN ${PINS[pin]} UNKNOWN 1 999 ${time} 0 ${time} 0`;
    });
    const area = (cell.area / inverterOf(library).area || 0.01).toFixed(4);
    lines.push(`GATE g${index} ${area} z=${formulaOf(cell)}; ${pins.join(" ")}`);
  }
  // ABC insists on a buffer; it is folded away on reading.
  if (!fastestSoFar.has(`1:${TABLES.buffer}`)) lines.push("GATE wire 2 z=a; PIN a NONINV 1 999 10 0 10 0");
  return `${lines.join("\n")}\n`;
}

/** ABC's tolerances are absolute, so it gets areas in inverters and times in tenths of an inverter's delay. */
export function abcTimeScale(library: CellLibrary): number {
  return 10 / inverterOf(library).delay;
}

function inverterOf(library: CellLibrary): { area: number; delay: number } {
  const inverter = smallestCell(library, 1, TABLES.not);
  return { area: inverter?.area || 1, delay: inverter?.inputs[0].delay || 1 };
}

export function usesAllPins({ inputs, table }: Cell): boolean {
  return inputs.length > 0 && inputs.every((_, pin) => dependsOn(table, pin));
}

function formulaOf({ inputs, table }: Cell): string {
  const { cubes, value } = coverOf(table, inputs.length);
  const literal = (mark: string, pin: number) => (mark === "-" ? [] : [`${mark === "0" ? "!" : ""}${PINS[pin]}`]);
  const sum = cubes.map((cube) => [...cube].flatMap(literal).join("*")).join("+");
  return value ? sum : `!(${sum})`;
}

/** As cells if a library is given, else as plain logic. */
export function abcBlif({ inputCount, gates, outputs }: Network, library?: CellLibrary): string {
  const cellIndex = new Map(library?.cells.map((cell, index) => [cell.name, index]));
  const outputName = new Map(outputs.map((signal, position) => [signal, `o${position}`]));
  const nameOf = (signal: Signal) => (signal < inputCount ? `i${signal}` : (outputName.get(signal) ?? `n${signal}`));
  const lines = [
    ".model m",
    `.inputs ${Array.from({ length: inputCount }, (_, input) => nameOf(input)).join(" ")}`,
    `.outputs ${outputs.map((_, position) => `o${position}`).join(" ")}`,
  ];
  const rowsByFunction = new Map<string, string>();
  gates.forEach(({ fanins, table, cell }, index) => {
    const name = nameOf(inputCount + index);
    if (library) {
      const type = fanins.length > 0 ? `g${cellIndex.get(cell ?? "")}` : table ? "one" : "zero";
      lines.push(`.gate ${type} ${fanins.map((fanin, pin) => `${PINS[pin]}=${nameOf(fanin)} `).join("")}z=${name}`);
      return;
    }
    const key = `${fanins.length}:${table}`;
    if (!rowsByFunction.has(key)) {
      const { cubes, value } = coverOf(table, fanins.length);
      rowsByFunction.set(key, cubes.map((cube) => `${cube} ${Number(value)}`).join("\n"));
    }
    lines.push(`.names ${[...fanins.map(nameOf), name].join(" ")}\n${rowsByFunction.get(key)}`);
  });
  outputs.forEach((signal, position) => {
    if (nameOf(signal) !== `o${position}`) lines.push(`.names ${nameOf(signal)} o${position}\n1 1`);
  });
  return `${lines.join("\n")}\n.end\n`;
}

/** The shorter of the irredundant covers of the function and of its complement, but never an empty one. */
function coverOf(table: TruthTable, size: number): { cubes: string[]; value: boolean } {
  const [ones, zeros] = [table, complement(table, size)].map((set) => cubesOfTable(set, size));
  const value = zeros.length === 0 || (ones.length > 0 && ones.length <= zeros.length);
  return { cubes: value ? ones : zeros, value };
}

interface Node extends Omit<Gate, "fanins"> {
  readonly fanins: readonly string[];
}

/** Reads what ABC wrote, ports by position. Buffers are dropped, and gates that ABC doubled for outputs are shared. */
export function readAbcBlif(text: string, library?: CellLibrary): Network {
  const { inputs, outputs, nodes } = scanBlif(text, library);
  const builder = new NetworkBuilder(inputs.length);
  const signals = new Map(inputs.map((name, input) => [name, input]));
  const cellGates = new Map<string, Signal>();
  const add = ({ table, cell }: Node, fanins: Signal[]): Signal => {
    if (!library) return builder.gate(fanins, table);
    if (fanins.length === 1 && table === TABLES.buffer) return fanins[0];
    const key = `${fanins}:${table}`;
    const signal =
      cellGates.get(key) ?? builder.verbatim(cell === undefined ? { fanins, table } : { fanins, table, cell });
    cellGates.set(key, signal);
    return signal;
  };
  for (const pending = outputs.toReversed(); pending.length > 0; ) {
    const name = pending[pending.length - 1];
    const node = nodes.get(name);
    if (!node || signals.has(name)) {
      pending.pop();
      continue;
    }
    const missing = node.fanins.filter((fanin) => !signals.has(fanin));
    if (missing.length > 0) pending.push(...missing);
    else
      signals.set(
        name,
        add(
          node,
          node.fanins.map((fanin) => signals.get(fanin) as Signal),
        ),
      );
  }
  return builder.build(outputs.map((name) => signals.get(name) as Signal));
}

function scanBlif(text: string, library?: CellLibrary) {
  let inputs: string[] = [];
  let outputs: string[] = [];
  const nodes = new Map<string, Node>();
  for (const statement of text.replaceAll("\\\n", " ").split("\n.")) {
    const [head, ...rows] = statement.trim().split("\n");
    const [keyword, ...words] = head.trim().split(/\s+/);
    if (keyword === "inputs") inputs = words;
    else if (keyword === "outputs") outputs = words;
    else if (keyword === "barbuf") nodes.set(words[1], { fanins: [words[0]], table: TABLES.buffer });
    else if (keyword === "names") {
      nodes.set(words[words.length - 1], { fanins: words.slice(0, -1), table: tableOfRows(rows, words.length - 1) });
    } else if (keyword === "gate" && library) {
      const nets = words
        .slice(1)
        .sort()
        .map((binding) => binding.slice(2));
      nodes.set(nets[nets.length - 1], { ...functionOfGate(words[0], library), fanins: nets.slice(0, -1) });
    }
  }
  return { inputs, outputs, nodes };
}

function functionOfGate(type: string, library: CellLibrary): Omit<Node, "fanins"> {
  if (type === "wire") return { table: TABLES.buffer };
  if (type.startsWith("g")) {
    const { table, name } = library.cells[Number(type.slice(1))];
    return { table, cell: name };
  }
  const table = type === "one" ? TABLES.one : TABLES.zero;
  return { table, cell: smallestCell(library, 0, table)?.name };
}

function tableOfRows(rows: readonly string[], size: number): TruthTable {
  const sum = tableOfCubes(rows, size);
  return rows[0]?.endsWith("0") ? complement(sum, size) : sum;
}
