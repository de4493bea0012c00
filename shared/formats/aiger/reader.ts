import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { checkLimit } from "../netlist/limits.ts";
import { type Net, Netlist } from "../netlist/netlist.ts";
import { checkInputNames, numberedNames, portsOfBits } from "../netlist/ports.ts";
import { quote, stemOf } from "../reader.ts";
import { decodeText } from "../text/text.ts";

/** An AND gate's table, by which of its two fanins are inverted. */
const AND_TABLES = [0b1000n, 0b0100n, 0b0010n, 0b0001n];

/** A position in a file that mixes lines of text with binary numbers. */
class Cursor {
  private readonly bytes: Buffer;
  private readonly file: string;
  private offset = 0;
  /** Lost once binary data has been read. */
  private line: number | undefined = 0;

  constructor(bytes: Buffer, file: string) {
    this.bytes = bytes;
    this.file = file;
  }

  get where(): SourcePosition {
    return { file: this.file, line: this.line };
  }

  /** Whether the line last read ended with the file, and not with a line end. */
  get ranOut(): boolean {
    return this.offset > this.bytes.length;
  }

  /** The next line that is not blank. */
  nextLine(): string | undefined {
    while (this.offset < this.bytes.length) {
      const found = this.bytes.indexOf("\n", this.offset);
      const end = found < 0 ? this.bytes.length : found;
      const text = this.bytes.toString("utf8", this.offset, end).trim();
      this.offset = end + 1;
      if (this.line !== undefined) this.line++;
      if (text) return text;
    }
    return undefined;
  }

  numbers(what: string, least: number, most = least): number[] {
    const text = this.nextLine();
    if (text === undefined) throw new InputError(`the file is cut off: expected ${what}`, this.where);
    const words = text.split(/\s+/);
    if (words.length < least || words.length > most || !words.every((word) => /^\d{1,15}$/.test(word))) {
      throw new InputError(`expected ${what}, found ${quote(text)}`, this.where);
    }
    return words.map(Number);
  }

