// The figures of docs/datapath.md: `estimate`, `search`, `idct`, or `scene FILE` for the test picture.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printLine, printTable } from "../../services/cli/output.ts";
import { builtFile } from "../../shared/base/built-file.ts";
import { builtInGraph } from "../../shared/datapath/built-in.ts";
import { TECHNIQUES } from "../../shared/datapath/choices.ts";
import { compareRuns } from "../../shared/datapath/compare-runs.ts";
import { elaborate, wireUnits } from "../../shared/datapath/elaborate.ts";
import { Estimator, overallFigures } from "../../shared/datapath/estimate.ts";
import { feedOf } from "../../shared/datapath/feed.ts";
import { CHARACTERISING_VECTORS, SIMULATED_VECTORS, simulatedFigures } from "../../shared/datapath/figures.ts";
import { datapathOf } from "../../shared/datapath/graph.ts";
import { EXACT_UNITS, unitsOf } from "../../shared/datapath/operators.ts";
import { pngOf } from "../../shared/datapath/picture.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { noteSchema } from "../../shared/methods/datapath/index.ts";
import type { FrontDocument } from "../../shared/study/front/front-document.ts";
import { withOperators } from "../../shared/study/setup/load-datapath.ts";
import { enumerateSpace, smallFilter } from "./enumeration.ts";
import { scene } from "./scene.ts";

const ADDERS = ["etaii-k4", "aca-k8", "trunc-m4", "loa-m4", "ama-m6-type5"];
const CASES: readonly [string, Record<string, string>][] = [
  ...ADDERS.map((add): [string, Record<string, string>] => ["tree", { add }]),
  ["tree", { add: "aca-k10", add0: "loa-m6", add1: "etaii-k4", y: "trunc-m3" }],
  ...ADDERS.map((add): [string, Record<string, string>] => ["fir", { add }]),
  ["fir", { mul: "mul-t6-mean" }],
  ["fir", { mul: "mul-t4", add: "loa-m6" }],
];

/** Milliseconds of processor time for one call. */
function cpuMs(calls: number, work: () => unknown): number {
  const start = process.cpuUsage();
  for (let call = 0; call < calls; call++) work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000 / calls;
}

function estimates(): void {
  const rows = CASES.map(([name, operators]) => {
    const datapath = datapathOf(withOperators(builtInGraph(name), operators));
    const units = unitsOf();
    const { reference } = readReference(elaborate(datapath, EXACT_UNITS));
    const truth = simulatedFigures(datapath, units, reference, 1);
    const options = {
      propagation: "affine",
      inputs: reference.inputs,
      vectors: CHARACTERISING_VECTORS,
      seed: 1,
    } as const;
    const estimator = new Estimator(datapath, options);
    const estimate = () => overallFigures(datapath, estimator.estimate(units).errors);
    const firstMs = cpuMs(1, estimate);
    cpuMs(1000, estimate);
    const laterMs = cpuMs(2000, estimate);
    const simulate = () =>
      estimateError(reference, wireUnits(datapath, units), "med", { vectors: SIMULATED_VECTORS, seed: 1 });
    const miss = (metric: "er" | "med" | "mse") => `${(100 * (estimate()[metric] / truth[metric] - 1)).toFixed(1)}%`;
    return { name, operators, miss, firstMs, laterMs, simulationMs: cpuMs(3, simulate) };
  });
  printTable(rows, {
    graph: ({ name }) => name,
    operators: ({ operators }) =>
      Object.entries(operators)
        .map((entry) => entry.join("="))
        .join(" "),
    er: ({ miss }) => miss("er"),
    med: ({ miss }) => miss("med"),
    mse: ({ miss }) => miss("mse"),
    "first (ms)": ({ firstMs }) => firstMs.toFixed(0),
    "later (ms)": ({ laterMs }) => laterMs.toFixed(3),
    "simulation (ms)": ({ simulationMs }) => simulationMs.toFixed(0),
    "speed-up": ({ laterMs, simulationMs }) => Math.round(simulationMs / laterMs),
  });
}

async function search(): Promise<void> {
  const [graph, maxMed] = [smallFilter([11, 29, 21]), 24];
  const operators = ["mul-t2", "mul-t4-mean", "mul-t5-variable", "loa-m3", "trunc-m3", "ama-m5-type5"];
  const { size, within, shareOf } = await enumerateSpace(graph, operators, maxMed);
  printLine(`${size} assignments, of which ${within} are within the limit`);
  const cwd = mkdtempSync(join(tmpdir(), "axfront-bench-"));
  const axfront = (line: string) =>
    execFileSync(process.execPath, [builtFile("services/cli/main.js"), ...line.split(" ")], { cwd, stdio: "pipe" });
  try {
    writeFileSync(join(cwd, "filter.json"), JSON.stringify(graph));
    for (const seed of [1, 2, 3]) {
      const limit = `--metric med --max-error ${maxMed} --operators ${operators} --seed ${seed} --name s${seed}`;
      const steps = [`datapath explore filter.json ${limit}`, `resume s${seed}`, `resume s${seed}`].map((start) => {
        axfront(`${start} --jobs 4 --threads 1`);
        const front: FrontDocument = JSON.parse(axfront(`front s${seed} --objectives error,energy --json`).toString());
        const share = shareOf(front.points.map(({ note }) => noteSchema.parse(note).operators));
        return `${(100 * share).toFixed(1)}%`;
      });
      printLine(`seed ${seed}, share of the hypervolume after 4, 8 and 12 jobs: ${steps.join(", ")}`);
    }
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function idct(): void {
  const datapath = datapathOf(builtInGraph("idct"));
  const feed = feedOf(datapath, scene(256));
  const rows = [1, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65].map((volts) => {
    const design = { volts, techniques: TECHNIQUES, boundary: 4, narrowBits: 17 };
    return { volts, trials: compareRuns(datapath, {}, feed, { idct: design }).trials };
  });
  const columns = rows[0].trials.map(({ name }, at) => [
    name,
    (row: (typeof rows)[number]) => row.trials[at].quality.psnr.toFixed(1),
  ]);
  printTable(rows, { volts: ({ volts }) => volts, ...Object.fromEntries(columns) });
}

const [part, file] = process.argv.slice(2);
if (part === "estimate") estimates();
else if (part === "search") await search();
else if (part === "idct") idct();
else if (part === "scene" && file) writeFileSync(file, pngOf([scene(256)]));
else throw new Error("choose estimate, search, idct or scene FILE");
