// Large circuits and wide pools.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MOST_THREADS } from "../../services/adapters/thread-count.ts";
import { sumOf } from "../../shared/base/numbers.ts";
import { bestOf, builtCommand, explore, run } from "./command.ts";
import { type CaseLimits, flagsOf, judged } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable, rounded } from "./tables.ts";
import { exploreOnVirtualPool } from "./virtual-pool.ts";

const epfl = (name: string, changes: Partial<CaseLimits> = {}): CaseLimits => ({
  circuit: `circuits/epfl/${name}.aig`,
  target: "lut6",
  metric: "er",
  bound: 0.01,
  ...changes,
});

const atBound = (terms: CaseLimits) => [...flagsOf(terms), "--goal", "bound"];

const POOLS = [
  { jobs: 256, threads: 2 },
  { jobs: 256, threads: 16 },
  { jobs: 1024, threads: 2 },
  { jobs: 1024, threads: 64 },
];
const WIDTH_CASES = {
  "c3540, mcnc": { ...epfl(""), circuit: "circuits/iscas85/c3540.bench", target: "libraries/mcnc.genlib" },
  "sin, lut6": epfl("sin"),
};

/** Jobs count their work, so two cores show what any number of threads would find in as many jobs. */
export async function width(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const [name, terms] of Object.entries(WIDTH_CASES)) {
    for (const { jobs: all, threads } of POOLS) {
      const jobs = Math.ceil(share * all);
      const result = await cache.result(`${name.split(",")[0]} ${jobs} jobs ${threads} threads`, async (folder) => {
        const { front } = await (threads > MOST_THREADS
          ? exploreOnVirtualPool(folder, terms, jobs, threads)
          : explore(folder, [...atBound(terms), "--jobs", `${jobs}`, "--threads", `${threads}`]));
        return judged(terms, folder, bestOf(front));
      });
      if (result) rows.push([name, jobs, threads, result.area]);
    }
  }
  return markdownTable(["Circuit, at an error rate of 1%", "Jobs", "In flight", "Area"], rows);
}

/** Each with the smallest exact circuit of the 2026 round, in LUTs, and its seconds. */
const AGAINST_RECORDS: readonly (readonly [name: string, bound: number, record: number, seconds: number])[] = [
  ["sin", 0, 994, 300],
  ["voter", 0, 1145, 300],
  ["square", 0, 2894, 300],
  ["multiplier", 0, 4282, 300],
  ["sin", 0.01, 994, 1800],
  ["voter", 0.01, 1145, 1800],
  ["hyp", 0.01, 36_451, 900],
];

export async function records(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const [name, bound, record, allowed] of AGAINST_RECORDS) {
    const terms = epfl(name, { bound });
    const result = await cache.result(`${name} ${bound === 0 ? "exact" : `er ${bound}`}`, async (folder) => {
      const seconds = Math.round(share * allowed);
      const { front, usage } = await explore(folder, [...atBound(terms), "--time", `${seconds}s`, "--threads", "2"]);
      return { ...(await judged(terms, folder, bestOf(front))), ...usage, seconds };
    });
    if (!result) continue;
    const { seconds, area, peakMegabytes } = result;
    rows.push([
      name,
      bound,
      `${seconds} of ${allowed}`,
      record,
      area,
      (area / record).toFixed(3),
      Math.round(peakMegabytes),
    ]);
  }
  return markdownTable(["Circuit", "Error rate", "Seconds", "Record", "Ours", "Ratio", "Peak, MB"], rows);
}

/** Dense arithmetic, where only whole columns are worth their error. */
export async function hamming(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const name of ["square", "multiplier"]) {
    const terms = epfl(name, { target: "libraries/nangate45_typ.lib", metric: "nhd", bound: 0.05 });
    const result = await cache.result(name, async (folder) => {
      const seconds = Math.round(120 * share);
      const { front } = await explore(folder, [...atBound(terms), "--time", `${seconds}s`, "--threads", "2"]);
      return { ...(await judged(terms, folder, bestOf(front))), seconds, baseline: front.baseline?.area ?? Number.NaN };
    });
    if (!result) continue;
    const { seconds, baseline, area, error } = result;
    rows.push([name, seconds, rounded(baseline), rounded(area), `${Math.round((100 * error) / terms.bound)}%`]);
  }
  return markdownTable(["Circuit", "Seconds", "Baseline, µm²", "Ours, µm²", "Limit used"], rows);
}

const QUARTERS = [1, 2, 3, 4];

/** Whether a long study goes on gaining, and in the same memory. The front is read while it runs. */
export async function hour(cache: ResultCache, share: number): Promise<string> {
  const terms = epfl("multiplier", { target: "libraries/mcnc.genlib" });
  const rows = await cache.result("multiplier", async (folder) => {
    const seconds = Math.round(3600 * share);
    const areaAfter = async (quarter: number) => {
      await sleep(250 * seconds * quarter, undefined, { ref: false });
      const args = [builtCommand, "front", "hour", "--store", join(folder, "store.db"), "--json"];
      return bestOf(JSON.parse((await run(process.execPath, args)).stdout))?.area ?? Number.NaN;
    };
    const [{ front, megabytes }, ...areas] = await Promise.all([
      explore(folder, [...atBound(terms), "--name", "hour", "--time", `${seconds}s`, "--threads", "2"]),
      ...QUARTERS.slice(0, -1).map(areaAfter),
    ]);
    areas.push((await judged(terms, folder, bestOf(front))).area);
    return QUARTERS.map((quarter) => {
      const samples = megabytes.slice(((quarter - 1) * megabytes.length) / 4, (quarter * megabytes.length) / 4);
      const memory = [sumOf(samples) / samples.length, Math.max(...samples)].map(Math.round);
      return [rounded((seconds * quarter) / 240), areas[quarter - 1], ...memory];
    });
  });
  return markdownTable(["Minutes", "Area", "Mean memory since the row above, MB", "Most, MB"], rows ?? []);
}
