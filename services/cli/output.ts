// Results go to standard output; everything else to standard error.
import { clamp } from "../../shared/base/numbers.ts";
import { type Columns, formatCsv, formatTable, formatValue, printable, type Value } from "../../shared/base/table.ts";

export function printJson(value: unknown): void {
  // JSON has no big integers, and a number would round them.
  const text = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? item.toString() : item), 2);
  process.stdout.write(`${text}\n`);
}

export function printTable<Row>(rows: readonly Row[], columns: Columns<Row>): void {
  process.stdout.write(formatTable(rows, columns));
}

export function printCsv<Row>(rows: readonly Row[], columns: Columns<Row>): void {
  process.stdout.write(formatCsv(rows, columns));
}

/** A label and its value on each line. Absent values are left out. */
export function printFields(fields: Readonly<Record<string, Value>>): void {
  const present = Object.entries(fields).filter(([, value]) => value !== undefined);
  const width = Math.max(...present.map(([label]) => label.length));
  for (const [label, value] of present) printLine(`${label.padEnd(width)}  ${formatValue(value)}`);
}

export function printLine(text = ""): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** A remark or a warning, on standard error. It may have several lines. */
export function printNote(text: string): void {
  process.stderr.write(`${text.split("\n").map(printable).join("\n")}\n`);
}

const PREFIXES = ["", "m", "µ", "n", "p", "f", "a"];

/** `0.0123, "W"` gives `12.3 mW`. */
export function withUnit(value: number, unit: string): string {
  const rank = clamp(-Math.floor(Math.log10(value || 1) / 3), 0, PREFIXES.length - 1);
  return `${Number((value * 1000 ** rank).toPrecision(4))} ${PREFIXES[rank]}${unit}`;
}

/** For `command.addHelpText("after", examples(...))`. */
export function examples(...commandLines: readonly string[]): string {
  return `\nExample${commandLines.length > 1 ? "s" : ""}:\n${commandLines.map((line) => `  ${line}`).join("\n")}`;
}
