// A curve from `axfront voltage --mode overscale`, as JSON or CSV, or from a table of the user's.
import { z } from "zod";
import { InputError, type SourcePosition } from "../base/input-error.ts";
import { readJsonFile } from "../formats/text/json.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { type CellRow, cellRows, MAYBE_THOUSANDS } from "../formats/text/table-cells.ts";
import { decodeText, withoutFence } from "../formats/text/text.ts";
import type { CurveRow } from "./curve.ts";

const MAX_ROWS = 1000;

const number = z.number("must be a number");
const positive = number.positive("must be above 0");
const probability = number.min(0, "must be from 0 to 1").max(1, "must be from 0 to 1; write a percentage with %");
const rowSchema = z.object(
  {
    voltage: positive.optional(),
    mhz: positive.optional(),
    errorRate: probability,
    errorRateBound: probability.optional(),
    energy: positive.optional(),
    delay: positive.optional(),
    clock: positive.optional(),
    ambientC: number.optional(),
    thetaJa: positive.optional(),
  },
  "must be an object",
);
type Field = keyof z.infer<typeof rowSchema>;

const SHARES = { "%": 0.01 };
const TIMES = { s: 1e9, us: 1e3, ns: 1, ps: 1e-3 };
/** A heading is matched in lower case, without its unit, spaces and punctuation. */
const FIELDS: Record<Field, { heading: RegExp; units: Record<string, number> }> = {
  voltage: { heading: /^(voltage|volts|v|vdd|vcore|supply|supplyvoltage)$/, units: { v: 1, mv: 1e-3 } },
  mhz: { heading: /^(mhz|frequency|freq)(mhz)?$/, units: { hz: 1e-6, khz: 1e-3, mhz: 1, ghz: 1e3 } },
  errorRate: { heading: /^((error|failure)(rate|probability)|probability|er|p)$/, units: SHARES },
  errorRateBound: { heading: /^errorratebound$/, units: SHARES },
  energy: { heading: /^energy$/, units: { j: 1, mj: 1e-3, uj: 1e-6, nj: 1e-9, pj: 1e-12, fj: 1e-15 } },
  delay: { heading: /^delay$/, units: TIMES },
  clock: { heading: /^clock$/, units: TIMES },
  ambientC: { heading: /^ambientc?$/, units: { "°c": 1, c: 1 } },
  thetaJa: { heading: /^thetaja$/, units: { "°c/w": 1, "c/w": 1 } },
};

