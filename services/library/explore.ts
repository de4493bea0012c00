import { checked } from "../../shared/base/checked.ts";
import { prepareFolder } from "../../shared/study/export/export-folder.ts";
import { exploreSchema } from "./options.ts";
import { concluded, openService, preparedStudy } from "./running.ts";
import type { CircuitSource, Exploration, ExploreOptions } from "./types.ts";

/**
 * Runs a study, as `axfront explore` does. With no `store`, `server` or `out` it writes nothing to disk.
 * @example
 * const { baseline, best } = await explore("gen:mul4", { metric: "mred", maxError: "5%", jobs: 2 });
 * console.log(baseline.area, best?.area, best?.metrics.wce);
 */
export async function explore(circuit: CircuitSource, options: ExploreOptions): Promise<Exploration> {
  const startedAt = performance.now();
  const given = checked(exploreSchema, options);
  given.signal?.throwIfAborted();
  const { submission, blobs } = await preparedStudy(circuit, given);
  if (given.out !== undefined) await prepareFolder(given.out);
  const service = openService(given, ":memory:");
  try {
    const elapsedSeconds = (performance.now() - startedAt) / 1000;
    const { name } = await service.submit({ ...submission, elapsedSeconds }, blobs);
    return await concluded(service, name, given);
  } finally {
    await service.close();
  }
}
