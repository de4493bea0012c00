// Jobs that a command adds to a study, with no coordinator: those of a merge or an import.
import { InputError } from "../../base/input-error.ts";
import { merge } from "../../methods/merge/index.ts";
import type { Point, Proposal } from "../../methods/method.ts";
import { type VariantSet, variantsIn } from "../../methods/variants.ts";
import { asJson, type Job, type Outcome, type Study, type StudySpec } from "../records/records.ts";
import { changeStudy, requiredBlob, resultsAfter, type Store } from "../records/store.ts";
import { Ledger } from "../scheduling/ledger.ts";
import { runTask } from "./run-task.ts";
import type { Finding } from "./task.ts";

export interface ErrandRun {
  /** Recorded with each outcome. */
  readonly worker: string;
  /** Has a job run and stored elsewhere. By default it runs on this thread. */
  delegate?(job: Job): Promise<Outcome>;
  onNote?(note: string): void;
}

/** What a study's results come to. */
export interface Holdings {
  readonly study: Study;
  readonly ledger: Ledger;
  readonly sets: VariantSet[];
  nextSerial: number;
}

export async function holdingsOf(store: Store, study: Study): Promise<Holdings> {
  const holdings = { study, ledger: new Ledger(study.spec), sets: [], nextSerial: 0 };
  await catchUp(store, holdings);
  return holdings;
}

async function catchUp(store: Store, holdings: Holdings): Promise<void> {
  for await (const result of resultsAfter(store, holdings.study.name, holdings.ledger.sequence)) {
    holdings.ledger.record(result);
    holdings.nextSerial = Math.max(holdings.nextSerial, result.job.serial + 1);
    const set = variantsIn(result.outcome.report);
    if (set) holdings.sets.push(set);
  }
}

export function requiredBaseline({ study, ledger }: Holdings): Point {
  if (ledger.baseline) return ledger.baseline;
  throw new InputError(`"${study.name}" has not mapped the exact circuit yet; "axfront resume" goes on with it`);
}

/** Runs a job, and stores it as any other. */
export async function runErrandJob(
  store: Store,
  home: Holdings,
  method: string,
  proposal: Proposal<unknown>,
  options: ErrandRun,
): Promise<Outcome> {
  const { name, spec } = home.study;
  const { inputs, params, work = 0 } = proposal;
  const fields = {
    study: name,
    method,
    params: asJson(params),
    inputs,
    work,
    maxDelay: home.ledger.maxDelay,
    isErrand: true,
  };
  // Taken before it runs: the serial number is what gives its certificates their own trials.
  let job: Job;
  do job = { ...fields, serial: home.nextSerial++ };
  while (!(await store.addJob(job)));

  const outcome = await (options.delegate?.(job) ?? runHere(store, spec, job, options.worker));
  await catchUp(store, home);
  await changeStudy(store, name, () => ({ tally: home.ledger.tally }));
  return outcome;
}

async function runHere(store: Store, spec: StudySpec, job: Job, worker: string): Promise<Outcome> {
  const blobs = new Map<string, Uint8Array>();
  for (const hash of [...Object.values(spec.parts), ...job.inputs]) blobs.set(hash, await requiredBlob(store, hash));
  const findings: Finding[] = [];
  const startedAt = performance.now();
  const report = await runTask({ spec, job, blobs }, [merge], (finding) => findings.push(finding));
  const points = findings.flatMap(({ point }) => point ?? []);
  const seconds = (performance.now() - startedAt) / 1000;
  const outcome: Outcome = { state: "done", report, points, seconds, worker, finishedAt: Date.now() };
  await store.finishJob(job, outcome, new Map(findings.map(({ hash, bytes }) => [hash, bytes])));
  return outcome;
}
