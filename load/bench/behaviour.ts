// How the search responds to its objective, to time and to threads.

import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { sumOf } from "../../shared/base/numbers.ts";
import { bestOf, explore, runStudy } from "./command.ts";
import { type CaseLimits, flagsOf, judged } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable, rounded } from "./tables.ts";

const MULT8 = "circuits/bacs/mult8.blif";
const MCNC = "libraries/mcnc.genlib";
const C3540: CaseLimits = { circuit: "circuits/iscas85/c3540.bench", target: MCNC, metric: "er", bound: 0.01 };

const atBound = (terms: CaseLimits) => [...flagsOf(terms), "--goal", "bound"];

export async function objectives(cache: ResultCache, share: number): Promise<string> {
  const terms: CaseLimits = { circuit: MULT8, target: "libraries/nangate45_typ.lib", metric: "med", bound: 64 };
  const rows = [];
  for (const cost of ["area", "power", "delay"]) {
    const best = await cache.result(cost, async (folder) => {
      const { front } = await explore(folder, [...atBound(terms), "--minimize", cost, "--time", `${60 * share}s`]);
      const point = bestOf(front);
      const { power = Number.NaN, delay = Number.NaN } = point ?? {};
      return { ...(await judged(terms, folder, point)), power, delay, seconds: 60 * share };
    });
    if (best) rows.push([cost, best.seconds, ...[best.area, best.power, best.delay].map((value) => rounded(value))]);
  }
  return markdownTable(["`--minimize`", "Seconds", "Area, µm²", "Power, µW", "Delay, ns"], rows);
}

const LONG_STUDIES: Readonly<Record<string, CaseLimits>> = {
  "c3540, mcnc, er 1%": C3540,
  "mult8, mcnc, med 16": { circuit: MULT8, target: MCNC, metric: "med", bound: 16 },
};
const SECONDS = [15, 60, 240, 960];

/** One study of each circuit, which `resume` gives the further time. */
export async function moreTime(cache: ResultCache): Promise<string> {
  const rows = [];
  for (const [name, terms] of Object.entries(LONG_STUDIES)) {
    const areas = await cache.result(name.split(",")[0], async (folder) => {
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

/** For each thread. The first jobs, with the baseline and the compiler's warming up, are taken off. */
const JOBS = { first: 2, counted: 10 };
/** Two commands share nothing but the hardware, so they show how much of a shortfall is the machine's. */
const WAYS = [
  { name: "One thread", commands: 1, threads: 1 },
  { name: "Two threads", commands: 1, threads: 2 },
  { name: "Two commands of one thread", commands: 2, threads: 1 },
];

/** Jobs that are all of the same counted work. */
export async function threads(cache: ResultCache): Promise<string> {
  const rates: number[] = [];
  for (const { name, commands, threads } of WAYS) {
    const secondsFor = (jobs: number) =>
      cache.result(`${name} ${jobs} jobs`, async (folder) => {
        const flags = [
          ...atBound(C3540),
          "--methods",
          "anneal",
          "--threads",
          `${threads}`,
          "--jobs",
          `${jobs * threads}`,
        ];
        const folders = await Promise.all(Array.from({ length: commands }, () => mkdtemp(join(folder, "run-"))));
        const runs = await Promise.all(folders.map((own) => explore(own, flags)));
        return sumOf(runs.map(({ usage }) => usage.wallSeconds)) / commands;
      });
    const [few = Number.NaN, many = Number.NaN] = [
      await secondsFor(JOBS.first),
      await secondsFor(JOBS.first + JOBS.counted),
    ];
    rates.push((commands * threads * JOBS.counted) / (many - few));
  }
  const rows = rates.map((rate, at) => [WAYS[at].name, rate.toFixed(3), (rate / rates[0]).toFixed(2)]);
  return markdownTable(["Run by", "Jobs a second", "Ratio"], rows);
}
