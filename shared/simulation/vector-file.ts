import { InputError } from "../base/input-error.ts";
import type { Shell, Word } from "../circuit/circuit.ts";
import { inputWords, listNames, signalNames } from "../circuit/words.ts";
import { quote } from "../formats/reader.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { type CellRow, cellRows, readNumber } from "../formats/text/table-cells.ts";
import { decodeText } from "../formats/text/text.ts";
import type { InputDistribution } from "./distribution.ts";

export interface InputReading {
  readonly distribution: InputDistribution;
  readonly description: string;
  readonly warnings: readonly string[];
}

/** Which input word each column holds. */
interface Layout {
  readonly columns: readonly (Word | undefined)[];
  /** Cells are strings of 0 and 1, as long as their words, the most significant first. */
  readonly isBinary: boolean;
  readonly description: string;
}

const MAX_LINES = 2 ** 22;

/** Unknown values count too, so that a first vector that holds them is refused and not taken for a title. */
const holdsNumbers = ({ cells }: CellRow) =>
  cells.some((cell) => /^[-+−'=]?["\d.]+\S*$|^'[sbodh]|^#|^(true|false|nan|inf|[01xz_]{3,})$/i.test(cell));
const isBitString = (cell: string, width: number) => /^[01_]+$/.test(cell) && cell.replaceAll("_", "").length === width;

/** Reads recorded inputs: a table of numbers with a column for each input word, or lines of bits. */
export function parseVectorFile({ name: file, bytes }: SourceFile, shell: Shell, signed = false): InputReading {
  if (bytes.reduce((lines, byte) => lines + Number(byte === 10), 0) > MAX_LINES + 100) {
    throw new InputError(`the file is over the limit of ${MAX_LINES} vectors; keep a random sample of them`, { file });
  }
  const { rows, lastComment } = cellRows(decodeText(bytes, file), file);
  const { words } = inputWords(shell, { signed });
  const bits = signalNames(shell, "input").map((name, input) => ({ name, bits: [input], signed: false }));
  const firstData = rows.findIndex((row) => holdsNumbers(row) && !namedColumns(row, words, bits));
  const warnings: string[] = [];
  const candidates = [...(lastComment ? [lastComment] : []), ...rows.slice(0, Math.max(firstData, 0) + 10)];
  const header = candidates.find((row) => namedColumns(row, words, bits));
  const data = header
    ? rows.filter((row) => row.line > header.line && `${row.cells}` !== `${header.cells}`)
    : rows.slice(firstData);
  if (firstData < 0 || data.length === 0) throw new InputError("the file holds no vectors", { file });
  if (!header && firstData > 0) {
    const { cells, line } = rows[firstData - 1];
    if (cells.some((cell) => words.some((word) => sameName(cell, word.name)))) {
      const lacking = words.filter((word) => !cells.some((cell) => sameName(cell, word.name))).map((word) => word.name);
      const cause = lacking.length > 0 ? `has no column for ${listNames(lacking)}` : "names an input twice";
      throw new InputError(`the header ${cause}`, { file, line });
    }
    warnings.push(`${file}:${line}: ${quote(cells.join(","))} does not name the inputs, so the columns go by position`);
  }
  const named = header && namedColumns(header, words, bits);
  const layout = named ? layoutOf(named, data) : layoutByPosition(data, words, bits, file);
  const recorded = bits.map(() => new Uint32Array(Math.ceil(data.length / 32)));
  for (const [vector, row] of data.entries())
    record(row, layout, file, (input) => (recorded[input][vector >> 5] |= 1 << vector));
  return {
    distribution: { kind: "recorded", count: data.length, rows: recorded },
    description: `${data.length.toLocaleString("en-US")} recorded vectors (${layout.description})`,
    warnings,
  };
}

const sameName = (cell: string, name: string) =>
  cell.replace(/\s*\[\d+:\d+\]$/, "").toLowerCase() === name.toLowerCase();

/** The words that a header names, if it names each input exactly once. */
function namedColumns(
  { cells }: CellRow,
  words: readonly Word[],
  bits: readonly Word[],
): Layout["columns"] | undefined {
  if (cells.length < words.length) return undefined;
  const known = [...words, ...bits];
  const columns = cells.map(
    (cell) => known.find((word) => word.name === cell) ?? known.find((word) => sameName(cell, word.name)),
  );
  const covered = columns.flatMap((word) => word?.bits ?? []);
  return covered.length === bits.length && new Set(covered).size === bits.length ? columns : undefined;
}

function layoutOf(columns: Layout["columns"], data: readonly CellRow[]): Layout {
  const used = columns.filter((word) => word !== undefined);
  const isBinary =
    used.some((word) => word.bits.length > 1) &&
    data.every(({ cells }) => columns.every((word, at) => !word || isBitString(cells[at] ?? "", word.bits.length)));
  const names = listNames(used.map((word) => word.name));
  return { columns, isBinary, description: `columns ${names}${isBinary ? ", in binary" : ""}` };
}

function layoutByPosition(
  data: readonly CellRow[],
  words: readonly Word[],
  bits: readonly Word[],
  file: string,
): Layout {
  const [{ cells, line }] = data;
  if (cells.length === 1 && isBitString(cells[0], bits.length)) {
    const all = { name: "the inputs", bits: bits.map((_, input) => input).reverse(), signed: false };
    return { columns: [all], isBinary: true, description: `lines of bits, ${bits[0].name} first` };
  }
  if (cells.length === words.length) return layoutOf(words, data);
  if (cells.length === bits.length) return layoutOf(bits, data);
  const found = cells.length === 1 && /^[01]+$/.test(cells[0]) ? `${cells[0].length} bits` : `${cells.length} values`;
  const names = listNames(words.map((word) => word.name));
  const wanted = `${words.length} numbers (${names}), or ${bits.length} bits, or a header that names the inputs`;
  throw new InputError(`found ${found}, but this circuit needs ${wanted}`, { file, line });
}

function record({ cells, line }: CellRow, layout: Layout, file: string, setInput: (input: number) => void): void {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file, line });
  };
  if (cells.length > layout.columns.length) refuse(`expected ${layout.columns.length} values, found ${cells.length}`);
  for (const [column, word] of layout.columns.entries()) {
    if (!word) continue;
    const cell = cells[column] || refuse(`there is no value for ${word.name}`);
    const width = word.bits.length;
    if (layout.isBinary && !isBitString(cell, width)) refuse(`${quote(cell)} is not ${width} bits of 0 and 1`);
    const digits = layout.isBinary ? cell.replaceAll("_", "") : patternOf(cell, word, refuse);
    for (let bit = 0; bit < digits.length; bit++) if (digits[digits.length - 1 - bit] === "1") setInput(word.bits[bit]);
  }
}

function patternOf(cell: string, { name, bits, signed }: Word, refuse: (cause: string) => never): string {
  const number = readNumber(cell);
  if (typeof number === "string") return refuse(`${name}: ${quote(cell)} ${number}`);
  const { value, isPattern } = number;
  const pattern = BigInt.asUintN(bits.length, value);
  const isSigned = signed && !isPattern;
  if (value === (isSigned ? BigInt.asIntN(bits.length, value) : pattern)) return pattern.toString(2);
  const remedy = value < 0n && !signed ? "; give --signed for two's complement" : "";
  return refuse(
    `${name}: ${quote(cell)} does not fit ${bits.length} ${isSigned ? "signed" : "unsigned"} bits${remedy}`,
  );
}
