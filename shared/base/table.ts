import { stringify } from "csv-stringify/sync";

export type Value = string | number | bigint | boolean | undefined;

/** The columns of a table: each heading, with the way to that value of a row. */
export type Columns<Row> = Readonly<Record<string, (row: Row) => Value>>;

/** Six significant digits, but never fewer than a whole number has. */
export function formatNumber(value: number): string {
  if (Math.abs(value) >= 1e15) return value.toExponential(5);
  return String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(6)));
}

/** Spells out control characters, so that a name cannot steer the terminal that shows it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

export function formatValue(value: Value): string {
  if (value === undefined) return "-";
  return typeof value === "number" ? formatNumber(value) : printable(String(value));
}

/** Aligned text. Columns of numbers and percentages go to the right. */
export function formatTable<Row>(rows: readonly Row[], columns: Columns<Row>): string {
  const aligned = Object.entries(columns).map(([heading, read]) => {
    const cells = [heading, ...rows.map(read)].map(formatValue);
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    const isNumeric =
      rows.length > 0 && cells.slice(1).every((cell) => /^(about )?[-+]?[\d.]*(e[-+]\d+)?%?$/.test(cell));
    return cells.map((cell) => (isNumeric ? cell.padStart(width) : cell.padEnd(width)));
  });
  const lineAt = (line: number) => aligned.map((cells) => cells[line]).join("  ");
  return aligned[0].map((_, line) => `${lineAt(line).trimEnd()}\n`).join("");
}

/** Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function formatCsv<Row>(rows: readonly Row[], columns: Columns<Row>): string {
  return formatCsvRecords([
    Object.keys(columns),
    ...rows.map((row) => Object.values(columns).map((read) => read(row))),
  ]);
}

export function formatCsvRecords(records: readonly (readonly Value[])[]): string {
  const asText = (value: Value) => (typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${value}` : value);
  return stringify(
    records.map((record) => record.map(asText)),
    { cast: { boolean: String }, quoted_match: /\r/ },
  );
}