export function readCurve(source: SourceFile): CurveRow[] {
  const { name: file, bytes } = source;
  const text = decodeText(bytes, file);
  const isJson = /\.json$/i.test(file) || /^\s*(\{|\[\s*[{\]])/.test(withoutFence(text));
  const rows = isJson ? jsonRows(readJsonFile(source, "a curve"), file) : tableRows(text, file);
  if (rows.length === 0) throw new InputError('there is no curve here; "voltage --mode overscale" makes one', { file });
  if (rows.length > MAX_ROWS) throw new InputError(`a curve has at most ${MAX_ROWS} rows`, { file });
  const lacking = rows.find((row) => (row.energy === undefined) !== (rows[0].energy === undefined));
  if (lacking) throw new InputError("give an energy in every row, or in none", lacking.where);
  return rows;
}

function checkedRow(fields: unknown, where: SourcePosition): CurveRow {
  const { data, error } = rowSchema.safeParse(fields, { reportInput: true });
  if (error) {
    const [{ path, input, message }] = error.issues;
    throw new InputError(`${path.join() || "a row"} is ${JSON.stringify(input) ?? "missing"}, but ${message}`, where);
  }
  if ((data.errorRateBound ?? 1) < data.errorRate) throw new InputError("errorRateBound is below errorRate", where);
  return { ...data, where };
}

const analysisSchema = z.object({
  ambientC: z.number().optional(),
  thetaJa: z.number().optional(),
  curve: z.array(z.looseObject({})).default([]),
});

/** One analysis, several, or a bare list of rows. */
function jsonRows(json: unknown, file: string): CurveRow[] {
  const rows = [json].flat().flatMap((item) => {
    const isAnalysis = item instanceof Object && ("curve" in item || "mode" in item);
    const { curve, ...environment } = (isAnalysis && analysisSchema.safeParse(item).data) || {};
    return curve?.map((step): unknown => ({ ...environment, ...step })) ?? [item];
  });
  return rows.map((row, index) => checkedRow(row, { file: `${file}, row ${index + 1}` }));
}

const plain = (text: string) => text.normalize("NFKC").toLowerCase().replace("μ", "u").replaceAll("−", "-");

function columnsOf({ cells }: CellRow) {
  return cells.flatMap((cell, index) => {
    const [, name, unit = ""] = /^([^([%]*)[([]?\s*([^)\]\s]+)?/.exec(plain(cell)) ?? [];
    const heading = name.replace(/[^a-z\d]/g, "");
    const field = (Object.keys(FIELDS) as Field[]).find((key) => FIELDS[key].heading.test(heading));
    return field ? [{ field, index, unit }] : [];
  });
}

function isHeader(row: CellRow): boolean {
  const fields = columnsOf(row).map(({ field }) => field);
  return fields.includes("errorRate") && (fields.includes("voltage") || fields.includes("mhz"));
}

function tableRows(text: string, file: string): CurveRow[] {
  const { rows, lastComment } = cellRows(text, file);
  if (rows.length === 0) return [];
  const header = [...rows, ...(lastComment ? [lastComment] : [])].find(isHeader);
  if (!header) {
    const cause = 'no row names the columns; it needs "errorRate" and either "voltage" or "mhz"';
    throw new InputError(cause, { file, line: rows[0].line });
  }
  const columns = columnsOf(header);
  const twice = columns.find(({ field }, at) => columns.findIndex((column) => column.field === field) < at);
  if (twice) throw new InputError(`two columns give the ${twice.field}`, { file, line: header.line });
  const body = rows.filter(({ line, cells }) => line > header.line && cells.join() !== header.cells.join());
  const decimalMark = decimalMarkOf(body.flatMap(({ cells }) => columns.map(({ index }) => cells[index] ?? "")));
  return body.map(({ cells, line }) => {
    const where = { file, line };
    if (cells.length > header.cells.length) {
      throw new InputError(`this row has ${cells.length} cells, but the header has ${header.cells.length}`, where);
    }
    const fields = columns.map(({ field, index, unit }) => {
      const value = quantityOf(cells[index] ?? "", FIELDS[field].units, unit, decimalMark);
      if (typeof value === "string") throw new InputError(`the ${field} "${cells[index] ?? ""}" ${value}`, where);
      return [field, value];
    });
    return checkedRow(Object.fromEntries(fields), where);
  });
}

/** A comma if some cell leaves no doubt that it is one. */
function decimalMarkOf(cells: readonly string[]): string {
  return cells.some((cell) => /^[^.,]*\d,\d[^.,]*$/.test(cell) && !MAYBE_THOUSANDS.test(cell)) ? "," : ".";
}

/** A number in the field's own unit, or why the cell is none. A cell's unit beats its heading's. */
function quantityOf(cell: string, units: Record<string, number>, headingUnit: string, decimalMark: string) {
  const match = /^'?([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*([^\d.,\s]*)$/.exec(plain(cell));
  if (!match) return cell === "" ? "is empty" : "is not a number";
  if ((MAYBE_THOUSANDS.exec(match[1])?.[1] ?? decimalMark) !== decimalMark) {
    return "may hold a fraction or a thousands separator; write it without separators, as 1234 or 1.2340";
  }
  const unit = match[2] || headingUnit;
  if (unit && !Object.hasOwn(units, unit)) return `is in "${unit}", which is none of ${Object.keys(units).join(", ")}`;
  const value = Number(match[1].replace(",", "."));
  // Rounded, so that 0.7% is 0.007 and not its neighbour.
  return unit ? Number((value * units[unit]).toPrecision(15)) : value;
}
