// What `axfront measure` prints.
import { formatNumber } from "../../shared/base/table.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { inputWords, listNames, signalNames } from "../../shared/circuit/words.ts";
import type { InputVector } from "../../shared/error/counting/totals.ts";
import { outputsFor, wordValue } from "../../shared/error/counting/witness.ts";
import type { ExactMeasurement } from "../../shared/error/exact/measure-exactly.ts";
import { forEachQuantity, type Measurement, type MetricResult } from "../../shared/error/measurement.ts";
import { MEANINGS, QUANTITIES, type Quantity } from "../../shared/error/metrics.ts";
import type { ReferenceReading } from "../../shared/error/reference.ts";
import type { CostDetails } from "../../shared/mapping/cost-details.ts";
import type { Costs } from "../../shared/mapping/costs.ts";
import { printFields, printLine, printNote, printTable } from "./output.ts";

export interface Measured {
  readonly exact: Circuit;
  readonly network: Circuit["network"];
  readonly reading: ReferenceReading;
  readonly measurement: Measurement & Partial<ExactMeasurement>;
  readonly signed?: boolean;
  /** With `--cycles`, how the circuits were run. */
  readonly runs?: string;
  /** By name, whether each output that must never err does. */
  readonly kept: Readonly<Record<string, "equal" | "different" | "unknown">>;
  readonly costs?: Costs & CostDetails & { readonly units: Record<keyof Costs, string> };
}

/** The JSON form. Words' values are decimal strings, as they may not fit a double. */
export function measurementReport({ exact, network, reading, measurement, signed, kept, costs, runs }: Measured) {
  const { findings, worst } = measurement;
  const { words } = reading.words;
  const operands = inputWords(exact, { signed }).words;
  const describe = (vectors: readonly InputVector[]) => {
    if (vectors.length === 0) return [];
    const [wanted, got] = [exact.network, network].map((logic) => outputsFor(logic, vectors));
    const read = (among: typeof words, bits: Uint8Array) =>
      Object.fromEntries(among.map((word) => [word.name, String(wordValue(word, bits))]));
    return vectors.map((vector, index) => ({
      bits: vector.join(""),
      inputs: read(operands, vector),
      exact: read(words, wanted[index]),
      approximate: read(words, got[index]),
    }));
  };
  return {
    ...forEachQuantity((quantity) => findings[quantity].value),
    ...costs,
    findings,
    confidence: measurement.confidence,
    vectors: measurement.vectors,
    cycles: reading.reference.runs?.cycles,
    runs: runs?.replace(/^runs: /, ""),
    engines: measurement.engines,
    inputs: reading.inputs.description,
    wordsRead: reading.words.description,
    words: measurement.words,
    kept,
    isRecorded: reading.reference.inputs.kind === "recorded",
    outputs: signalNames(exact, "output").map((name, output) => ({ name, er: measurement.wrongAt[output] })),
    worst: { error: String(worst.size), ...describe(worst.input ? [worst.input] : [])[0] },
    failing: describe(measurement.failing),
  };
}

type Report = ReturnType<typeof measurementReport>;

const listed = (values: Record<string, string>) =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");

/** Circuits of many lone inputs read better as one line of bits, which `--inputs` takes too. */
const MAX_LISTED_INPUTS = 8;
const inputOf = ({ bits, inputs }: Report["failing"][number]) =>
  Object.keys(inputs).length > MAX_LISTED_INPUTS ? bits : listed(inputs);

function basisOf({ kind, guarantee, upperBound, proved }: MetricResult, quantity: Quantity): string {
  if (kind === "exact") return kind;
  const bound = `estimate; ${quantity === "bias" ? "size " : ""}at most ${formatNumber(upperBound ?? 0)} (${kind})`;
  const sampled = kind === "lower-bound" ? "lower bound" : guarantee === "none" ? "about; no guarantee" : bound;
  return proved ? `${sampled}; proved ${formatNumber(proved.least)} to ${formatNumber(proved.most)}` : sampled;
}

