import type { Columns } from "../../../shared/base/table.ts";
import { describeCertificate } from "../../../shared/error/certification/certificate.ts";
import type { Analysis, TableRow } from "../../../shared/voltage/analysis.ts";
import { CURVE_COLUMNS } from "../../../shared/voltage/curve-csv.ts";
import { type Environment, MODEL_NOTICE } from "../../../shared/voltage/operating-point.ts";
import { printCsv, printFields, printJson, printLine, printNote, printTable, withUnit } from "../output.ts";

const EXIT_FAILURE = 1;

const keyed = <Row>(...keys: (keyof Row & string)[]): Columns<Row> =>
  Object.fromEntries(keys.map((key) => [key, (row: Row) => (row[key] ?? undefined) as number | string | undefined]));

const ENVIRONMENT_COLUMNS = keyed<Environment>("ambientC", "thetaJa");
const TABLE_COLUMNS = keyed<TableRow>("sensorC", "vcore", "vbram", "power");
const RESULT_COLUMNS = keyed<Analysis>(
  ...(["ambientC", "thetaJa", "status", "vcore", "vbram", "junctionC"] as const),
  ...(["power", "baselinePower", "energy", "baselineEnergy", "delay", "clock"] as const),
);

/** One analysis is printed as an object, several as an array. The command fails if none has a result. */
export function printAnalyses(analyses: readonly Analysis[], { json, csv }: { json?: boolean; csv?: boolean }): void {
  const [first] = analyses;
  const curves = analyses.flatMap(({ curve = [], ambientC, thetaJa }) =>
    curve.map((step) => ({ ...step, ambientC, thetaJa })),
  );
  const curveColumns = analyses.length === 1 ? CURVE_COLUMNS : { ...CURVE_COLUMNS, ...ENVIRONMENT_COLUMNS };
  if (json) printJson(analyses.length === 1 ? first : analyses);
  else if (csv && first.mode === "overscale") printCsv(curves, curveColumns);
  else if (csv && first.table) printCsv(first.table, TABLE_COLUMNS);
  else if (csv) printCsv(analyses, RESULT_COLUMNS);
  else {
    if (analyses.length === 1) printSummary(first);
    else printTable(analyses, RESULT_COLUMNS);
    if (first.table || curves.length > 0) printLine();
    if (first.table) printTable(first.table, TABLE_COLUMNS);
    if (curves.length > 0) printTable(curves, curveColumns);
  }
  for (const { reason } of analyses) if (reason) printNote(reason);
  if (!json) printNote(MODEL_NOTICE);
  if (analyses.every(({ status }) => status !== "ok")) process.exitCode = EXIT_FAILURE;
}

function printSummary(analysis: Analysis): void {
  const { vcore, vbram, junctionC, power, energy, delay, clock, certificate } = analysis;
  const { columns, rows, ...usage } = analysis.usage;
  const shown = (value: number | null, format: (value: number) => string) =>
    value === null ? undefined : format(value);
  const against = (unit: string, baseline: number | null) => (value: number) => {
    if (!baseline) return withUnit(value, unit);
    const change = `${Math.abs(100 * (1 - value / baseline)).toFixed(1)}% ${value <= baseline ? "less" : "more"}`;
    return `${withUnit(value, unit)}, ${change} than ${withUnit(baseline, unit)} at nominal voltage`;
  };
  const used = Object.entries(usage).filter(([, count]) => count > 0);
  printFields({
    device: `${analysis.device}, ${columns} × ${rows} tiles`,
    design: used.map(([name, count]) => `${name} ${count}`).join(", "),
    ambient: `${analysis.ambientC} °C, θJA ${analysis.thetaJa} °C/W`,
    status: analysis.status === "ok" ? undefined : analysis.status,
    vcore: shown(vcore, (volts) => `${volts} V`),
    vbram: shown(vbram, (volts) => `${volts} V`),
    junction: shown(junctionC, (celsius) => `${celsius.toFixed(2)} °C`),
    delay: shown(delay, (ns) => `${ns.toPrecision(4)} ns`),
    clock: shown(clock, (ns) => `${ns.toPrecision(4)} ns`),
    power: shown(power, against("W", analysis.baselinePower)),
    "energy/cycle": shown(energy, against("J", analysis.baselineEnergy)),
    error: certificate && describeCertificate(certificate),
    iterations: analysis.iterations,
  });
}
