// The benchmarks of power with glitches. Their studies count jobs on one thread, so each gives the same front twice.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { costsOf } from "../../shared/mapping/costs.ts";
import { mapBaseline } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import type { ExportedPoint } from "../../shared/study/export/exported-point.ts";
import { spreadPoints } from "../../shared/study/front/front-document.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { evoApproxFamily } from "../reference/evoapprox.ts";
import { projectRoot, referencePath, requiredReference } from "../reference/paths.ts";
import { bestOf, type ExportedFront, explore, run } from "./command.ts";
import { flagsOf } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable, rounded } from "./tables.ts";

const NANGATE = "libraries/nangate45_typ.lib";
/** `npm run fetch` does not get sky130, so it is left out where it is missing. */
const CHECKED_LIBRARIES = { Nangate45: NANGATE, sky130: "libraries/sky130hd_tt.lib.gz" };
const CHECKED_POINTS = 10;
const JUDGE_VECTORS = 500;
const JOBS = { check: 6, search: 16, front: 60 };
const FAMILIES = ["mul8u", "mul8s", "add8u"];
const FOR_GLITCHES = ["--minimize", "power", "--power-model", "glitch"];

const budget = (jobs: number, share: number) => ["--threads", "1", "--jobs", `${Math.ceil(share * jobs)}`];
const percent = (ratio: number) => `${ratio < 1 ? "" : "+"}${(100 * (ratio - 1)).toFixed(1)}%`;
const mul8 = (target: string, bound: number) => flagsOf({ circuit: "gen:mul8", target, metric: "med", bound });

async function judgedPower(folder: string, { verilog }: ExportedPoint, library: string): Promise<number> {
  const args = [join(folder, verilog), requiredReference(library), "--vectors", `${JUDGE_VECTORS}`];
  const { stdout } = await run("python3", [join(projectRoot, "load/judge/power.py"), ...args]);
  return z.object({ power: z.number() }).parse(JSON.parse(stdout)).power;
}

/** Our figure against that of Icarus with OpenSTA's delays, along a front. */
export async function glitchesAgainstIcarus(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const [name, library] of Object.entries(CHECKED_LIBRARIES)) {
    if (!existsSync(referencePath(library))) continue;
    const ratios = await cache.result(name, async (folder) => {
      const { front } = await explore(folder, [...mul8(library, 200), ...budget(JOBS.check, share)]);
      const chosen = new Set(spreadPoints(front, CHECKED_POINTS).map(({ id }) => id));
      const found = [];
      for (const point of front.points.filter(({ id }) => chosen.has(id))) {
        found.push((point.glitchPower ?? 0) / (await judgedPower(folder, point, library)));
      }
      return found;
    });
    if (ratios) rows.push([name, ratios.length, percent(Math.min(...ratios)), percent(Math.max(...ratios))]);
  }
  return markdownTable(["Library", "Points", "Ours against Icarus, lowest", "Highest"], rows);
}

/** `mul8` at one error, minimised in area and in power with glitches. */
export async function searchForGlitches(cache: ResultCache, share: number): Promise<string> {
  const rows = [];
  for (const [name, flags] of Object.entries({ area: [], "power with glitches": FOR_GLITCHES })) {
    const figures = await cache.result(name, async (folder) => {
      const args = [...mul8(NANGATE, 64), "--goal", "bound", ...flags, ...budget(JOBS.search, share)];
      const { front } = await explore(folder, args);
      const described = async (point?: ExportedPoint) => {
        if (!point) throw new Error("there is no point");
        const powers = [point.zeroDelayPower ?? 0, point.glitchPower ?? 0, await judgedPower(folder, point, NANGATE)];
        return [point.error, point.area, ...powers].map((value) => rounded(value));
      };
      return [await described(front.exact), await described(bestOf(front))];
    });
    rows.push(...(figures ?? []).map((row) => [name, ...row]));
  }
  return markdownTable(["Minimised", "`med`", "Area", "Zero-delay power", "With glitches", "By Icarus"], rows);
}

/** The approximate circuits of a family, each mapped for power with glitches, and so to adder cells where they pay. */
async function publishedOf(family: string, signed: boolean) {
  const [{ file: circuit }, ...approximate] = evoApproxFamily(family);
  const { reference } = readReference(await loadCircuit(requiredReference(circuit)), { words: "single", signed });
  const target = await loadTarget(requiredReference(NANGATE));
  const peers = [];
  for (const { name, file } of approximate) {
    const { network } = await loadCircuit(requiredReference(file));
    const mapped = await mapBaseline(network, target, { effort: "quick", minimize: "power", powerModel: "glitch" });
    const error = estimateError(reference, network, "med", { vectors: 2 ** 16, seed: 1 });
    peers.push({ name, error, power: costsOf(mapped, target, reference.inputs, "glitch").power });
  }
  return { circuit, peers };
}

const powerWithin = ({ points }: ExportedFront, error: number) =>
  Math.min(...points.filter((point) => point.error <= error).map(({ power }) => power));

/** One front of each family's exact circuit, and its point of least power with no more error than each published one. */
export async function powerAgainstEvoApprox(cache: ResultCache, share: number): Promise<string> {
  const results = [];
  for (const family of FAMILIES) {
    const matches = await cache.result(family, async (folder) => {
      const signed = family.endsWith("s");
      const { circuit, peers } = await publishedOf(family, signed);
      const terms = {
        circuit,
        target: NANGATE,
        metric: "med",
        bound: Math.max(...peers.map(({ error }) => error)),
      } as const;
      const flags = [...flagsOf(terms), ...(signed ? ["--signed"] : []), ...FOR_GLITCHES];
      const { front } = await explore(folder, [...flags, ...budget(JOBS.front, share)]);
      return peers.map((peer) => ({
        ...peer,
        ours: powerWithin(front, peer.error),
        jobs: Math.ceil(share * JOBS.front),
      }));
    });
    results.push(...(matches ?? []));
  }
  const rows = results.map(({ name, jobs, error, power, ours }) => [
    name,
    jobs,
    rounded(error, 6),
    rounded(power),
    rounded(ours),
  ]);
  const table = markdownTable(["Circuit", "Jobs", "`med`", "Its power, µW", "Ours"], rows);
  return `${table}\n\nNo more power: ${results.filter(({ power, ours }) => ours <= power).length} of ${results.length}.`;
}
