import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { z } from "zod";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { mapBaseline } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { explore } from "./command.ts";
import { flagsOf, judged } from "./judge.ts";
import type { Keeper } from "./keeper.ts";
import { referencePath } from "./reference.ts";
import { markdownTable, rounded } from "./tables.ts";

const LIBRARY = "libraries/nangate45_typ.lib";
const SECONDS = 300;
/** Every input of the narrow circuits. The wide ones are sampled, which would miss their worst case. */
const SAMPLING = { vectors: 2 ** 24, seed: 1 };
/** Two samples of one mean may differ by this factor. */
const SAMPLING_SLACK = 1.002;
const FAMILIES = { med: ["mul8u", "mul7u", "add8u", "add16u", "mul16u"], wce: ["mul8u"] };
type Metric = keyof typeof FAMILIES;

const rowsSchema = z.array(z.object({ circuit: z.string(), file: z.string(), exact: z.coerce.number() }));

/** The family's exact circuit, and the others as the baseline's flow maps them. */
async function published(family: string, metric: Metric) {
  const rows = rowsSchema
    .parse(parse(readFileSync(referencePath("circuits/evoapprox/metrics.csv")), { columns: true }))
    .filter((row) => row.circuit.startsWith(`${family}_`));
  const pathOf = (row: (typeof rows)[number]) => `circuits/evoapprox/${row.file}`;
  const circuit = pathOf(rows.filter((row) => row.exact)[0]);
  const { reference } = readReference(await loadCircuit(referencePath(circuit)), { words: "single" });
  const target = await loadTarget(referencePath(LIBRARY));
  const rivals = [];
  for (const row of rows.filter(({ exact }) => !exact)) {
    const { network } = await loadCircuit(referencePath(pathOf(row)));
    const area = areaOf(await mapBaseline(network, target), target);
    rivals.push({ name: row.circuit, error: estimateError(reference, network, metric, SAMPLING), area });
  }
  return { circuit, rivals, isSampled: 2 ** reference.exact.inputCount > SAMPLING.vectors };
}

/** One study of each family's exact circuit, and its smallest point of no more error than each published circuit. */
export const againstEvoApprox = (metric: Metric) => async (keeper: Keeper, share: number) => {
  const results = [];
  for (const family of FAMILIES[metric]) {
    const result = await keeper.result(family, async (folder) => {
      const { circuit, rivals, isSampled } = await published(family, metric);
      const terms = { circuit, target: LIBRARY, metric, bound: Math.max(...rivals.map((rival) => rival.error)) };
      const { front } = await explore(folder, [...flagsOf(terms), "--time", `${share * SECONDS}s`]);
      const matches = [];
      for (const rival of rivals) {
        const point = front.points.findLast(({ error }) => error <= rival.error);
        const { area } = await judged(
          { ...terms, bound: rival.error * (isSampled ? SAMPLING_SLACK : 1) },
          folder,
          point,
        );
        matches.push({ ...rival, ours: area, seconds: share * SECONDS });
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
