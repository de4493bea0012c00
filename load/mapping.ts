// Costs, CPU time and peak memory of the baseline: node dist/load/mapping.js TARGET EFFORT CIRCUIT...
import { basename } from "node:path";
import { z } from "zod";
import { parseCircuit } from "../shared/formats/read.ts";
import { readSourceFile } from "../shared/formats/text/source-file.ts";
import { areaOf, delayOf } from "../shared/mapping/costs.ts";
import { expectedMappingWork, mapBaseline } from "../shared/mapping/map.ts";
import { loadTarget } from "../shared/mapping/target.ts";

const [spec, effortName, ...paths] = process.argv.slice(2);
const effort = z.enum(["quick", "normal", "thorough"]).parse(effortName);
const target = await loadTarget(spec);

for (const path of paths) {
  const { network } = await parseCircuit([await readSourceFile(path)]);
  const before = process.cpuUsage();
  const mapped = await mapBaseline(network, target, { effort });
  const { user, system } = process.cpuUsage(before);
  const figures = {
    circuit: basename(path),
    area: areaOf(mapped, target),
    delay: delayOf(mapped, target),
    cpuMs: Math.round((user + system) / 1000),
    expectedMs: Math.round(expectedMappingWork(network, effort)),
    peakMiB: Math.round(process.resourceUsage().maxRSS / 1024),
  };
  console.log(JSON.stringify(figures));
}
