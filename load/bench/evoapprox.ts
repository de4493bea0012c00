import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { mapBaseline } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { evoApproxFamily } from "../reference/evoapprox.ts";
import { requiredReference } from "../reference/paths.ts";
import { explore } from "./command.ts";
import { flagsOf, judged } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { markdownTable, rounded } from "./tables.ts";

const LIBRARY = "libraries/nangate45_typ.lib";
const SECONDS = 300;
/** Every input of the narrow circuits. The wide ones are sampled, which would miss their worst case. */
const SAMPLING = { vectors: 2 ** 24, seed: 1 };
/** Two samples of one mean may differ by this factor. */
const SAMPLING_SLACK = 1.002;
const FAMILIES = { med: ["mul8u", "mul7u", "add8u", "add16u", "mul16u"], wce: ["mul8u"] };
type Metric = keyof typeof FAMILIES;

/** The family's exact circuit, and the others as the baseline's flow maps them. */
async function published(family: string, metric: Metric) {
  const [{ file: circuit }, ...approximate] = evoApproxFamily(family);
  const { reference } = readReference(await loadCircuit(requiredReference(circuit)), { words: "single" });
  const target = await loadTarget(requiredReference(LIBRARY));
  const peers = [];
  for (const { name, file } of approximate) {
    const { network } = await loadCircuit(requiredReference(file));
    const area = areaOf(await mapBaseline(network, target), target);
    peers.push({ name, error: estimateError(reference, network, metric, SAMPLING), area });
  }
  return { circuit, peers, isSampled: 2 ** reference.exact.inputCount > SAMPLING.vectors };
}

/** One study of each family's exact circuit, and its smallest point of no more error than each published circuit. */
export const againstEvoApprox = (metric: Metric) => async (cache: ResultCache, share: number) => {
  const results = [];
  for (const family of FAMILIES[metric]) {
    const result = await cache.result(family, async (folder) => {
      const { circuit, peers, isSampled } = await published(family, metric);
      const terms = { circuit, target: LIBRARY, metric, bound: Math.max(...peers.map((peer) => peer.error)) };
      const { front } = await explore(folder, [...flagsOf(terms), "--time", `${share * SECONDS}s`]);
      const matches = [];
      for (const peer of peers) {
        const point = front.points.findLast(({ error }) => error <= peer.error);
        const { area } = await judged(
          { ...terms, bound: peer.error * (isSampled ? SAMPLING_SLACK : 1) },
          folder,
          point,
        );
        matches.push({ ...peer, ours: area, seconds: share * SECONDS });
      }
      return matches;
    });
    results.push(...(result ?? []));
  }
  const rows = results.map(({ name, seconds, error, area, ours }) => [name, seconds, rounded(error, 6), area, ours]);
  const matched = results.filter(({ area, ours }) => ours <= area).length;
  const table = markdownTable(["Circuit", "Study, s", `\`${metric}\``, "Its area", "Ours"], rows);
  return `${table}\n\nNo larger: ${matched} of ${results.length}.`;
};
