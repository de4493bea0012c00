import { readdirSync, statSync } from "node:fs";
import { parse } from "node:path";
import { requiredReference } from "../reference/paths.ts";
import { explore } from "./command.ts";
import { flagsOf } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable } from "./tables.ts";

const FAMILIES = [
  { folder: "circuits/iscas85", extension: ".bench", target: "libraries/mcnc.genlib" },
  { folder: "circuits/epfl", extension: ".aig", target: "lut6" },
];
/** The time grows with the file, to about four minutes for the largest circuit. */
const SECONDS = { least: 12, perKilobyte: 0.4 };

/** A default study of every ISCAS-85 and EPFL circuit at an error rate of 1%: its front, its time and its memory. */
export async function everyCircuit(cache: ResultCache, share: number): Promise<string> {
  const rows: (string | number)[][] = [];
  for (const { folder, extension, target } of FAMILIES) {
    for (const file of readdirSync(requiredReference(folder)).filter((name) => name.endsWith(extension))) {
      const path = requiredReference(`${folder}/${file}`);
      const bySize = extension === ".aig" ? (SECONDS.perKilobyte * statSync(path).size) / 1024 : 0;
      const seconds = Math.round(share * (SECONDS.least + bySize));
      const result = await cache.result(parse(file).name, async (out) => {
        const flags = flagsOf({ circuit: `${folder}/${file}`, target, metric: "er", bound: 0.01 });
        const { front, usage } = await explore(out, [...flags, "--time", `${seconds}s`]);
        const area = Math.min(...front.points.map((point) => point.area));
        return { ...usage, seconds, points: front.points.length, baseline: front.baseline?.area ?? 0, area };
      });
      if (!result) continue;
      const { wallSeconds, peakMegabytes, points, baseline, area } = result;
      const usage = [result.seconds, wallSeconds.toFixed(1), Math.round(peakMegabytes)];
      rows.push([parse(file).name, ...usage, points, baseline, area]);
    }
  }
  return markdownTable(["Circuit", "`--time`", "Took, s", "Peak, MB", "Points", "Baseline", "Smallest"], rows);
}
