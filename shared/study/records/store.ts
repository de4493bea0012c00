import { InputError, NotFoundError } from "../../base/input-error.ts";
import type { UnreadableStudy } from "./record-text.ts";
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

export interface BlobTotals {
  readonly blobs: number;
  readonly bytes: number;
}

/** A study or a job as it is stored, readable or not. A finished job has its outcome in its text. */
export interface RawRecord {
  readonly study: string;
  readonly sequence?: number;
  readonly text: string;
}

/**
 * The truth about all studies. Many processes may use one store at once. Every write is durable when it resolves,
 * harmless when repeated, and changes a single record, so a backend needs no transactions. A record that could not
 * be read back is refused with a `RecordError`.
 * test/study/store-contract.js holds a backend to this.
 */
export interface Store {
  /** False if the name is taken. */
  addStudy(study: Study): Promise<boolean>;
  /** Throws an `UnreadableStudyError` if it cannot be read. */
  study(name: string): Promise<Study | undefined>;
  /** The readable ones, the oldest first. */
  studies(filter?: StudyFilter, onUnreadable?: (study: UnreadableStudy) => void): Promise<Study[]>;
  /** Takes effect only if the stored revision is the one before this, and says whether it did. */
  replaceStudy(study: Study): Promise<boolean>;
  /**
   * Moves it and its jobs, and drops its snapshots. False if the name is taken, or this is no longer the stored
   * revision. If it is cut short, the study is still whole under one of the two names.
   */
  renameStudy(study: Study, name: string): Promise<boolean>;
  /** With its jobs and snapshots, but not its blobs. Until that is done it is unreadable. False if there is none. */
  deleteStudy(name: string): Promise<boolean>;

  /** False if the study has a job of this serial number. */
  addJob(job: Job): Promise<boolean>;
  isUnfinished(job: Job): Promise<boolean>;
  /** By serial number. */
  unfinishedJobs(study: string, fromSerial?: number, limit?: number): Promise<Job[]>;
  countUnfinished(study: string): Promise<number>;
  /** The first outcome of a job stands; later ones return false. It shows whole, and never before its blobs. */
  finishJob(job: Job, outcome: Outcome, blobs: Blobs): Promise<boolean>;
  /** Finished jobs with a sequence number above `after`. A reader that has seen one has missed none before it. */
  results(study: string, after: number, limit: number): Promise<JobResult[]>;
  result(study: string, serial: number): Promise<JobResult | undefined>;

  snapshot(study: string, kind: string): Promise<Uint8Array | undefined>;
  replaceSnapshot(study: string, kind: string, bytes: Uint8Array): Promise<void>;

  /** A blob that is there already loses its mark. */
  addBlobs(blobs: Blobs): Promise<void>;
  blob(hash: string): Promise<Uint8Array | undefined>;

  /** For `collectGarbage`. These two give, in pages, at least all that was there when they began. */
  rawRecords(): AsyncIterable<RawRecord[]>;
  blobHashes(): AsyncIterable<string[]>;
  markBlobs(hashes: readonly string[], mark: string): Promise<void>;
  /** Those of them that still have this mark. */
  deleteMarkedBlobs(hashes: readonly string[], mark: string): Promise<BlobTotals>;
  /** Gives free space back to the file system. Other writers have to wait for it. */
  shrink?(): Promise<void>;

  close(): Promise<void>;
}

/** Few enough to be read and checked without a long pause of the event loop. */
export const RESULTS_PER_PAGE = 100;
/** How long a collection of garbage waits for the writers that added a blob just before it was marked. */
export const MARK_TO_DELETE_MS = 2000;

/** Adds blobs and then the record that names them. If that took long enough for a collection, it adds them again. */
export async function writeWithBlobs<Result>(
  store: Pick<Store, "addBlobs">,
  blobs: Blobs,
  write: () => Promise<Result>,
): Promise<Result> {
  const startedAt = performance.now();
  await store.addBlobs(blobs);
  const result = await write();
  if (performance.now() - startedAt > MARK_TO_DELETE_MS / 2) await store.addBlobs(blobs);
  return result;
}

export async function* resultsAfter(
  store: Pick<Store, "results">,
  study: string,
  after: number,
): AsyncGenerator<JobResult> {
  for (let cursor = after; ; ) {
    const page = await store.results(study, cursor, RESULTS_PER_PAGE);
    yield* page;
    if (page.length < RESULTS_PER_PAGE) return;
    await new Promise(setImmediate);
    cursor = page[page.length - 1].sequence;
  }
}

export async function requiredStudy(store: Pick<Store, "study">, name: string): Promise<Study> {
  const study = await store.study(name);
  if (!study) throw new NotFoundError(`there is no study named "${name}"; "axfront studies" lists them`);
  return study;
}

export async function requiredBlob(store: Store, hash: string): Promise<Uint8Array> {
  const bytes = await store.blob(hash);
  if (!bytes) throw missingBlob(hash);
  return bytes;
}

export function missingBlob(hash: string): NotFoundError {
  return new NotFoundError(`the store has no data named ${hash}; "axfront compact" removes dominated points' netlists`);
}

/** `known` saves reading those that the caller has. */
export async function requiredBlobs(store: Store, hashes: readonly string[], known?: Blobs): Promise<Blobs> {
  const blobs = new Map<string, Uint8Array>();
  for (const hash of hashes) blobs.set(hash, known?.get(hash) ?? (await requiredBlob(store, hash)));
  return blobs;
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
