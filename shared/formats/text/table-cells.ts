// The text of a table (vectors, samples, a curve or a suite) as cells, and a cell as a whole number.

import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../base/input-error.ts";
import { withoutFence } from "./text.ts";

export interface CellRow {
  readonly cells: readonly string[];
  readonly line: number;
}

/** A spreadsheet's failed cell (#N/A, #DIV/0!, ####) starts like a comment, but stands where a value is missing. */
const COMMENT = /^\s*(#(?!N\/A|[A-Z/0]+[!?]|#+[,;\t])|\/\/|%)/;
const DELIMITERS = ["\t", ";", "|", ","];

/** The rows that hold something, with trimmed cells. Comments count only as a header, as NumPy writes it. */
export function cellRows(text: string, file: string): { rows: CellRow[]; lastComment?: CellRow } {
  const lines = withoutFence(text).split("\n");
  const isContent = (line: string) => /[^\s,;|"]/.test(line) && !COMMENT.test(line) && !/^"?sep=/i.test(line);
  const content = lines.filter(isContent);
  const typical = [content[content.length >> 1], content.at(-1), content.at(-2)].map((line = "") =>
    withoutRemark(line)
      .replace(/"[^"]*"/g, "")
      .trim(),
  );
  const delimiter = typical.map((line) => DELIMITERS.find((candidate) => line.includes(candidate))).find(Boolean);
  const split = (line: string) => (delimiter ? line.split(delimiter) : line.trim().split(/[ \t]+/));
  const commentAt = lines.slice(0, lines.findIndex(isContent)).findLastIndex((line) => COMMENT.test(line));
  const lastComment = commentAt < 0 ? undefined : rowOf(split(lines[commentAt].replace(COMMENT, "")), commentAt + 1);
  const kept = lines.map((line) => (isContent(line) ? withoutRemark(line) : ""));
  const rows = content.some((line) => line.includes('"'))
    ? quotedRows(kept.join("\n"), delimiter ?? " ", file)
    : kept.flatMap((line, index) => (line ? rowOf(split(line), index + 1) : []));
  return { rows: rows.filter((row) => row.cells.length > 0), lastComment };
}

const withoutRemark = (line: string) => (line.includes('"') ? line : line.replace(/\s(#\s|\/\/).*/, ""));

function rowOf(raw: readonly string[], line: number): CellRow {
  const cells = raw.map((cell) => cell.trim());
  while (cells.at(-1) === "") cells.pop();
  return { cells, line };
}

function quotedRows(text: string, delimiter: string, file: string): CellRow[] {
  const rows: CellRow[] = [];
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== " " && delimiter !== "\t",
      on_record(cells: string[], { lines }) {
        rows.push(rowOf(delimiter === " " ? cells.filter(Boolean) : cells, lines));
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError("a quotation mark is out of place or never closed", {
      file,
      line: (rows.at(-1)?.line ?? 0) + 1,
    });
  }
  return rows;
}

export interface CellNumber {
  readonly value: bigint;
  /** Written in binary, octal or hexadecimal, so that it gives a signed word's bits and not its value. */
  readonly isPattern: boolean;
}

const PATTERN = /^(?:0([box])|\d*'s?([boh]))([\da-f]+)$/;
const DECIMAL = /^([+-]?)(\d+)(?:[.,](\d*))?(?:e([+-]?\d{1,4}))?$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}(?:(?:[\s'’]\d{3})+|(?:,\d{3}){2,}|(?:\.\d{3}){2,})$/;
/** Spreadsheets show a number of 12 digits or more as 1.23457E+11, and save it so. */
const ROUNDED_DIGITS = 12;

/** A whole number, or why the cell is none. */
export function readNumber(cell: string): CellNumber | string {
  if (/^\d+$/.test(cell)) return { value: BigInt(cell), isPattern: false };
  const text = cell
    .toLowerCase()
    .replace("−", "-")
    .replace(/^(')(?=[-\d])|^="|"$|_|^\d*'s?d/g, "");
  if (text === "true" || text === "false") return { value: BigInt(text === "true"), isPattern: false };
  const [, prefix, base = prefix, pattern] = PATTERN.exec(text) ?? [];
  const isInBase = base === "b" ? /^[01]+$/ : base === "o" ? /^[0-7]+$/ : /./;
  if (pattern && isInBase.test(pattern))
    return { value: BigInt(`0${base.replace("h", "x")}${pattern}`), isPattern: true };
  const decimal = DECIMAL.exec(GROUPED.test(text) ? text.replace(/[^\d+-]/g, "") : text);
  if (!decimal) return /^[\da-f]+$/.test(text) ? "is not a number; write hexadecimal with 0x" : "is not a number";
  if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text))
    return "may hold a fraction or a thousands separator; write digits only";
  const [, sign, whole, fraction = "", exponent = "0"] = decimal;
  const shift = Number(exponent) - fraction.length;
  const digits = BigInt(sign + whole + fraction);
  if (shift > 0 && fraction !== "" && whole.length + Number(exponent) >= ROUNDED_DIGITS) {
    return "has lost its last digits, as spreadsheets save long numbers; format the column as text";
  }
  const scale = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % scale !== 0n) return "is not a whole number; scale fixed-point values to integers";
  return { value: shift < 0 ? digits / scale : digits * scale, isPattern: false };
}

/** Such as 1,234 or 1.234, which differ by a factor of 1000 between countries. */
export const MAYBE_THOUSANDS = /^[1-9]\d{0,2}([.,])\d{3}(?![\de])/i;
