// The first layer of the BLIF reader: text to models, with every name as the file has it.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { parameterOf } from "../netlist/instance.ts";
import { checkLimit } from "../netlist/limits.ts";
import { contentLines, quote, stemOf } from "../reader.ts";

export interface BlifPort {
  readonly name: string;
  readonly line: number;
}

/** `.names`: the output is `value` on the cubes, and its opposite elsewhere. */
export interface BlifNames {
  readonly inputs: readonly string[];
  readonly output: string;
  readonly cubes: string[];
  value: boolean;
  readonly line: number;
}

export interface BlifLatch {
  readonly input: string;
  readonly output: string;
  /** re, fe, ah, al or as. */
  readonly type?: string;
  readonly clock?: string;
  readonly initial?: boolean;
  readonly line: number;
}

/** `.subckt` or `.gate`. */
export interface BlifSubcircuit {
  readonly model: string;
  /** From the model's pin to the net on it. */
  readonly pins: ReadonlyMap<string, string>;
  /** From a following `.cname` and `.param`. */
  name?: string;
  parameters?: Map<string, bigint | string>;
  /** From a following `.attr init`. */
  initial?: boolean;
  readonly line: number;
}

export interface BlifModel {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  readonly inputs: BlifPort[];
  readonly outputs: BlifPort[];
  /** From `.clock`; they may be among the inputs too. */
  readonly clocks: BlifPort[];
  readonly names: BlifNames[];
  readonly latches: BlifLatch[];
  readonly subcircuits: BlifSubcircuit[];
  isBlackBox: boolean;
  /** Whether it has an `.exdc` network, which is skipped. */
  hasDontCares: boolean;
}

export function emptyModel(name: string, file: string, line: number): BlifModel {
  const contents = { inputs: [], outputs: [], clocks: [], names: [], latches: [], subcircuits: [] };
  return { name, file, line, ...contents, isBlackBox: false, hasDontCares: false };
}

/** Timing constraints and annotations, which do not change the logic. */
const IGNORED =
  /^\.(area|delay|wire|wire_load_slope|cycle|clock_event|attrib|(default_)?(input_(arrival|drive)|output_(required|load)|max_input_load)|and_gate_delay)$/;
const LATCH_TYPES = ["re", "fe", "ah", "al", "as"];

export function parseBlifModels(text: string, file: string, onNote?: (note: string) => void): BlifModel[] {
  const parser = new BlifParser(file);
  let words: string[] = [];
  let firstLine = 0;
  let lastLine = 1;
  for (const { text: content, line } of contentLines(text)) {
    // VTR ends some statements with a backslash and then an empty line.
    if (words.length > 0 && line > lastLine + 1 && content.startsWith(".")) parser.read(words.splice(0), firstLine);
    if (words.length === 0) firstLine = line;
    lastLine = line;
    const isContinued = content.endsWith("\\");
    for (const word of (isContinued ? content.slice(0, -1) : content).split(/\s+/)) if (word) words.push(word);
    if (isContinued) continue;
    parser.read(words, firstLine);
    words = [];
  }
  if (parser.models.length === 0) throw new InputError("the file holds no BLIF model", { file });
  if (words.length > 0 || (parser.isOpen && (!text.endsWith("\n") || parser.awaitsRows))) {
    throw new InputError("the file is cut off: its last model has no .end", { file, line: lastLine });
  }
  // The format lets the last .end be left out, and some classic benchmarks do.
  if (parser.isOpen) onNote?.(`${file}:${lastLine}: the last model has no .end; check that the file is complete`);
  return parser.models;
}

class BlifParser {
  readonly models: BlifModel[] = [];
  private readonly file: string;
  private model?: BlifModel;
  private cover?: BlifNames;
  /** The one that attributes and parameters would follow. */
  private instance?: BlifSubcircuit;
  private gateCount = 0;

  constructor(file: string) {
    this.file = file;
  }

  get isOpen(): boolean {
    return this.model !== undefined;
  }

  get awaitsRows(): boolean {
    return this.cover?.cubes.length === 0;
  }

  read(words: readonly string[], line: number): void {
    const where = { file: this.file, line };
    const keyword = words[0].toLowerCase();
    if (keyword.startsWith(".")) this.cover = undefined;
    if (keyword === ".model") this.open(words.slice(1).join("_") || stemOf(this.file), line);
    else if (keyword === ".end") this.model = undefined;
    else if (this.model?.hasDontCares) return;
    else if (keyword.startsWith(".")) this.readCommand(keyword, words.slice(1), where);
    else this.readRow(words, where);
  }

  private open(name: string, line: number): BlifModel {
    this.model = emptyModel(name, this.file, line);
    this.models.push(this.model);
    return this.model;
  }

