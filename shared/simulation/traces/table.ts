// Recorded inputs as text: a table of numbers, lines of bits, or a file for $readmemh or $readmemb.
import { InputError } from "../../base/input-error.ts";
import type { Word } from "../../circuit/circuit.ts";
import { quote } from "../../formats/reader.ts";
import { type CellRow, cellRows, readNumber } from "../../formats/text/table-cells.ts";
import { type ColumnWords, namesOf, packed, type TraceInputs, widthOf } from "./columns.ts";
import { findData, type Table } from "./header.ts";
import {
  digitCount,
  guessRadix,
  hexDigitsFor,
  isBareHex,
  isBitString,
  isMemoryFile,
  radixByExtension,
} from "./radix.ts";
import { checkVectorCount, digitsIn, type Radix, Recorder, type Trace } from "./trace.ts";

interface Layout {
  readonly columns: ColumnWords;
  readonly radix: Radix;
  readonly description: string;
  /** Every cell has all the bits of its word. */
  readonly isFullWidth?: boolean;
}

const IN_RADIX = { bin: ", in binary", dec: "", hex: ", in hexadecimal" };
/** Titles and comments may stand before the vectors. */
const SPARE_LINES = 100;

export function readTable(text: string, file: string, inputs: TraceInputs, given?: Radix): Trace {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  checkVectorCount(lines - SPARE_LINES, inputs.bits.length, { file });
  const radix = given ?? radixByExtension(file);
  const table = { file, inputs, radix, isMemory: isMemoryFile(file, text), warnings: [] };
  const { rows, lastComment } = cellRows(withoutMemorySyntax(text), file);
  const { named, data: lined } = findData(rows, lastComment, table);
  const data = named ? lined : onePackedWordEach(lined, table);
  const layout = named ? layoutOf(named, data, table) : layoutByPosition(data, table);
  const recorder = new Recorder(layout.columns, inputs.bits.length, file);
  for (const row of data) record(row, layout, file, recorder);
  return recorder.finish(layout.description, table.warnings);
}

/** Quoted cells and whole lines of comment, which stay; then block comments, addresses and remarks, which go. */
const MEMORY_SYNTAX =
  /"[^"\n]*"|^[ \t]*(?:\/\/|#|%).*|((?<!\S)\/\*[^*]*(?:\*(?!\/)[^*]*)*(?:\*\/)?|^[ \t]*@[\da-f]+\b|(?<=\w)\/\/.*)/gim;

/** Lines keep their numbers. */
function withoutMemorySyntax(text: string): string {
  return text.replace(MEMORY_SYNTAX, (whole, dropped) => (dropped ? whole.replace(/.+/g, " ") : whole));
}

/** A memory image may have several packed words on a line. */
function onePackedWordEach(data: readonly CellRow[], { inputs, radix, isMemory }: Table): readonly CellRow[] {
  const width = widthOf(inputs.data);
  const isPacked = (cell: string) =>
    isBitString(cell, width) || (radix !== "bin" && isBareHex(cell) && digitCount(cell) === hexDigitsFor(width));
  const widest = inputs.words.reduce((most, word) => Math.max(most, word.bits.length), 0);
  const isTelling = inputs.words.length === 1 || hexDigitsFor(width) > hexDigitsFor(widest);
  const isImage = (isMemory || radix === "hex" || radix === "bin") && isTelling && data[0].cells.every(isPacked);
  const [{ cells: first }] = data;
  if (!isImage || inputs.byPosition(first.length)?.every((word, at) => isBitString(first[at], word.bits.length)))
    return data;
  return data.flatMap(({ cells, line }) => cells.map((cell) => ({ cells: [cell], line })));
}

function layoutOf(columns: ColumnWords, data: readonly CellRow[], table: Table): Layout {
  const { radix, warning } = table.radix
    ? { radix: table.radix, warning: undefined }
    : guessRadix(data, columns, table.file, table.isMemory);
  if (warning) table.warnings.push(warning);
  return { columns, radix, description: `columns ${namesOf(columns)}${IN_RADIX[radix]}` };
}

function layoutByPosition(data: readonly CellRow[], table: Table): Layout {
  const { inputs, file } = table;
  const [{ cells, line }] = data;
  const single = cells.length === 1 ? layoutOfOneColumn(data, table) : undefined;
  if (single) return single;
  const columns = inputs.byPosition(cells.length);
  if (columns) return layoutOf(columns, data, table);
  const found = cells.length === 1 && /^[01]+$/.test(cells[0]) ? `${cells[0].length} bits` : `${cells.length} values`;
  const packing = cells.length === 1 ? `; for one packed word a line, ${packed(inputs.data).name}, give --radix` : "";
  const cause = `found ${found}, but this circuit needs ${inputs.wanted}, or a header that names the inputs${packing}`;
  throw new InputError(cause, { file, line });
}

