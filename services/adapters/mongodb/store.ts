import { LRUCache } from "lru-cache";
import { type Collection, type Db, MongoClient, MongoServerError, ObjectId } from "mongodb";
import { InputError } from "../../../shared/base/input-error.ts";
import {
  DELETION_MARK,
  readStudies,
  readStudy,
  studyText,
  type UnreadableStudy,
} from "../../../shared/study/records/record-text.ts";
import type { Job, JobResult, Outcome, Study } from "../../../shared/study/records/records.ts";
import {
  type Blobs,
  type BlobTotals,
  checkFormat,
  type RawRecord,
  STORE_FORMAT,
  type Store,
  type StudyFilter,
} from "../../../shared/study/records/store.ts";
import { safeMessageOf, withoutSecrets } from "../server-url.ts";
import { batched, oneOf } from "./batcher.ts";
import { BlobBucket } from "./blobs.ts";
import { Connection } from "./connection.ts";
import { JobCollection } from "./jobs.ts";
import { pagesOf } from "./pages.ts";
import { SnapshotCollection } from "./snapshots.ts";
import { insertNew } from "./writes.ts";

const DEFAULT_DATABASE = "axfront";
const STUDIES_KEPT = 500;
const DELETED = { study: DELETION_MARK, revision: -2, state: "cancelled" } as const;

/** Options that the URL may override. */
const DEFAULTS = {
  appName: "axfront",
  serverSelectionTimeoutMS: 30_000,
  socketTimeoutMS: 120_000,
  maxPoolSize: 20,
};

/** Options that it may not: without the journal, a kill loses acknowledged writes. */
const GUARANTEES = {
  writeConcern: { w: "majority", journal: true, wtimeoutMS: 30_000 },
  readPreference: "primary",
  connectionType: Connection,
} as const;

interface StudyDocument {
  _id: string;
  revision: number;
  state: Study["state"];
  circuit: string;
  /** Orders the studies of one millisecond. */
  added: ObjectId;
  study: string;
}

const fieldsOf = (study: Study) => {
  return {
    revision: study.revision,
    state: study.state,
    circuit: study.spec.circuit.name,
    study: studyText(study),
  };
};

function clientFor(url: string): MongoClient {
  // The driver would take a part of such a password for a host, and name it in its errors.
  if (/^[^/]*\/\/[^?]*[@/][^?]*@/.test(url))
    throw new InputError("--mongodb: write @ as %40 and / as %2F in a password");
  const isSet = (option: string) => new RegExp(`[?&]${option}=`, "i").test(url);
  const defaults = Object.fromEntries(Object.entries(DEFAULTS).filter(([option]) => !isSet(option)));
  try {
    return new MongoClient(url, { ...defaults, ...GUARANTEES });
  } catch (error) {
    throw new InputError(`--mongodb: ${safeMessageOf(error, url)}`);
  }
}

export class MongoStore implements Store {
  private readonly client: MongoClient;
  private readonly database: Db;
  private readonly studyDocuments: Collection<StudyDocument>;
  /** By their text. The same few are read again and again. */
  private readonly parsed = new LRUCache<string, Study>({ max: STUDIES_KEPT });
  private readonly blobs: BlobBucket;
  private readonly jobs: JobCollection;
  private readonly snapshots: SnapshotCollection;
  private readonly textOfStudy = batched(async (names: string[]) => {
    const found = await this.studyDocuments.find({ _id: oneOf(names) }).toArray();
    const byName = new Map(found.map(({ _id, study }) => [_id, String(study)]));
    return names.map((name) => byName.get(name));
  });

  private constructor(url: string) {
    this.client = clientFor(url);
    const namesDatabase = /^[^/]*\/\/[^/]*\/[^?]/.test(url);
    this.database = this.client.db(namesDatabase ? undefined : DEFAULT_DATABASE);
    this.studyDocuments = this.database.collection("studies");
    this.blobs = new BlobBucket(this.database);
    this.jobs = new JobCollection(this.database, this.blobs);
    this.snapshots = new SnapshotCollection(this.database);
  }

  /** Waits a while for a server that is still starting. */
  static async open(url: string): Promise<MongoStore> {
    const store = new MongoStore(url);
    try {
      await store.prepare();
      return store;
    } catch (error) {
      await store.close();
      const message = `cannot use MongoDB at ${withoutSecrets(url)}: ${safeMessageOf(error, url)}`;
      const isRefusal = error instanceof MongoServerError || error instanceof InputError;
      throw isRefusal ? new InputError(message) : new Error(message);
    }
  }

  async addStudy(study: Study): Promise<boolean> {
    const document = { _id: study.name, added: new ObjectId(), ...fieldsOf(study) };
    return (await insertNew(this.studyDocuments, [document]))[0];
  }

  async study(name: string): Promise<Study | undefined> {
    const text = await this.textOfStudy(name);
    if (text === undefined) return undefined;
    const study = this.parsed.get(text) ?? readStudy(name, text);
    this.parsed.set(text, study);
    return study;
  }