  private readCommand(keyword: string, operands: string[], where: Required<SourcePosition>): void {
    const { line } = where;
    if (!this.model && this.models.length > 0) throw new InputError(`${quote(keyword)} stands after .end`, where);
    const model = this.model ?? this.open(stemOf(this.file), line);
    if (!/^\.(attr|cname|param)$/.test(keyword)) this.instance = undefined;
    switch (keyword) {
      case ".inputs":
      case ".outputs":
      case ".clock": {
        const ports = { ".inputs": model.inputs, ".outputs": model.outputs, ".clock": model.clocks }[keyword];
        checkLimit(keyword === ".outputs" ? "outputs" : "inputs", ports.length + operands.length, where);
        for (const name of operands) ports.push({ name, line });
        return;
      }
      case ".names": {
        const output = operands.pop();
        if (output === undefined) throw new InputError(".names needs an output", where);
        this.cover = { inputs: operands, output, cubes: [], value: true, line };
        model.names.push(this.cover);
        break;
      }
      case ".conn":
      case ".barbuf":
        if (operands.length !== 2) throw new InputError(`${keyword} needs an input and an output`, where);
        model.names.push({ inputs: [operands[0]], output: operands[1], cubes: ["1"], value: true, line });
        break;
      case ".latch":
        checkLimit("registers", model.latches.push(parseLatch(operands, where)), where);
        return;
      case ".gate":
      case ".subckt":
        this.instance = parseSubcircuit(keyword, operands, where);
        model.subcircuits.push(this.instance);
        break;
      case ".attr": {
        const last = this.instance;
        if (last && operands[0] === "init" && /^[01]$/.test(operands[1])) last.initial = operands[1] === "1";
        return;
      }
      case ".cname":
      case ".param": {
        const [name, value = ""] = operands;
        if (!this.instance) return;
        if (keyword === ".cname") this.instance.name = name;
        else this.instance.parameters = (this.instance.parameters ?? new Map()).set(name, parameterOf(value));
        return;
      }
      case ".blackbox":
        model.isBlackBox = true;
        return;
      case ".exdc":
        model.hasDontCares = true;
        return;
      case ".search":
        throw new InputError(".search is not followed; remove it and name both files", where);
      default:
        if (IGNORED.test(keyword)) return;
        throw new InputError(`${quote(keyword)} is not a BLIF command that can be read`, where);
    }
    checkLimit("gates", ++this.gateCount, where);
  }

  private readRow(words: readonly string[], where: SourcePosition): void {
    const { cover } = this;
    const row = quote(words.join(" "));
    if (!cover) throw new InputError(`expected a BLIF command such as .names, found ${row}`, where);
    const cube = words.slice(0, -1).join("");
    const value = words[words.length - 1];
    if (cube.length !== cover.inputs.length || !/^[01-]*$/.test(cube) || (value !== "0" && value !== "1")) {
      const expected = `${cover.inputs.length} of 0, 1 or -, then 0 or 1`;
      throw new InputError(`row ${row} does not fit the table of ${quote(cover.output)}: expected ${expected}`, where);
    }
    if (cover.cubes.length > 0 && cover.value !== (value === "1")) {
      throw new InputError(`the table of ${quote(cover.output)} mixes rows for 0 with rows for 1`, where);
    }
    cover.value = value === "1";
    cover.cubes.push(cube);
  }
}

function parseLatch(operands: readonly string[], where: Required<SourcePosition>): BlifLatch {
  const [input, output, ...rest] = operands;
  const initial = rest.length % 2 === 1 ? rest.pop() : "3";
  const [type, clock] = rest;
  const isValid = output !== undefined && rest.length <= 2 && (type === undefined || LATCH_TYPES.includes(type));
  if (!isValid || !/^[0-3]$/.test(initial ?? "")) {
    throw new InputError("expected .latch INPUT OUTPUT [re|fe CLOCK] [0|1|2|3]", where);
  }
  return {
    input,
    output,
    type,
    clock: clock === "NIL" ? undefined : clock,
    initial: initial === "0" || initial === "1" ? initial === "1" : undefined,
    line: where.line,
  };
}

function parseSubcircuit(
  keyword: string,
  operands: readonly string[],
  where: Required<SourcePosition>,
): BlifSubcircuit {
  const [model, ...connections] = operands;
  if (model === undefined) throw new InputError(`${keyword} needs a name`, where);
  const pins = new Map<string, string>();
  for (const connection of connections) {
    const [, pin, net] = /^([^=]+)=(.+)$/.exec(connection) ?? [];
    if (pin === undefined) throw new InputError(`expected PIN=NET, found ${quote(connection)}`, where);
    if (pins.has(pin)) throw new InputError(`pin ${quote(pin)} is connected twice`, where);
    pins.set(pin, net);
  }
  return { model, pins, line: where.line };
}