/** All inputs in one cell: Verilog's packed word or, where nothing says so, a character for each input in turn. */
function layoutOfOneColumn(data: readonly CellRow[], table: Table): Layout | undefined {
  const { inputs, file, isMemory } = table;
  const [cell] = data[0].cells;
  const asPacked = (words: readonly Word[], radix: Radix, isFullWidth = false): Layout => {
    const word = packed(words);
    const digits = radix === "hex" ? hexDigitsFor(widthOf(words.slice(1))) : 0;
    if (data.every(({ cells }) => digitCount(cells[0]) <= digits)) {
      const cause = `each line is read as ${word.name}, but none is long enough to reach ${words[0].name}; give a column for each input`;
      throw new InputError(cause, { file, line: data[0].line });
    }
    return { columns: [word], radix, isFullWidth, description: `packed as ${word.name}${IN_RADIX[radix]}` };
  };
  const inBits = inputs.orders.find((order) => isBitString(cell, widthOf(order)));
  if (inBits && (table.radix === "bin" || (isMemory && !table.radix))) return asPacked(inBits, "bin", true);
  if (inBits && !table.radix) {
    const bits = inBits.flatMap((word) => word.bits).sort((left, right) => right - left);
    const first = inputs.bits[bits[bits.length - 1]].name;
    if (inBits.some((word) => word.bits.length > 1)) {
      const other = `for $readmemb's order, ${packed(inBits).name}, give --radix bin`;
      table.warnings.push(`${file}: the lines of bits are read with ${first} first; ${other}`);
    }
    const columns = [{ name: "the inputs", bits, signed: false }];
    return { columns, radix: "bin", isFullWidth: true, description: `lines of bits, ${first} first` };
  }
  if (inputs.data.length < 2) return undefined;
  // Clocks and resets cannot be told from the padding of a hexadecimal word, so it holds the data alone.
  if (table.radix) return asPacked(inputs.data, table.radix);
  if (data.every(({ cells }) => /^(0[xb]|\d*'[bh])/i.test(cells[0])) && !isBareHex(cell))
    return asPacked(inputs.data, "dec");
  const isHex = data.every(({ cells }) => isBareHex(cells[0])) && data.some(({ cells }) => /[a-f]/i.test(cells[0]));
  return isMemory || isHex ? asPacked(inputs.data, "hex") : undefined;
}

function record({ cells, line }: CellRow, layout: Layout, file: string, recorder: Recorder): void {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file, line });
  };
  if (cells.length > layout.columns.length) refuse(`expected ${layout.columns.length} values, found ${cells.length}`);
  recorder.addVector();
  for (const [column, word] of layout.columns.entries()) {
    if (!word) continue;
    const cell = cells[column] || refuse(`there is no value for ${word.name}`);
    const width = word.bits.length;
    if (layout.isFullWidth && !isBitString(cell, width)) refuse(`${quote(cell)} is not ${width} bits of 0 and 1`);
    const number = numberIn(cell, layout.radix);
    const digits = typeof number === "string" ? { misfit: number } : digitsIn(word, number.value, number.isPattern);
    recorder.set(word, typeof digits === "string" ? digits : refuse(`${word.name}: ${quote(cell)} ${digits.misfit}`));
  }
}

function numberIn(cell: string, radix: Radix): ReturnType<typeof readNumber> {
  if (radix === "dec") {
    const number = readNumber(cell);
    return typeof number === "string" && isBareHex(cell) ? `${number}, or give --radix hex` : number;
  }
  if (/^(0x|\d*'s?[bodh])/i.test(cell) || (radix === "bin" && /^0b/i.test(cell))) return readNumber(cell);
  const [, sign, digits] = (radix === "hex" ? /^(-?)([\da-f][\da-f_]*)$/i : /^(-?)([01][01_]*)$/).exec(cell) ?? [];
  if (!digits)
    return /^[\da-f_]*[xz][\da-fxz_]*$/i.test(cell) ? "has unknown bits" : `is not a number${IN_RADIX[radix].slice(1)}`;
  const value = BigInt((radix === "hex" ? "0x" : "0b") + digits.replaceAll("_", ""));
  return sign ? { value: -value, isPattern: false } : { value, isPattern: true };
}
