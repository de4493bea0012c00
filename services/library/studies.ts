import { existsSync } from "node:fs";
import type { z } from "zod";
import { checked } from "../../shared/base/checked.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { checkShare } from "../../shared/error/metric-names.ts";
import { MODELS } from "../../shared/models/kinds.ts";
import { exportFront } from "../../shared/study/export/export.ts";
import { frontDocument } from "../../shared/study/front/front-document.ts";
import { metricLimitsOf } from "../../shared/study/front/metric-filters.ts";
import type { FrontQuery } from "../../shared/study/front/objectives.ts";
import type { StudyService, StudySummary } from "../../shared/study/service.ts";
import { delayIn } from "../../shared/study/setup/written-values.ts";
import { designReader, explorationOf } from "./designs.ts";
import { exportSchema, frontSchema, resumeSchema, storeSchema, studySchema } from "./options.ts";
import { budgetOf, concluded, openService, preparedStudy } from "./running.ts";
import type { StoreOptions, Studies, StudyInfo } from "./types.ts";

const DEFAULT_STORE = ".axfront/studies.db";

function infoOf({ name, note, state, spec, createdAt, elapsedSeconds, tally }: StudySummary): StudyInfo {
  const { jobs, points, baseline, exact, best } = tally;
  const { metric, maxError } = spec.limit;
  return {
    ...{ name, note, state, circuit: spec.circuit.name, target: spec.target.name, metric, maxError },
    ...{ createdAt: new Date(createdAt), elapsedSeconds, jobs, points, baseline, exact, best },
  };
}

async function queryOf(
  service: StudyService,
  name: string,
  options: z.output<typeof frontSchema>,
): Promise<FrontQuery> {
  const { maxDelay, ambient: ambientC, onNote: _, ...query } = options;
  for (const limit of metricLimitsOf(query)) checkShare(limit);
  const delay = maxDelay === undefined ? undefined : delayIn(maxDelay);
  const scale = delay?.isRelative ? ((await service.status(name)).baseline?.delay ?? 0) : 1;
  return { ...query, ambientC, maxDelay: delay && delay.value * scale };
}

function studiesOf(service: StudyService, isServer: boolean): Studies {
  return {
    list: async () => (await service.studies()).map(infoOf),
    async front(name, options = {}) {
      const given = checked(frontSchema, options);
      const front = await frontDocument(service, name, await queryOf(service, name, given));
      for (const caution of front.cautions) given.onNote?.(caution);
      return explorationOf(service, front);
    },
    point: async (name, id) => (await designReader(service, name))(await service.point(name, id)),
    async export(name, folder, options = {}) {
      const { module, testbench, cModel, lookupTable, ...given } = checked(exportSchema, options);
      const models = MODELS.filter((model) => ({ testbench, cModel, lookupTable })[model]);
      const query = await queryOf(service, name, given);
      const { cautions } = await exportFront(service, name, folder, query, {
        module,
        models,
        tableFormat: lookupTable,
      });
      for (const caution of cautions) given.onNote?.(caution);
    },
    async resume(name, options = {}) {
      const given = checked(resumeSchema, options);
      given.signal?.throwIfAborted();
      await service.resume(name, budgetOf(given));
      return concluded(service, name, given);
    },
    async submit(circuit, options) {
      if (!isServer) throw new InputError("submit needs a server to leave the study to; explore runs one here");
      const { submission, blobs } = await preparedStudy(circuit, checked(studySchema, options));
      return (await service.submit(submission, blobs)).name;
    },
    setNote: async (name, note) => void (await service.edit(name, { note })),
    rename: async (name, newName) => void (await service.edit(name, { name: newName })),
    close: () => service.close(),
  };
}

/**
 * Opens the studies of a store, by default `.axfront/studies.db`, or of a server. A text is a store's path.
 * @example
 * const studies = await openStudies(".axfront/studies.db");
 * const { best } = await studies.front("mul8-1", { maxWce: 1000 });
 * await studies.close();
 */
export async function openStudies(options: StoreOptions | string = {}): Promise<Studies> {
  const given = checked(storeSchema, typeof options === "string" ? { store: options } : options);
  const { server, store = DEFAULT_STORE } = given;
  if (server === undefined && !existsSync(store)) throw new InputError("there is no store here", { file: store });
  return studiesOf(openService(given, DEFAULT_STORE), server !== undefined);
}
