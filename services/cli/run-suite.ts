import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, NotFoundError } from "../../shared/base/input-error.ts";
import { stemOf } from "../../shared/formats/reader.ts";
import { methods } from "../../shared/methods/registry.ts";
import { exportFront } from "../../shared/study/export/export.ts";
import { prepareFolder } from "../../shared/study/export/export-folder.ts";
import { asJson } from "../../shared/study/records/records.ts";
import type { Blobs } from "../../shared/study/records/store.ts";
import type { StudyService, StudyStatus, Submission } from "../../shared/study/service.ts";
import { checkMethods } from "../../shared/study/setup/method-choice.ts";
import { printJson, printNote } from "./output.ts";
import { followWithProgress } from "./run-study.ts";
import { type ServiceOptions, withService } from "./study-service.ts";
import { bestText, printStudies } from "./study-text.ts";
import type { SuiteRow } from "./suite-file.ts";

export interface SuiteOptions extends ServiceOptions {
  readonly suite: string;
  readonly name?: string;
  readonly out?: string;
  readonly detach?: boolean;
  readonly json?: boolean;
}

type Prepare = (row: SuiteRow) => Promise<{ submission: Submission; blobs: Blobs }>;

interface Entry {
  readonly name: string;
  readonly submission: Submission;
  readonly blobs: Blobs;
}

/** Safe as a folder's name on any system. */
const plain = (name: string) => name.replace(/[^\p{L}\p{N}_.-]+/gu, "_").replace(/^[-.]/, "_");

/**
 * Every row is read before any is submitted, so that a slip shows now and not in the morning. A row's study has the same
 * name each time, so running a suite again goes on where it stopped.
 */
export async function runSuite(rows: readonly SuiteRow[], prepare: Prepare, options: SuiteOptions): Promise<void> {
  const entries = await prepareAll(rows, prepare, options);
  if (options.out !== undefined) await prepareFolder(options.out);
  await withService({ ...options, create: true }, async (service) => {
    await submitAll(service, entries, options.server !== undefined);
    if (!options.detach) await followAll(service, entries, options.out);
    const studies: StudyStatus[] = [];
    for (const { name } of entries) studies.push(await service.status(name));
    if (options.json) printJson(studies);
    else printStudies(studies);
    const failed = studies.filter(({ state }) => state === "failed");
    if (failed.length > 0) throw new Error(failed.map(({ name, reason }) => `${name} failed: ${reason}`).join("\n"));
  });
}

async function prepareAll(rows: readonly SuiteRow[], prepare: Prepare, options: SuiteOptions): Promise<Entry[]> {
  const prefix = (options.name ?? plain(stemOf(options.suite))).slice(0, 50);
  const entries = new Map<string, Entry>();
  for (const [index, row] of rows.entries()) {
    try {
      const { submission, blobs } = await prepare(row);
      checkMethods(submission.spec, methods);
      const name = submission.name ?? `${prefix}-${index + 1}-${plain(submission.spec.circuit.name).slice(0, 50)}`;
      const folder = plain(name).toLowerCase();
      if (entries.has(folder)) throw new InputError(`the name "${name}" is too like that of an earlier row`);
      entries.set(folder, { name, submission, blobs });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.message, { file: options.suite, line: row.line });
    }
  }
  return [...entries.values()];
}

/** A server runs them side by side. Here each waits, paused, for its turn on all the threads. */
async function submitAll(service: StudyService, entries: readonly Entry[], isServer: boolean): Promise<void> {
  const known = new Set<string>();
  for (const { name, submission } of entries) {
    const earlier = await service
      .status(name)
      .catch((error) => (error instanceof NotFoundError ? undefined : Promise.reject(error)));
    if (!earlier) continue;
    if (!isDeepStrictEqual(asJson(earlier.spec), asJson(submission.spec))) {
      throw new InputError(`there is already a study named "${name}", with other settings; choose another --name`);
    }
    known.add(name);
  }
  if (known.size > 0) printNote(`${known.size} of the suite's studies exist, and keep their budgets and results.`);
  for (const { name, submission, blobs } of entries) {
    if (!known.has(name)) await service.submit({ ...submission, name }, blobs);
    await (isServer ? service.resume(name) : service.pause(name));
  }
}

async function followAll(service: StudyService, entries: readonly Entry[], out: string | undefined): Promise<void> {
  for (const [index, { name }] of entries.entries()) {
    printNote(`Study ${name}, ${index + 1} of ${entries.length}`);
    // A study that someone cancelled meanwhile stays so.
    if ((await service.status(name)).state === "paused") await service.resume(name);
    const { status, isInterrupted } = await followWithProgress(service, name);
    if (out !== undefined && status.baseline) await exportFront(service, name, join(out, plain(name)));
    printNote(`Study ${name} ${status.state}${status.best ? `: best ${bestText(status)}` : ""}.`);
    if (!isInterrupted) continue;
    for (const later of entries.slice(index)) await service.pause(later.name);
    return printNote("The same command goes on with the suite.");
  }
}
