// The annealer's visits in a CPU second, once V8 has optimised it: npm run bench:visits
import { Random } from "../shared/base/random.ts";
import { readReference } from "../shared/error/reference.ts";
import { areaOf } from "../shared/mapping/costs.ts";
import { quickMap } from "../shared/mapping/quick-map.ts";
import { loadTarget } from "../shared/mapping/target.ts";
import { searchWhole } from "../shared/methods/anneal/search/whole-search.ts";
import { TUNING } from "../shared/methods/anneal/tuning.ts";
import type { Problem } from "../shared/methods/method.ts";
import { loadCircuit } from "../shared/study/setup/load-circuit.ts";
import { requiredReference } from "./reference/paths.ts";

const CASES = [
  ["iscas85/c880.bench", "mcnc", "er", 0.01],
  ["iscas85/c3540.bench", "mcnc", "er", 0.05],
  ["iscas85/c7552.bench", "mcnc", "er", 0.01],
  ["bacs/mult8.blif", "mcnc", "med", 16],
  ["iscas85/c3540.bench", "lut6", "er", 0.05],
] as const;
const WORK = { warmUp: 300, measured: 1000 };

for (const [file, targetName, metric, error] of CASES) {
  const target = await loadTarget(targetName === "mcnc" ? requiredReference("libraries/mcnc.genlib") : targetName);
  const { reference } = readReference(await loadCircuit(requiredReference(`circuits/${file}`)));
  const limit = { metric, maxError: error, confidence: 0.95 };
  const problem: Problem = { ...reference, target, limit, goal: "bound", minimize: "area" };
  const start = { network: quickMap(reference.exact, target) };
  const params = {
    bounds: [{ metric, error }],
    temperature: TUNING.planner.temperatures[target.kind],
    errorPenaltyWeight: TUNING.planner.firstErrorPenaltyWeight,
    firstTarget: 0.5,
  };
  searchWhole(problem, start, { ...params, work: WORK.warmUp }, new Random(1));
  const before = process.cpuUsage();
  const { visits, finalists } = searchWhole(problem, start, { ...params, work: WORK.measured }, new Random(1));
  const { user, system } = process.cpuUsage(before);
  const area = areaOf((finalists[0] ?? start).network, target);
  console.log(
    JSON.stringify({ file, target: targetName, visits, perSecond: Math.round((1e6 * visits) / (user + system)), area }),
  );
}
