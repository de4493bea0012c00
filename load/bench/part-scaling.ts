import { fileURLToPath } from "node:url";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { readReference } from "../../shared/error/reference.ts";
import { MIN_FLIP_VECTORS } from "../../shared/error/sampling/sensitivity.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { PartSearch } from "../../shared/methods/anneal/search/part-search.ts";
import { partition } from "../../shared/partition/partition.ts";
import { run } from "./command.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable } from "./tables.ts";

const VISITS_PER_GATE = 10;
const script = fileURLToPath(import.meta.url);

/** Splits a multiplier and anneals every part. */
async function measure(width: number) {
  const circuit = generateCircuit(`mul${width}`);
  const target = await loadTarget("lut6");
  const base = await remap(circuit.network, target, { recipe: "plain" });
  const limit = { metric: "er", maxError: 0.01, confidence: 0.95 } as const;
  const problem = { ...readReference(circuit).reference, target, limit, goal: "bound", minimize: "area" } as const;
  const before = process.cpuUsage();
  const params = { errorBudget: limit.maxError, workPerGate: Number.POSITIVE_INFINITY, visitsPerGate: VISITS_PER_GATE };
  const search = new PartSearch(problem, base, { ...params, temperature: 0.05 }, new Random(1));
  search.variantsOf(partition(base, { maxGates: 600 }), MIN_FLIP_VECTORS);
  const { user, system } = process.cpuUsage(before);
  const megabytes = process.resourceUsage().maxRSS / 1024;
  return { gates: base.gates.length, visits: search.visits, seconds: (user + system) / 1e6, megabytes };
}

/** Each width runs in a process of its own, so that peak memory is its own. */
export async function partScaling(cache: ResultCache): Promise<string> {
  const rows = [];
  for (const width of [16, 32, 64]) {
    const result = await cache.result<Awaited<ReturnType<typeof measure>>>(`mul${width}`, async () =>
      JSON.parse((await run(process.execPath, [script, `${width}`])).stdout),
    );
    if (!result) continue;
    const { gates, visits, seconds, megabytes } = result;
    rows.push([
      `mul${width}`,
      gates,
      visits,
      seconds.toFixed(1),
      Math.round((1e6 * seconds) / visits),
      Math.round(megabytes),
    ]);
  }
  return markdownTable(["Circuit", "LUTs", "Visits", "CPU, s", "µs a visit", "Peak, MB"], rows);
}

if (process.argv[1] === script) console.log(JSON.stringify(await measure(Number(process.argv[2]))));
