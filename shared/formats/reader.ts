// What the readers of all formats share.

import type { CellLibrary } from "../circuit/cell-library.ts";
import { listNames } from "../circuit/words.ts";

export interface ReadOptions {
  /** Names the cells of a mapped netlist. */
  readonly library?: CellLibrary;
  /** The top module or model, where the files hold several. */
  readonly top?: string;
  /** Values for the parameters of the top Verilog module. */
  readonly parameters?: Readonly<Record<string, string | number>>;
  /** Verilog macros, as if each were defined before the first file. */
  readonly defines?: Readonly<Record<string, string | number>>;
  /** Keeps the bits of Verilog registers that are constant, unread or copies of others. */
  readonly keepRegisters?: boolean;
  /** Verilog instances or modules to keep apart, as the circuit's `hierarchy`. */
  readonly only?: readonly string[];
  /** Given where error will be measured over runs, which changes what is said about registers. */
  readonly cycles?: number;
  /** What a message suggests for doing the same on a newer Node. By default, converting the files there. */
  readonly commandForNewerNode?: string;
  /** Receives what the user should know about how the circuit was read. */
  readonly onNote?: (note: string) => void;
}

export const VERILOG_EXTENSIONS = [".v", ".sv", ".vg", ".vm", ".vh", ".svh"];

/** The way round a part of a design that cannot be read. */
export const BLOCK_ALONE =
  "To approximate a block of this design, name its module with --top, and give the values that it sees with --inputs DUMP.vcd";

export interface Line {
  readonly text: string;
  readonly line: number;
}

/** The lines that hold something besides a `#` comment, trimmed. Lazy, so that a huge file is refused early. */
export function* contentLines(source: string): Generator<Line> {
  for (let start = 0, line = 1; start < source.length; line++) {
    const found = source.indexOf("\n", start);
    const end = found < 0 ? source.length : found;
    const whole = source.slice(start, end);
    const comment = whole.indexOf("#");
    const text = (comment < 0 ? whole : whole.slice(0, comment)).trim();
    if (text) yield { text, line };
    start = end + 1;
  }
}

/** A word of a command that a message suggests. */
export const shellWord = (word: string) =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A user's text for a message, cut short if it is long. */
export function quote(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 57)}...` : text}"`;
}

/** The first few of some names, for a message. */
export const listed = (names: readonly string[]) => listNames(names.map(quote));

/** A file's name without its folder and extension. */
export function stemOf(file: string): string {
  return file.replace(/^.*[\\/]/s, "").replace(/\.[^.]*(\.gz)?$/i, "") || "top";
}

/** In lower case, with its dot, and before any `.gz`. */
export function extensionOf(file: string): string {
  return /\.[^.\\/]*$/.exec(file.replace(/\.gz$/i, ""))?.[0].toLowerCase() ?? "";
}
