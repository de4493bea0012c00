// Pushes samples through a datapath, exactly and approximately, and makes files of what comes out.
import { InputError } from "../base/input-error.ts";
import { formatCsv } from "../base/table.ts";
import { simulateColumns } from "./columns.ts";
import { wireUnits } from "./elaborate.ts";
import { type Feed, type Quality, qualityOf, type Results } from "./feed.ts";
import { type Faults, runInFloat } from "./float.ts";
import type { Datapath, Range } from "./graph.ts";
import { EXACT, EXACT_UNITS, operatorOf, type StoredOperators, type Units, unitsOf } from "./operators.ts";
import { type Picture, pngOf } from "./picture.ts";
import { checkVolts } from "./ripple.ts";
import type { Samples } from "./samples.ts";
import { type IdctDesign, timedIdct } from "./timed-idct.ts";

/** With neither, the errors are those of the graph's operators. */
export interface RunMode {
  readonly idct?: IdctDesign;
  readonly faults?: Faults;
}

interface Run {
  readonly name: string;
  readonly results: Results;
  readonly errorRate?: number;
}

export interface RunComparison {
  readonly exact: Results;
  /** From black to white. */
  readonly scale: Range;
  /** The last is the one that was asked for, and the others are there to compare it with. */
  readonly trials: readonly (Run & { readonly quality: Quality })[];
}

export function compareRuns(
  datapath: Datapath,
  stored: StoredOperators,
  feed: Feed,
  mode: RunMode = {},
): RunComparison {
  const { exact, runs } = runsOf(datapath, stored, feed, mode);
  // Outputs that are not pixels are shown over the range that the exact ones take.
  const arePixels = datapath.outputs.every(({ least, most }) => least >= 0 && most <= 255);
  const extreme = (choose: typeof Math.min) => choose(...exact.map((values) => values.reduce((a, b) => choose(a, b))));
  const least = arePixels ? 0 : extreme(Math.min);
  const scale = { least, most: arePixels ? 255 : Math.max(least + 1, extreme(Math.max)) };
  // Arranging leaves out what pads the last blocks.
  const shown = (results: Results) => (feed.arrange ? [feed.arrange(results).values] : results);
  const reference = shown(exact);
  const trials = runs.map((run) => ({ ...run, quality: qualityOf(reference, shown(run.results), scale.most - least) }));
  return { exact, scale, trials };
}

function runsOf(datapath: Datapath, stored: StoredOperators, feed: Feed, { idct, faults }: RunMode) {
  if (faults) {
    const approximate = datapath.nodes.find((node) => operatorOf(node) !== EXACT);
    if (approximate)
      throw new InputError(`node "${approximate.id}" has an integer operator, so it cannot run in floating point`);
    const { results: exact } = runInFloat(datapath, feed, { ...faults, probability: 0 });
    return { exact, runs: [{ name: faults.model, ...runInFloat(datapath, feed, faults) }] };
  }
  if (idct) {
    checkVolts(idct.volts);
    const { techniques } = idct;
    const sets = [[], ...techniques.map((technique) => [technique]), ...(techniques.length > 1 ? [techniques] : [])];
    const runs = sets.map((set) => ({
      name: set.join("+") || "plain",
      results: timedIdct(feed, { ...idct, techniques: set }),
    }));
    return { exact: timedIdct(feed, { ...idct, volts: 1, techniques: [] }), runs };
  }
  const simulate = (units: Units) =>
    simulateColumns(wireUnits(datapath, units), feed.columns, datapath.outputs, feed.count);
  return { exact: simulate(EXACT_UNITS), runs: [{ name: "approximate", results: simulate(unitsOf(stored)) }] };
}

/** By file name. */
export function filesOf(
  { outputs }: Datapath,
  samples: Samples,
  { arrange, count }: Feed,
  { exact, scale, trials }: RunComparison,
): Record<string, string | Uint8Array> {
  const { results } = trials[trials.length - 1];
  if (arrange && samples.kind === "picture") {
    const gain = 255 / (scale.most - scale.least);
    const pictureOf = (some: Results): Picture =>
      arrange(some.map((all) => all.map((value) => gain * (value - scale.least))));
    const pictures = [samples, pictureOf(exact), ...trials.map((trial) => pictureOf(trial.results))];
    return { "result.png": pngOf(pictures.slice(-1)), "comparison.png": pngOf(pictures) };
  }
  if (arrange && samples.kind === "matrix") {
    const { rows, columns, values } = arrange(results);
    const lineAt = (row: number) =>
      Array.from({ length: columns }, (_, column) => values[row * columns + column]).join();
    return { "result.csv": Array.from({ length: rows }, (_, row) => `${lineAt(row)}\n`).join("") };
  }
  const columnsOf = (some: Results, suffix: string) =>
    outputs.map(({ id }, output) => [id + suffix, (vector: number) => some[output][vector]] as const);
  const columns = Object.fromEntries([...columnsOf(results, ""), ...columnsOf(exact, " exact")]);
  return { "result.csv": formatCsv([...new Array(count).keys()], columns) };
}