  async studies(
    { state, circuit }: StudyFilter = {},
    onUnreadable?: (study: UnreadableStudy) => void,
  ): Promise<Study[]> {
    const filter = { ...(state && { state }), ...(circuit !== undefined && { circuit }) };
    const found = await this.studyDocuments.find(filter).sort({ added: 1 }).toArray();
    const studies = readStudies(
      found.map(({ _id, study }) => [_id, study]),
      onUnreadable,
    );
    return studies.sort((first, second) => first.createdAt - second.createdAt);
  }

  async replaceStudy(study: Study): Promise<boolean> {
    const { matchedCount } = await this.studyDocuments.updateOne(
      { _id: study.name, revision: study.revision - 1 },
      { $set: fieldsOf(study) },
    );
    return matchedCount === 1;
  }

  /** A copy, then a deletion. Until the copy is whole, its name is held by a record that reads as partly deleted. */
  async renameStudy(study: Study, name: string): Promise<boolean> {
    const renamed = fieldsOf({ ...study, name, revision: study.revision + 1 });
    if (!(await insertNew(this.studyDocuments, [{ _id: name, added: new ObjectId(), ...renamed, ...DELETED }]))[0])
      return false;
    await this.jobs.copy(study.name, name);
    const copy = await this.studyDocuments.updateOne({ _id: name, study: DELETION_MARK }, { $set: renamed });
    const original = { _id: study.name, revision: study.revision };
    const isMoved =
      copy.matchedCount === 1 && (await this.studyDocuments.updateOne(original, { $set: DELETED })).matchedCount === 1;
    await this.deleteStudy(isMoved ? study.name : name);
    return isMoved;
  }

  async deleteStudy(name: string): Promise<boolean> {
    const marked = { _id: name, study: DELETION_MARK };
    if ((await this.studyDocuments.updateOne({ _id: name }, { $set: DELETED })).matchedCount === 0) return false;
    while ((await this.studyDocuments.findOne(marked)) && (await this.jobs.deleteSome(name)));
    await this.snapshots.delete(name);
    await this.studyDocuments.deleteOne(marked);
    return true;
  }

  addJob(job: Job): Promise<boolean> {
    return this.jobs.add(job);
  }

  isUnfinished(job: Job): Promise<boolean> {
    return this.jobs.isUnfinished(job);
  }

  unfinishedJobs(study: string, fromSerial = 0, limit = 0): Promise<Job[]> {
    return this.jobs.unfinished(study, fromSerial, limit);
  }

  countUnfinished(study: string): Promise<number> {
    return this.jobs.countUnfinished(study);
  }

  finishJob(job: Job, outcome: Outcome, blobs: Blobs): Promise<boolean> {
    return this.jobs.finish(job, outcome, blobs);
  }

  results(study: string, after: number, limit: number): Promise<JobResult[]> {
    return this.jobs.results(study, after, limit);
  }

  result(study: string, serial: number): Promise<JobResult | undefined> {
    return this.jobs.result(study, serial);
  }

  snapshot(study: string, kind: string): Promise<Uint8Array | undefined> {
    return this.snapshots.read(study, kind);
  }

  replaceSnapshot(study: string, kind: string, bytes: Uint8Array): Promise<void> {
    return this.snapshots.replace(study, kind, bytes);
  }

  addBlobs(blobs: Blobs): Promise<void> {
    return this.blobs.addBlobs(blobs);
  }

  blob(hash: string): Promise<Uint8Array | undefined> {
    return this.blobs.read(hash);
  }

  async *rawRecords(): AsyncGenerator<RawRecord[]> {
    for await (const page of pagesOf(this.studyDocuments, "_id")) {
      yield page.map(({ _id, study }) => ({ study: _id, text: String(study) }));
    }
    yield* this.jobs.rawRecords();
  }

  blobHashes(): AsyncGenerator<string[]> {
    return this.blobs.hashes();
  }

  markBlobs(hashes: readonly string[], mark: string): Promise<void> {
    return this.blobs.mark(hashes, mark);
  }

  deleteMarkedBlobs(hashes: readonly string[], mark: string): Promise<BlobTotals> {
    return this.blobs.deleteMarked(hashes, mark);
  }

  async ping(): Promise<void> {
    await this.database.command({ ping: 1 });
  }

  close(): Promise<void> {
    return this.client.close();
  }

  /** The format is written last, so a database that has it has its indexes too. */
  private async prepare(): Promise<void> {
    const settings = this.database.collection<{ _id: string; value: number }>("settings");
    const format = await settings.findOne({ _id: "format" });
    if (format) return checkFormat(format.value);
    await this.studyDocuments.createIndex({ added: 1 });
    await this.studyDocuments.createIndex({ state: 1, added: 1 });
    await this.studyDocuments.createIndex({ circuit: 1, added: 1 });
    await this.jobs.createIndexes();
    await this.blobs.createIndexes();
    await insertNew(settings, [{ _id: "format", value: STORE_FORMAT }]);
  }
}
