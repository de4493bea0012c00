// What starting and resuming a study share.
import type { z } from "zod";
import { InputError } from "../../shared/base/input-error.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { exportFront } from "../../shared/study/export/export.ts";
import { followStudy } from "../../shared/study/follow.ts";
import { frontDocument } from "../../shared/study/front/front-document.ts";
import type { Budget } from "../../shared/study/records/records.ts";
import { DEFAULT_SECONDS } from "../../shared/study/scheduling/pace.ts";
import type { StudyService, StudyStatus } from "../../shared/study/service.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { studyRequestOf } from "../../shared/study/setup/study-request.ts";
import { RemoteStudies } from "../adapters/remote-studies.ts";
import { openLocalService } from "../coordinator/local-service.ts";
import { circuitOf } from "./circuit-source.ts";
import { explorationOf } from "./designs.ts";
import { inputsNamed, type studySchema } from "./options.ts";
import type { BudgetOptions, CircuitSource, Exploration, RunOptions, StoreOptions } from "./types.ts";

export function openService({ store, server, token, threads }: StoreOptions, fallback: string): StudyService {
  if (server === undefined) return openLocalService({ store: store ?? fallback, threads, create: true });
  if (store !== undefined) throw new InputError("give store or server, not both");
  return new RemoteStudies({ url: server, token });
}

export function budgetOf({ seconds, jobs }: BudgetOptions): Budget | undefined {
  if (seconds !== undefined && jobs !== undefined) throw new InputError("give seconds or jobs, not both");
  if (jobs !== undefined) return { jobs };
  return seconds === undefined ? undefined : { seconds };
}

export async function preparedStudy(source: CircuitSource, options: z.output<typeof studySchema>) {
  const budget = budgetOf(options) ?? { seconds: DEFAULT_SECONDS };
  const target = await loadTarget(options.target, options);
  const material = {
    ...{ budget, target, options: options.set },
    circuit: await circuitOf(source, target, options),
    inputs: await inputsNamed(options.inputs),
    device: options.device === undefined ? undefined : await readSourceFile(options.device),
    corners: options.corners && (await Promise.all(options.corners.map(readSourceFile))),
  };
  return prepareStudy({ ...studyRequestOf(options, material, options), out: undefined });
}

/** Sees a running study to its end. */
export async function concluded(
  service: StudyService,
  name: string,
  { signal, onProgress, onNote, out }: RunOptions & { readonly out?: string },
): Promise<Exploration> {
  const tell = ({ elapsedSeconds, tally: { jobs, points, best } }: StudyStatus) =>
    onProgress?.({ elapsedSeconds, jobs, points, best });
  const { state, reason, baseline } = await followStudy(service, name, { signal, onProgress: tell });
  if (state === "failed") throw new Error(reason);
  if (!baseline) throw signal?.reason ?? new Error("the study was stopped before the exact circuit was mapped");
  for (const note of [baseline.note, reason]) if (note) onNote?.(String(note));
  if (out !== undefined) await exportFront(service, name, out);
  const front = await frontDocument(service, name);
  for (const caution of front.cautions) onNote?.(caution);
  return explorationOf(service, front);
}
