// Jobs that a command adds to a study, with no coordinator: those of a merge or an import.
import { InputError } from "../../base/input-error.ts";
import { merge } from "../../methods/merge/index.ts";
import type { Point, Proposal } from "../../methods/method.ts";
import { asJson, type Job, type Outcome, type Study, type StudySpec } from "../records/records.ts";
import { catchUp, upToDate } from "../records/snapshots.ts";
import { type Blobs, changeStudy, requiredBlobs, type Store, writeWithBlobs } from "../records/store.ts";
import { RESULT_INDEX, type ResultIndex } from "../scheduling/result-index.ts";
import { runTask } from "./run-task.ts";
import { gatherOutputs, type JobOutput } from "./task.ts";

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
  nextSerial: number;
}

export async function loadStudyState(store: Store, study: Study): Promise<StudyState> {
  const resultIndex = await upToDate(store, study, RESULT_INDEX);
  return { study, resultIndex, nextSerial: resultIndex.nextSerial };
}

export function requiredBaseline({ study, resultIndex }: StudyState): Point {
  if (resultIndex.baseline) return resultIndex.baseline;
  throw new InputError(`"${study.name}" has not mapped the exact circuit yet; "axfront resume" goes on with it`);
}

/** Runs a job, and stores it as any other. `known` holds those of its inputs that the store may lack. */
export async function runAdHocJob(
  store: Store,
  into: StudyState,
  method: string,
  proposal: Proposal<unknown>,
  options: AdHocJobOptions,
  known?: Blobs,
): Promise<Outcome> {
  const { name, spec, createdAt } = into.study;
  const { inputs, params, work = 0 } = proposal;
  const fields = {
    study: name,
    studyCreatedAt: createdAt,
    method,
    params: asJson(params),
    inputs,
    work,
    maxDelay: into.resultIndex.maxDelay,
    isErrand: true,
  };
  // Taken before it runs: the serial number is what gives its certificates their own trials.
  const job = await writeWithBlobs(store, await requiredBlobs(store, inputs, known), async () => {
    for (;;) {
      const numbered: Job = { ...fields, serial: into.nextSerial++ };
      if (await store.addJob(numbered)) return numbered;
    }
  });

  const outcome = await (options.delegate?.(job) ?? runHere(store, spec, job, options.worker));
  await catchUp(store, name, into.resultIndex);
  into.nextSerial = Math.max(into.nextSerial, into.resultIndex.nextSerial);
  await changeStudy(store, name, () => ({ tally: into.resultIndex.tally }));
  return outcome;
}

async function runHere(store: Store, spec: StudySpec, job: Job, worker: string): Promise<Outcome> {
  const blobs = await requiredBlobs(store, [...Object.values(spec.parts), ...job.inputs]);
  const outputs: JobOutput[] = [];
  const startedAt = performance.now();
  const report = await runTask({ spec, job, blobs }, [merge], (output) => outputs.push(output));
  const { blobs: made, ...found } = gatherOutputs(outputs);
  const seconds = (performance.now() - startedAt) / 1000;
  const outcome: Outcome = { state: "done", report, ...found, seconds, worker, finishedAt: Date.now() };
  await store.finishJob(job, outcome, made);
  return outcome;
}
