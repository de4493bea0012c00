import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { z } from "zod";
import { estimateError } from "../../shared/error/estimate.ts";
import { readReference } from "../../shared/error/reference.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { mapBaseline } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/load-circuit.ts";
import { explore } from "./command.ts";
import type { Keeper } from "./keeper.ts";
import { referencePath } from "./reference.ts";
import { markdownTable, rounded } from "./tables.ts";

const LIBRARY = referencePath("libraries/nangate45_typ.lib");
const SECONDS = 300;
/** Every input of the narrow circuits. The wide ones are sampled, which would miss their worst case. */
const SAMPLING = { vectors: 2 ** 24, seed: 1 };
const FAMILIES = { med: ["mul8u", "mul7u", "add8u", "add16u", "mul16u"], wce: ["mul8u"] };
type Metric = keyof typeof FAMILIES;

const rowsSchema = z.array(z.object({ circuit: z.string(), file: z.string(), exact: z.coerce.number() }));

/** The family's exact circuit, and the others as the baseline's flow maps them. */
async function published(family: string, metric: Metric) {
  const rows = rowsSchema
    .parse(parse(readFileSync(referencePath("circuits/evoapprox/metrics.csv")), { columns: true }))
    .filter((row) => row.circuit.startsWith(`${family}_`));
  const pathOf = (row: (typeof rows)[number]) => referencePath("circuits/evoapprox", row.file);
  const exactPath = pathOf(rows.filter((row) => row.exact)[0]);
  const { reference } = readReference(await loadCircuit(exactPath), { words: "single" });
  const target = await loadTarget(LIBRARY);
  const rivals = [];
  for (const row of rows.filter(({ exact }) => !exact)) {
    const { network } = await loadCircuit(pathOf(row));
    const area = areaOf(await mapBaseline(network, target), target);
    rivals.push({ name: row.circuit, error: estimateError(reference, network, metric, SAMPLING), area });
  }
  return { exactPath, rivals };
}

/** One study of each family's exact circuit, and its smallest point of no more error than each published circuit. */
export const againstEvoApprox = (metric: Metric) => async (keeper: Keeper, share: number) => {
  const results = [];
  for (const family of FAMILIES[metric]) {
    const result = await keeper.result(family, async (folder) => {
      const { exactPath, rivals } = await published(family, metric);
      const limit = Math.max(...rivals.map((rival) => rival.error));
      const flags = ["--target", LIBRARY, "--metric", metric, "--max-error", `${limit}`, "--words", "single"];
      const { front } = await explore(folder, [exactPath, ...flags, "--time", `${share * SECONDS}s`]);
      return rivals.map((rival) => {
        const areas = front.points.filter((point) => point.error <= rival.error).map((point) => point.area);
        return { ...rival, ours: Math.min(...areas), seconds: share * SECONDS };
      });
    });
    results.push(...(result ?? []));
  }
  const rows = results.map(({ name, seconds, error, area, ours }) => [name, seconds, rounded(error, 6), area, ours]);
  const matched = results.filter(({ area, ours }) => ours <= area).length;
  const table = markdownTable(["Circuit", "Study, s", `\`${metric}\``, "Its area", "Ours"], rows);
  return `${table}\n\nNo larger: ${matched} of ${results.length}.`;
};
