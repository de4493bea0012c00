// How the search responds to its objective, to time and to threads.
import type { FrontDocument } from "../../shared/study/front-document.ts";
import { explore } from "./command.ts";
import type { Keeper } from "./keeper.ts";
import { referencePath } from "./reference.ts";
import { markdownTable, rounded } from "./tables.ts";

const study = (circuit: string, target: string, metric: string, limit: string) => [
  ...[
    referencePath("circuits", circuit),
    "--target",
    target.includes(".") ? referencePath("libraries", target) : target,
  ],
  ...["--metric", metric, "--max-error", limit, "--goal", "bound", "--words", "single"],
];

function bestOf({ points, best }: FrontDocument) {
  const { area = Number.NaN, power = Number.NaN, delay = Number.NaN } = points.find(({ id }) => id === best) ?? {};
  return { area, power, delay };
}

export async function objectives(keeper: Keeper, share: number): Promise<string> {
  const rows = [];
  for (const cost of ["area", "power", "delay"]) {
    const best = await keeper.result(cost, async (folder) => {
      const flags = [...study("bacs/mult8.blif", "nangate45_typ.lib", "med", "64"), "--minimize", cost];
      return { ...bestOf((await explore(folder, [...flags, "--time", `${60 * share}s`])).front), seconds: 60 * share };
    });
    if (best) rows.push([cost, best.seconds, ...[best.area, best.power, best.delay].map((value) => rounded(value))]);
  }
  return markdownTable(["`--minimize`", "Seconds", "Area, µm²", "Power, µW", "Delay, ns"], rows);
}

const LONG_STUDIES = {
  "c3540, mcnc, er 1%": study("iscas85/c3540.bench", "mcnc.genlib", "er", "1%"),
  "mult8, mcnc, med 16": study("bacs/mult8.blif", "mcnc.genlib", "med", "16"),
  "log2, lut6, nhd 1%": study("epfl/log2.aig", "lut6", "nhd", "1%"),
};
const SECONDS = [15, 60, 240, 960];

/** Separate studies, since a study plans for its budget. */
export async function moreTime(keeper: Keeper): Promise<string> {
  const rows = [];
  for (const [name, flags] of Object.entries(LONG_STUDIES)) {
    const areas = [];
    for (const seconds of SECONDS) {
      const run = async (folder: string) => bestOf((await explore(folder, [...flags, "--time", `${seconds}s`])).front);
      areas.push((await keeper.result(`${name.split(",")[0]} ${seconds}s`, run))?.area ?? "not run");
    }
    rows.push([name, ...areas]);
  }
  return markdownTable(["Area after", "15 s", "1 min", "4 min", "16 min"], rows);
}

/** The same jobs, each of the same counted work. The baseline's time is taken off, as it is one job. */
export async function threads(keeper: Keeper): Promise<string> {
  const flags = [...study("iscas85/c3540.bench", "mcnc.genlib", "er", "1%"), "--methods", "anneal"];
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
