// Jobs that a command adds to a study, with no coordinator: those of a merge or an import.
import { InputError } from "../../base/input-error.ts";
import { merge } from "../../methods/merge/index.ts";
import type { Point, Proposal } from "../../methods/method.ts";
import type { VariantSet } from "../../methods/variant-set.ts";
import { variantsIn } from "../../methods/variants.ts";
import { asJson, type Job, type Outcome, type Study, type StudySpec } from "../records/records.ts";
import { changeStudy, requiredBlob, resultsAfter, type Store } from "../records/store.ts";
import { ResultIndex } from "../scheduling/result-index.ts";
import { runTask } from "./run-task.ts";
import type { JobOutput } from "./task.ts";

export interface AdHocJobOptions {
  /** Recorded with each outcome. */
  readonly worker: string;
  /** Has a job run and stored elsewhere. By default it runs on this thread. */
  delegate?(job: Job): Promise<Outcome>;
  onNote?(note: string): void;
}

/** A study's record, and what follows from its results. */
export interface StudyState {
  readonly study: Study;
  readonly resultIndex: ResultIndex;
  readonly sets: VariantSet[];
  nextSerial: number;
}

export async function loadStudyState(store: Store, study: Study): Promise<StudyState> {
  const loaded = { study, resultIndex: new ResultIndex(study.spec), sets: [], nextSerial: 0 };
  await catchUp(store, loaded);
  return loaded;
}

async function catchUp(store: Store, loaded: StudyState): Promise<void> {
  for await (const result of resultsAfter(store, loaded.study.name, loaded.resultIndex.sequence)) {
    loaded.resultIndex.record(result);
    loaded.nextSerial = Math.max(loaded.nextSerial, result.job.serial + 1);
    const set = variantsIn(result.outcome.report);
    if (set) loaded.sets.push(set);
  }
}

export function requiredBaseline({ study, resultIndex }: StudyState): Point {
  if (resultIndex.baseline) return resultIndex.baseline;
  throw new InputError(`"${study.name}" has not mapped the exact circuit yet; "axfront resume" goes on with it`);
}

/** Runs a job, and stores it as any other. */
export async function runAdHocJob(
  store: Store,
  into: StudyState,
  method: string,
  proposal: Proposal<unknown>,
  options: AdHocJobOptions,
): Promise<Outcome> {
  const { name, spec } = into.study;
  const { inputs, params, work = 0 } = proposal;
  const fields = {
    study: name,
    method,
    params: asJson(params),
    inputs,
    work,
    maxDelay: into.resultIndex.maxDelay,
    isErrand: true,
  };
  // Taken before it runs: the serial number is what gives its certificates their own trials.
  let job: Job;
  do job = { ...fields, serial: into.nextSerial++ };
  while (!(await store.addJob(job)));

  const outcome = await (options.delegate?.(job) ?? runHere(store, spec, job, options.worker));
  await catchUp(store, into);
  await changeStudy(store, name, () => ({ tally: into.resultIndex.tally }));
  return outcome;
}

async function runHere(store: Store, spec: StudySpec, job: Job, worker: string): Promise<Outcome> {
  const blobs = new Map<string, Uint8Array>();
  for (const hash of [...Object.values(spec.parts), ...job.inputs]) blobs.set(hash, await requiredBlob(store, hash));
  const outputs: JobOutput[] = [];
  const startedAt = performance.now();
  const report = await runTask({ spec, job, blobs }, [merge], (output) => outputs.push(output));
  const points = outputs.flatMap(({ point }) => point ?? []);
  const seconds = (performance.now() - startedAt) / 1000;
  const outcome: Outcome = { state: "done", report, points, seconds, worker, finishedAt: Date.now() };
  await store.finishJob(job, outcome, new Map(outputs.map(({ hash, bytes }) => [hash, bytes])));
  return outcome;
}