  /** Seven bits a byte, the lowest first. */
  binaryNumber(): number {
    this.line = undefined;
    for (let value = 0, weight = 1; weight < 2 ** 35; weight *= 128) {
      const byte = this.bytes[this.offset++];
      if (byte === undefined) throw new InputError("the file is cut off within its AND gates", this.where);
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new InputError(`the AND gates are damaged at byte ${this.offset}`, this.where);
  }
}

/** AIGER, binary or ASCII, as its header says. */
export function parseAiger(bytes: Uint8Array, file: string, onNote?: (note: string) => void): Circuit {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const isBinary = raw.toString("latin1", 0, 4) === "aig ";
  const cursor = new Cursor(isBinary ? raw : Buffer.from(decodeText(bytes, file)), file);
  const header = readHeader(cursor, isBinary);
  const graph = new Graph(header.variables, cursor);

  let implicit = 0;
  const nextLiteral = () => 2 * ++implicit;
  const inputs = Array.from({ length: header.inputs }, () => {
    const net = graph.defined(isBinary ? nextLiteral() : cursor.numbers("an input", 1)[0]);
    graph.netlist.addInput(net, cursor.where);
    return net;
  });
  for (let latch = 0; latch < header.latches; latch++) {
    const [literal, next, reset = 0] = isBinary
      ? [nextLiteral(), ...cursor.numbers("a latch", 1, 2)]
      : cursor.numbers("a latch", 2, 3);
    if (reset > 1 && reset !== literal) throw new InputError("a latch starts as 0, 1 or itself", cursor.where);
    const initial = reset > 1 ? undefined : reset === 1;
    graph.netlist.addFlipFlop({ output: graph.defined(literal), next: graph.literal(next), initial }, cursor.where);
  }
  for (let output = 0; output < header.outputs; output++) {
    graph.netlist.addOutput(graph.literal(cursor.numbers("an output", 1)[0]), cursor.where);
  }
  for (let gate = 0; gate < header.gates; gate++) {
    const [literal, left, right] = isBinary ? readBinaryGate(cursor, nextLiteral()) : cursor.numbers("an AND gate", 3);
    const table = AND_TABLES[(left % 2) + 2 * (right % 2)];
    graph.netlist.drive(graph.defined(literal), [graph.variable(left), graph.variable(right)], table, cursor.where);
  }

  if (cursor.ranOut) onNote?.(`${file}: the last number has no line end; check that the file is complete`);
  const names = readSymbols(cursor, { i: inputs.length, l: header.latches, o: header.outputs });
  checkInputNames(names.i, { file });
  const circuit = graph.netlist.build(stemOf(file), { file }, portsOfBits(names.i, names.o));
  return { ...circuit, registers: circuit.registers.map((register, index) => ({ ...register, name: names.l[index] })) };
}

function readHeader(cursor: Cursor, isBinary: boolean) {
  const [format, ...words] = cursor.nextLine()?.split(/\s+/) ?? [];
  const { where } = cursor;
  if (format !== (isBinary ? "aig" : "aag") || words.length < 5 || !words.every((word) => /^\d+$/.test(word))) {
    throw new InputError('expected an AIGER header, "aig M I L O A" or "aag M I L O A"', { ...where, line: 1 });
  }
  const [variables, inputs, latches, outputs, gates, ...properties] = words.map(Number);
  if (properties.some((count) => count > 0)) {
    throw new InputError("the file holds model-checking properties; only plain outputs can be read", where);
  }
  checkLimit("inputs", inputs, where);
  checkLimit("registers", latches, where);
  checkLimit("outputs", outputs, where);
  checkLimit("gates", gates, where);
  if (variables < inputs + latches + gates) throw new InputError("the header's M is less than I + L + A", where);
  return { variables, inputs, latches, outputs, gates };
}

function readBinaryGate(cursor: Cursor, literal: number): number[] {
  const left = literal - cursor.binaryNumber();
  const right = left - cursor.binaryNumber();
  if (left === literal || right < 0) throw new InputError(`AND gate ${literal} is damaged`, cursor.where);
  return [literal, left, right];
}

/** Names for inputs, latches and outputs. Those without a symbol are numbered as ABC numbers them. */
function readSymbols(cursor: Cursor, counts: Record<"i" | "l" | "o", number>) {
  const names = {
    i: numberedNames("pi", counts.i),
    l: numberedNames("lo", counts.l),
    o: numberedNames("po", counts.o),
  };
  for (let text = cursor.nextLine(); text !== undefined && text[0] !== "c"; text = cursor.nextLine()) {
    const [, kind, position, name] = /^([ilo])(\d+)\s+(.+)$/s.exec(text) ?? [];
    const list = kind === undefined ? [] : names[kind as keyof typeof names];
    if (!(Number(position) < list.length)) {
      throw new InputError(`expected the name of an input, latch or output, found ${quote(text)}`, cursor.where);
    }
    list[Number(position)] = name;
  }
  return names;
}

/** The nets of AIGER's literals: twice a variable, plus one if inverted. */
class Graph {
  readonly netlist = new Netlist();
  private readonly nets = new Map<number, Net>();
  private readonly variables: number;
  private readonly cursor: Cursor;

  constructor(variables: number, cursor: Cursor) {
    this.variables = variables;
    this.cursor = cursor;
  }

  literal(literal: number): Net {
    let net = this.nets.get(literal);
    if (net) return net;
    const { where } = this.cursor;
    if (literal > 2 * this.variables + 1) throw new InputError(`literal ${literal} is beyond the header's M`, where);
    net = { name: String(literal) };
    this.nets.set(literal, net);
    if (literal < 2) this.netlist.drive(net, [], BigInt(literal), where, 0);
    else if (literal % 2 === 1) this.netlist.drive(net, [this.variable(literal)], TABLES.not, where, 0);
    return net;
  }

  variable(literal: number): Net {
    return this.literal(literal - (literal % 2));
  }

  defined(literal: number): Net {
    if (literal >= 2 && literal % 2 === 0) return this.literal(literal);
    throw new InputError(`literal ${literal} cannot be defined: it is inverted or constant`, this.cursor.where);
  }
}
