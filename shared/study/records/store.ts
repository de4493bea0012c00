import { InputError, NotFoundError } from "../../base/input-error.ts";
import type { Job, JobResult, Outcome, Study } from "./records.ts";

/** Rises when a store's content changes in a way that an older version would misread. */
export const STORE_FORMAT = 1;

/** Throws the reason why a store of this format cannot be used, if there is one. */
export function checkFormat(format: number): void {
  if (format <= STORE_FORMAT) return;
  throw new InputError(
    `it has format ${format}, and this axfront reads up to format ${STORE_FORMAT}, so upgrade axfront`,
  );
}

/** Bytes by their content hash. */
export type Blobs = ReadonlyMap<string, Uint8Array>;

export interface StudyFilter {
  readonly state?: Study["state"];
  /** The circuit's name. */
  readonly circuit?: string;
}

/**
 * The truth about all studies. Many processes may use one store at once. Every write is durable when it resolves,
 * harmless when repeated, and changes a single record, so a backend needs no transactions.
 * test/study/store-contract.js holds a backend to this.
 */
export interface Store {
  /** False if the name is taken. */
  addStudy(study: Study): Promise<boolean>;
  study(name: string): Promise<Study | undefined>;
  /** The oldest first. */
  studies(filter?: StudyFilter): Promise<Study[]>;
  /** Takes effect only if the stored revision is the one before this, and says whether it did. */
  replaceStudy(study: Study): Promise<boolean>;

  /** False if the study has a job of this serial number. */
  addJob(job: Job): Promise<boolean>;
  isUnfinished(job: Job): Promise<boolean>;
  /** By serial number. */
  unfinishedJobs(study: string): Promise<Job[]>;
  /** The first outcome of a job stands; later ones return false. It shows whole, and never before its blobs. */
  finishJob(job: Job, outcome: Outcome, blobs: Blobs): Promise<boolean>;
  /** Finished jobs with a sequence number above `after`. A reader that has seen one has missed none before it. */
  results(study: string, after: number, limit: number): Promise<JobResult[]>;
  result(study: string, serial: number): Promise<JobResult | undefined>;

  addBlobs(blobs: Blobs): Promise<void>;
  blob(hash: string): Promise<Uint8Array | undefined>;

  close(): Promise<void>;
}

const PAGE_SIZE = 500;

export async function* resultsAfter(
  store: Pick<Store, "results">,
  study: string,
  after: number,
): AsyncGenerator<JobResult> {
  for (let cursor = after; ; ) {
    const page = await store.results(study, cursor, PAGE_SIZE);
    yield* page;
    if (page.length < PAGE_SIZE) return;
    cursor = page[page.length - 1].sequence;
  }
}

export async function requiredStudy(store: Store, name: string): Promise<Study> {
  const study = await store.study(name);
  if (!study) throw new NotFoundError(`there is no study named "${name}"; "axfront studies" lists them`);
  return study;
}

export async function requiredBlob(store: Store, hash: string): Promise<Uint8Array> {
  const bytes = await store.blob(hash);
  if (!bytes) throw new Error(`the store lacks the data named ${hash}`);
  return bytes;
}

/** Applies `change` to the newest revision, again if another process came first. Nothing means no change. */
export async function changeStudy(
  store: Store,
  name: string,
  change: (study: Study) => Partial<Study> | undefined,
): Promise<Study> {
  for (;;) {
    const study = await requiredStudy(store, name);
    const changes = change(study);
    if (!changes) return study;
    const changed = { ...study, ...changes, revision: study.revision + 1 };
    if (await store.replaceStudy(changed)) return changed;
  }
}
