// What --guaranteed costs in area.
import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { bestOf, explore } from "./command.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable } from "./tables.ts";

const SECONDS = 60;
const CASES = [
  "gen:mul16 --metric med --max-error 1000",
  "gen:mul16 --metric mse --max-error 1e6",
  "gen:add64 --metric med --max-error 1e6",
  "gen:add64 --metric mse --max-error 1e12",
  "gen:mac8-acc32 --modular --metric med --max-error 20",
  "gen:mac8-acc32 --modular --metric mse --max-error 1000",
];

async function study(folder: string, flags: readonly string[]) {
  const { front } = await explore(await mkdtemp(join(folder, "run-")), flags);
  const best = bestOf(front);
  if (!best || !front.baseline) throw new Error("there is no point");
  return { area: best.area, saved: 1 - best.area / front.baseline.area, guarantee: best.certificate.guarantee };
}

/** The two studies of a case run side by side, on a thread each, so that the machine's drift hits both alike. */
export async function priceOfGuarantees(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const command of CASES) {
    const name = command.replace(/gen:|--metric |--max-error |--/g, "");
    const flags = [...command.split(" "), "--goal", "bound", "--threads", "1", "--time", `${SECONDS * share}s`];
    const pair = await cache.result(name, (folder) =>
      Promise.all([study(folder, flags), study(folder, [...flags, "--guaranteed"])]),
    );
    if (!pair) continue;
    const [free, sure] = pair;
    const [saved, ratio] = [`${(100 * sure.saved).toFixed(1)}%`, (sure.area / free.area).toFixed(3)];
    rows.push([name, free.area, free.guarantee, sure.area, sure.guarantee, saved, ratio]);
  }
  return markdownTable(["Case", "Area without", "Guarantee", "Area with", "Guarantee", "Saved with", "Ratio"], rows);
}
