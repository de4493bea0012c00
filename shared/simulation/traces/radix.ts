// The radix of numbers that are written without a prefix.
import { InputError } from "../../base/input-error.ts";
import type { Word } from "../../circuit/circuit.ts";
import { extensionOf } from "../../formats/reader.ts";
import type { CellRow } from "../../formats/text/table-cells.ts";
import type { ColumnWords } from "./columns.ts";
import type { Radix } from "./trace.ts";

const BY_EXTENSION = new Map<string, Radix>([
  [".hex", "hex"],
  [".memh", "hex"],
  [".vmem", "hex"],
  [".memb", "bin"],
]);

/** Letters in fewer cells than this are more likely typing errors than hexadecimal. */
const LEAST_SHARE_OF_LETTERS = 0.1;

export const radixByExtension = (file: string) => BY_EXTENSION.get(extensionOf(file));

/** An address, or the extension that Vivado gives to both kinds, marks a file for $readmemh or $readmemb. */
export const isMemoryFile = (file: string, text: string) =>
  extensionOf(file) === ".mem" || /^[ \t]*@[\da-f]+\s/im.test(text);

export const isBareHex = (cell: string) => /^[\da-f][\da-f_]*$/i.test(cell);
export const digitCount = (cell: string) => cell.replaceAll("_", "").length;
export const isBitString = (cell: string, width: number) => /^[01_]+$/.test(cell) && digitCount(cell) === width;
export const hexDigitsFor = (width: number) => Math.ceil(width / 4);

/** `1e3` and `0b1` are numbers of other kinds too. */
const hasHexLetter = (cell: string) => /[a-f]/i.test(cell) && !/^(\d+e\d+|0b[01_]+)$/i.test(cell);

export interface RadixGuess {
  readonly radix: Radix;
  readonly warning?: string;
}

/** From the cells themselves. Where decimal and hexadecimal are both likely, it warns or refuses. */
export function guessRadix(
  data: readonly CellRow[],
  columns: ColumnWords,
  file: string,
  isMemory: boolean,
): RadixGuess {
  const every = (holds: (cell: string, word: Word) => boolean) =>
    data.every(({ cells }) => columns.every((word, at) => !word || holds(cells[at] ?? "", word)));
  const count = (holds: (cell: string, word: Word) => boolean) =>
    data.reduce((sum, { cells }) => sum + columns.filter((word, at) => word && holds(cells[at] ?? "", word)).length, 0);

  if (!columns.some((word) => word && word.bits.length > 1)) return { radix: "dec" };
  if (every((cell, word) => isBitString(cell, word.bits.length))) return { radix: "bin" };
  if (isMemory) return { radix: "hex" };
  if (!every(isBareHex)) return { radix: "dec" };
  const isPadded = every((cell, word) => digitCount(cell) === hexDigitsFor(word.bits.length));
  const letters = count(hasHexLetter);
  if (letters > 0) {
    const fits = every((cell, word) => digitCount(cell) <= hexDigitsFor(word.bits.length));
    return { radix: isPadded || (fits && letters >= LEAST_SHARE_OF_LETTERS * count(() => true)) ? "hex" : "dec" };
  }
  const fitsAsHex = (cell: string, { bits }: Word) =>
    BigInt(`0x${cell.replaceAll("_", "")}`) >> BigInt(bits.length) === 0n;
  if (!isPadded || every((cell) => /^0*\d$/.test(cell)) || !every(fitsAsHex)) return { radix: "dec" };
  const remedy = "give --radix hex or --radix dec";
  if (count((cell) => /^0./.test(cell)) > 0) {
    const cause = `the numbers are padded as hexadecimal is, but have no letters, so they may be decimal; ${remedy}`;
    throw new InputError(cause, { file, line: data[0].line });
  }
  if (/^\.[ct]sv$/.test(extensionOf(file))) return { radix: "dec" };
  return { radix: "dec", warning: `${file}: the numbers are read as decimal, but may be hexadecimal; ${remedy}` };
}