export function printMeasurement(report: Report, { details }: { readonly details?: boolean }): void {
  const { findings, units, worst } = report;
  const isSampled = QUANTITIES.some((quantity) => findings[quantity].guarantee === "statistical");
  const cost = (name: keyof Costs) => units && `${formatNumber(report[name] ?? 0)} ${units[name]}`;
  const detail = (name: keyof CostDetails, like: keyof Costs) =>
    units && report[name] !== undefined ? `${formatNumber(report[name])} ${units[like]}` : undefined;
  const count = report.vectors.toLocaleString("en-US");
  const samples = report.cycles === undefined ? "vectors" : "runs";
  printFields({
    words: report.wordsRead,
    "kept outputs":
      listNames(
        Object.entries(report.kept).map(
          ([name, verdict]) => `${name} (${report.cycles && verdict === "unknown" ? "equal in every run" : verdict})`,
        ),
      ) || undefined,
    inputs: report.inputs,
    engines: report.engines?.join(", ") || undefined,
    runs: report.runs,
    simulated: `${count} ${samples}`,
    confidence: isSampled ? `${formatNumber(100 * report.confidence)}%` : undefined,
    "worst input": worst.bits === undefined ? undefined : inputOf(worst),
    area: cost("area"),
    delay: cost("delay"),
    power: cost("power"),
    "at zero delay": report.power === report.zeroDelayPower ? undefined : detail("zeroDelayPower", "power"),
    "with glitches": report.power === report.zeroDelayPower ? detail("glitchPower", "power") : undefined,
    "area of registers": detail("registerArea", "area"),
    "power of registers": detail("registerPower", "power"),
    "total area": report.totalArea === report.area ? undefined : detail("totalArea", "area"),
    "total power": report.totalPower === report.power ? undefined : detail("totalPower", "power"),
  });
  printLine();
  printTable(QUANTITIES, {
    metric: (quantity) => quantity,
    value: (quantity) => (quantity === "wce" ? worst.error : report[quantity]),
    meaning: (quantity) => MEANINGS[quantity],
    basis: (quantity) =>
      basisOf(findings[quantity], quantity) + (report.isRecorded ? ` on these ${count} ${samples}` : ""),
  });
  if (QUANTITIES.some((quantity) => findings[quantity].kind === "t-test")) {
    printNote(
      report.cycles !== undefined
        ? 'note: "about" is a sample of runs, which can miss rare, large errors'
        : 'note: "about" is a sample with what a hunt for rare, large errors found; both can miss some, as no range of the error could be proved',
    );
  }
  if (details) printDetails(report);
  if (report.failing.length === 0) return;
  printLine();
  const wrongOnly = (ours: Record<string, string>, theirs: Record<string, string>) =>
    listed(Object.fromEntries(Object.entries(ours).filter(([name, value]) => value !== theirs[name])));
  printTable(report.failing, {
    "failing input": inputOf,
    exact: (row) => wrongOnly(row.exact, row.approximate),
    approximate: (row) => wrongOnly(row.approximate, row.exact),
  });
}

function printDetails({ words, outputs }: Report): void {
  printLine();
  printTable(words, {
    word: (word) => word.name,
    med: (word) => word.med,
    nmed: (word) => word.nmed,
    mred: (word) => word.mred,
    mse: (word) => word.mse,
    bias: (word) => word.bias,
    wce: (word) => word.wce,
  });
  printLine();
  const bins = words.flatMap(({ name, histogram }) => histogram.map((bin) => ({ name, ...bin })));
  printTable(bins, {
    word: (bin) => bin.name,
    "error from": (bin) => bin.from,
    to: (bin) => bin.to,
    share: (bin) => bin.share,
  });
  printLine();
  printTable(outputs, { output: (output) => output.name, er: (output) => output.er });
}
