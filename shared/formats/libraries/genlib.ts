import { decimal } from "../../base/decimal.ts";
import { InputError } from "../../base/input-error.ts";
import type { Cell, CellLibrary, CellPin, MultiOutputCell, OtherCell } from "../../circuit/cell-library.ts";
import { constantTable } from "../../circuit/lookup-table.ts";
import { MAX_FANINS } from "../../circuit/truth-table.ts";
import { stemOf } from "../reader.ts";
import { lineAt } from "../text/text.ts";
import { parseFormulas, pinsIn, tableOfLogic, tablesOfOutputs } from "./cell-function.ts";

/** One GATE or LATCH statement with the lines that belong to it. */
interface Entry {
  readonly name: string;
  readonly area: number;
  readonly sequential: boolean;
  readonly output: string;
  readonly formula: string;
  readonly pins: readonly CellPin[];
  readonly controls: readonly string[];
  readonly fail: (cause: string) => never;
}

/** Whether an edge is inverted, for each way in which it can pass. */
const PHASES = new Map(Object.entries({ INV: [true], NONINV: [false], UNKNOWN: [false, true] }));

/** Reads the genlib format of SIS and ABC. As in ABC, a delay is the block delay, whatever the load. */
export function parseGenlib(text: string, file: string): CellLibrary {
  const byName = new Map<string, Entry[]>();
  for (const entry of new GenlibScanner(text, file).entries()) {
    const twins = byName.get(entry.name) ?? [];
    // A repeated name gives one cell a further output.
    if (twins.some((twin) => twin.output === entry.output)) entry.fail("it is defined twice");
    byName.set(entry.name, [...twins, entry]);
  }
  const cells: Cell[] = [];
  const multiOutputCells: MultiOutputCell[] = [];
  const otherCells: OtherCell[] = [];
  for (const entries of byName.values()) {
    const [{ name, area, sequential, output, pins, controls, fail }] = entries;
    const inputs = [...new Set(entries.flatMap((entry) => entry.pins.map((pin) => pin.name)).concat(controls))];
    const formulas = entries.map((entry) => entry.formula);
    const logic = sequential ? undefined : parseFormulas(formulas, inputs, fail);
    if (logic && entries.length === 1 && inputs.length <= MAX_FANINS) {
      cells.push({ name, area, inputs: pins, output, table: tableOfLogic(logic), leakage: 0 });
      continue;
    }
    otherCells.push({ name, area, inputs, outputs: entries.map((entry) => entry.output), sequential, logic });
    const outputs = tablesOfOutputs(logic)?.map((table, at) => {
      return {
        name,
        area,
        inputs: pinsTo(entries[at], inputs, entries),
        output: entries[at].output,
        table,
        leakage: 0,
      };
    });
    if (outputs) multiOutputCells.push({ name, outputs });
  }
  return {
    name: stemOf(file),
    format: "genlib",
    cells,
    ...(multiOutputCells.length > 0 && { multiOutputCells }),
    otherCells,
  };
}

/** All of a cell's inputs as one output sees them. A pin that it does not read has no path to it. */
function pinsTo(output: Entry, inputs: readonly string[], entries: readonly Entry[]): CellPin[] {
  return inputs.map((name) => {
    const loads = entries.flatMap(({ pins }) => pins.filter((pin) => pin.name === name).map((pin) => pin.capacitance));
    const own = output.pins.find((pin) => pin.name === name) ?? { name, delay: 0, arcs: [] };
    return { ...own, capacitance: Math.max(...loads) };
  });
}

class GenlibScanner {
  private readonly text: string;
  private readonly file: string;
  private at = 0;

  constructor(text: string, file: string) {
    this.text = text.replace(/#.*/g, "").replace(/\\[ \t]*\n/g, " \n");
    this.file = file;
  }

  entries(): Entry[] {
    const entries: Entry[] = [];
    while (this.match(/\S/y, false) && !this.match(/\.end\b/iy)) entries.push(this.entry());
    if (entries.length === 0) throw new InputError("there is no GATE line in this file", { file: this.file });
    return entries;
  }

  private entry(): Entry {
    const keyword = this.match(/(GATE|LATCH)\s/iy) ?? this.fail(`expected GATE, found "${this.word("GATE")}"`);
    const start = this.at - 1;
    const name = this.word("the gate's name");
    const fail = (cause: string) => this.fail(`gate ${name}: ${cause}`, start);
    const area = this.number(`the area of ${name}`);
    const equation = this.match(/[^;=]*=[^;=]*;/y) ?? fail('expected a function such as "O=!(a*b);"');
    const [output, formula] = equation.slice(0, -1).split("=");
    if (!/^\S+$/.test(output.trim())) fail('expected one output name before "="');
    const names = pinsIn(formula);
    const sequential = keyword.trim().toUpperCase() === "LATCH";
    if (!sequential && names.includes(output.trim())) fail("its output is one of its inputs");
    const listed: CellPin[] = [];
    while (this.match(/PIN\s/iy)) listed.push(this.pin());
    const controls = sequential ? this.latchControls() : [];
    const stray = listed.find((pin) => pin.name !== "*" && !names.includes(pin.name));
    if (stray) fail(`its function does not use the pin ${stray.name}`);
    const pins = names.map((pinName) => {
      const pin = listed.find((one) => one.name === pinName) ?? listed.find((one) => one.name === "*");
      return pin ? { ...pin, name: pinName } : fail(`there is no PIN line for ${pinName}`);
    });
    return { name, area, sequential, output: output.trim(), formula, pins, controls, fail };
  }

  private pin(): CellPin {
    const name = this.word("a pin's name");
    const phase = this.word(`the phase of pin ${name}`);
    const ways = PHASES.get(phase.toUpperCase()) ?? this.fail(`the phase "${phase}" is not INV, NONINV or UNKNOWN`);
    const fields = ["input load", "largest load", "rise delay", "rise fanout delay", "fall delay", "fall fanout delay"];
    const [capacitance, , rise, , fall] = fields.map((field) => this.number(`the ${field} of pin ${name}`));
    if (rise === fall) return { name, capacitance, delay: rise };
    const arcs = ways.map((inverting) => ({ inverting, delay: [constantTable(rise), constantTable(fall)] as const }));
    return { name, capacitance, delay: Math.max(rise, fall), arcs };
  }

  private latchControls(): string[] {
    const controls: string[] = [];
    while (this.match(/(SEQ|CONTROL|CONSTRAINT)\s/iy, false)) {
      const [keyword, name] = (this.match(/.*/y) ?? "").split(/\s+/);
      if (keyword.toUpperCase() === "CONTROL" && name) controls.push(name);
    }
    return controls;
  }

  private number(what: string): number {
    const word = this.word(what);
    if (!(decimal(word) >= 0)) this.fail(`${what} is "${word}", not a number of 0 or more`);
    return Number(word);
  }

  private word(what: string): string {
    const word = this.match(/"[^"\n]+"|\S+/y);
    if (word === undefined) this.fail(`the file ends before ${what}`, this.text.trimEnd().length);
    return word.replace(/^"(.+)"$/, "$1");
  }

  /** What a sticky pattern matches after white space. */
  private match(pattern: RegExp, consume = true): string | undefined {
    while (/\s/.test(this.text.charAt(this.at))) this.at++;
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    if (found !== undefined && consume) this.at += found.length;
    return found;
  }

  private fail(cause: string, offset = this.at): never {
    throw new InputError(cause.slice(0, 300), { file: this.file, line: lineAt(this.text, offset) });
  }
}
