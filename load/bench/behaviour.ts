// How the search responds to its objective, to time and to threads.
import { bestOf, explore, runStudy } from "./command.ts";
import { flagsOf, judged, type Terms } from "./judge.ts";
import type { Keeper } from "./keeper.ts";
import { markdownTable, rounded } from "./tables.ts";

const MULT8 = "circuits/bacs/mult8.blif";
const MCNC = "libraries/mcnc.genlib";
const C3540: Terms = { circuit: "circuits/iscas85/c3540.bench", target: MCNC, metric: "er", bound: 0.01 };

const atBound = (terms: Terms) => [...flagsOf(terms), "--goal", "bound"];

export async function objectives(keeper: Keeper, share: number): Promise<string> {
  const terms: Terms = { circuit: MULT8, target: "libraries/nangate45_typ.lib", metric: "med", bound: 64 };
  const rows = [];
  for (const cost of ["area", "power", "delay"]) {
    const best = await keeper.result(cost, async (folder) => {
      const { front } = await explore(folder, [...atBound(terms), "--minimize", cost, "--time", `${60 * share}s`]);
      const point = bestOf(front);
      const { power = Number.NaN, delay = Number.NaN } = point ?? {};
      return { ...(await judged(terms, folder, point)), power, delay, seconds: 60 * share };
    });
    if (best) rows.push([cost, best.seconds, ...[best.area, best.power, best.delay].map((value) => rounded(value))]);
  }
  return markdownTable(["`--minimize`", "Seconds", "Area, µm²", "Power, µW", "Delay, ns"], rows);
}

const LONG_STUDIES: Readonly<Record<string, Terms>> = {
  "c3540, mcnc, er 1%": C3540,
  "mult8, mcnc, med 16": { circuit: MULT8, target: MCNC, metric: "med", bound: 16 },
  "sin, lut6, nhd 1%": { circuit: "circuits/epfl/sin.aig", target: "lut6", metric: "nhd", bound: 0.01 },
};
const SECONDS = [15, 60, 240, 960];

/** One study of each circuit, which `resume` gives the further time. */
export async function moreTime(keeper: Keeper): Promise<string> {
  const rows = [];
  for (const [name, terms] of Object.entries(LONG_STUDIES)) {
    const areas = await keeper.result(name.split(",")[0], async (folder) => {
      const found: number[] = [];
      for (const [stage, seconds] of SECONDS.entries()) {
        const command = stage === 0 ? ["explore", ...atBound(terms), "--name", "long"] : ["resume", "long"];
        const { front } = await runStudy(folder, [...command, "--time", `${seconds - (SECONDS[stage - 1] ?? 0)}s`]);
        found.push((await judged(terms, folder, bestOf(front))).area);
      }
      return found;
    });
    if (areas) rows.push([name, ...areas]);
  }
  return markdownTable(["Area after", "15 s", "1 min", "4 min", "16 min"], rows);
}

/** The same jobs, each of the same counted work. The baseline's time is taken off, as it is one job. */
export async function threads(keeper: Keeper): Promise<string> {
  const flags = [...atBound(C3540), "--methods", "anneal"];
  const secondsFor = (count: number, jobs: number) =>
    keeper.result(`${count} threads ${jobs} jobs`, async (folder) => {
      return (await explore(folder, [...flags, "--threads", `${count}`, "--jobs", `${jobs}`])).usage.wallSeconds;
    });
  const rates: number[] = [];
  for (const count of [1, 2]) {
    const [few = Number.NaN, many = Number.NaN] = [await secondsFor(count, 2), await secondsFor(count, 2 + 12 * count)];
    rates.push((12 * count) / (many - few));
  }
  const rows = rates.map((rate, at) => [at + 1, rate.toFixed(3), (rate / rates[0]).toFixed(2)]);
  return markdownTable(["Threads", "Jobs a second", "Ratio"], rows);
}
