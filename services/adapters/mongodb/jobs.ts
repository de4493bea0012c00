import { type Collection, type Db, type Document, MongoServerError, Timestamp } from "mongodb";
import { contentHash } from "../../../shared/base/hash.ts";
import { jobText, outcomeText, readJob, readResult, UNREADABLE } from "../../../shared/study/records/record-text.ts";
import type { Job, JobResult, Outcome } from "../../../shared/study/records/records.ts";
import { type Blobs, type RawRecord, writeWithBlobs } from "../../../shared/study/records/store.ts";
import { batched, oneOf } from "./batcher.ts";
import type { BlobBucket } from "./blobs.ts";
import { pagesOf } from "./pages.ts";
import { duplicatesIn, insertNew } from "./writes.ts";

/** Well under the 16 MiB of a document. A longer outcome goes to GridFS. */
const LONGEST_INLINE_CHARS = 2 ** 20;
const NUMBERED_AT_ONCE = 500;
const COPIED_AT_ONCE = 200;
const DELETED_AT_ONCE = 5000;
/** Unauthorized, IllegalOperation (a server in read-only mode), and Atlas's own refusal. */
const READ_ONLY_CODES: readonly unknown[] = [13, 20, 8000];

/** A job and its outcome are JSON text, because a method's keys may be any, and BSON restricts them. */
interface JobDocument {
  _id: string;
  study: string;
  studyCreatedAt?: number;
  /**
   * Negative while the job is unfinished, then the server's timestamp of its finish, and at last its sequence number.
   * BSON sorts the three in that order, so one unique index serves every query.
   */
  place: number | Timestamp;
  job: string;
  outcome?: string;
  outcomeBlob?: string;
}

const idOf = (study: string, serial: number) => `${serial} ${study}`;
const jobOf = ({ _id, study, job }: JobDocument) => readJob(study, Number.parseInt(_id, 10), job);
const UNFINISHED = { $lt: 0 };
const UNNUMBERED = { $gt: new Timestamp({ t: 0, i: 0 }) };

/**
 * Jobs and their outcomes. Readers, not workers, give out sequence numbers: hundreds of workers would fight over a
 * counter, and without transactions one that died holding a number would leave a gap.
 */
export class JobCollection {
  private readonly jobs: Collection<JobDocument>;
  private readonly blobs: BlobBucket;
  private readonly insert = batched((documents: JobDocument[]) => insertNew(this.jobs, documents));

  constructor(database: Db, blobs: BlobBucket) {
    this.jobs = database.collection("jobs");
    this.blobs = blobs;
  }

  async createIndexes(): Promise<void> {
    await this.jobs.createIndex({ study: 1, place: 1 }, { unique: true });
  }

  async add(job: Job): Promise<boolean> {
    const { study, serial, studyCreatedAt } = job;
    const document = { _id: idOf(study, serial), study, place: -1 - serial, job: jobText(job) };
    return this.insert(studyCreatedAt === undefined ? document : { ...document, studyCreatedAt });
  }

  readonly isUnfinished = batched(async (jobs: Job[]) => {
    const ids = jobs.map(({ study, serial }) => idOf(study, serial));
    const found = await this.jobs.find({ _id: oneOf(ids) }, { projection: { place: 1, studyCreatedAt: 1 } }).toArray();
    const byId = new Map(found.map((document) => [document._id, document]));
    return jobs.map(({ method, studyCreatedAt }, index) => {
      const stored = byId.get(ids[index]);
      if (typeof stored?.place !== "number" || stored.place >= 0) return false;
      return method === UNREADABLE || stored.studyCreatedAt === studyCreatedAt;
    });
  });

  async unfinished(study: string, fromSerial: number, limit: number): Promise<Job[]> {
    const found = this.jobs.find({ study, place: { $lt: -fromSerial } }).sort({ place: -1 });
    return (await found.limit(limit).toArray()).map(jobOf);
  }

  countUnfinished(study: string): Promise<number> {
    return this.jobs.countDocuments({ study, place: UNFINISHED });
  }

  async finish({ study, serial, method, studyCreatedAt }: Job, outcome: Outcome, blobs: Blobs): Promise<boolean> {
    const text = outcomeText(outcome);
    const outcomeBlob = text.length > LONGEST_INLINE_CHARS ? contentHash(text) : undefined;
    const allBlobs = outcomeBlob ? new Map([...blobs, [outcomeBlob, Buffer.from(text)]]) : blobs;
    const update: Document = {
      $set: outcomeBlob ? { outcomeBlob } : { outcome: text },
      $currentDate: { place: { $type: "timestamp" } },
    };
    // A job of a deleted study is not the job of that number in a later study of the same name.
    const ofSameStudy = method === UNREADABLE ? {} : { studyCreatedAt: studyCreatedAt ?? { $exists: false } };
    const filter = { _id: idOf(study, serial), place: UNFINISHED, ...ofSameStudy };
    const write = () => this.jobs.updateOne(filter, update, { hint: { _id: 1 } });
    return (await writeWithBlobs(this.blobs, allBlobs, write)).modifiedCount === 1;
  }

  async results(study: string, after: number, limit: number): Promise<JobResult[]> {
    for (;;) {
      // From `after` itself: that it exists shows that numbering on from it leaves no gap.
      const page = await this.jobs
        .find({ study, $or: [{ place: { $gte: after } }, { place: UNNUMBERED }] })
        .sort({ place: 1 })
        .limit(limit + 1)
        .batchSize(limit + 1)
        .toArray();
      if (after > 0 && page.shift()?.place !== after) return [];
      const numbered = await this.number(page.slice(0, limit), after);
      if (numbered) return Promise.all(numbered.map((document, index) => this.resultOf(document, after + 1 + index)));
    }
  }

  async result(study: string, serial: number): Promise<JobResult | undefined> {
    for (let canNumber = true; ; ) {
      const found = await this.jobs.findOne({ _id: idOf(study, serial) });
      if (typeof found?.place === "number") return found.place < 0 ? undefined : this.resultOf(found, found.place);
      if (!found || !canNumber) return undefined;
      const last = await this.jobs.findOne({ study, place: { $gt: 0 } }, { sort: { place: -1 } });
      canNumber = (await this.results(study, Number(last?.place ?? 0), NUMBERED_AT_ONCE)).length > 0;
    }
  }

  /** Gives another study the same jobs, with their places and outcomes. */
  async copy(from: string, to: string): Promise<void> {
    while (await this.deleteSome(to));
    const copyOf = (document: JobDocument): JobDocument => {
      const job = jobOf(document);
      const text = job.method === UNREADABLE ? document.job : jobText({ ...job, study: to });
      return { ...document, _id: idOf(to, job.serial), study: to, job: text };
    };
    let page: JobDocument[] = [];
    for await (const document of this.jobs.find({ study: from })) {
      if (page.push(copyOf(document)) < COPIED_AT_ONCE) continue;
      await insertNew(this.jobs, page);
      page = [];
    }
    if (page.length > 0) await insertNew(this.jobs, page);
  }

  /** Says whether there were any. */
  async deleteSome(study: string): Promise<boolean> {
    const some = await this.jobs.find({ study }, { projection: { _id: 1 }, limit: DELETED_AT_ONCE }).toArray();
    if (some.length > 0) await this.jobs.deleteMany({ _id: { $in: some.map(({ _id }) => _id) } });
    return some.length > 0;
  }

  async *rawRecords(): AsyncGenerator<RawRecord[]> {
    for await (const page of pagesOf(this.jobs, "_id")) {
      const records: RawRecord[] = [];
      for (const document of page) {
        const { study, place, job, outcome = "", outcomeBlob } = document;
        const sequence = typeof place === "number" && place > 0 ? place : undefined;
        records.push({ study, sequence, text: `${job} ${outcomeBlob ? await this.outcomeOf(document) : outcome}` });
        if (outcomeBlob) records.push({ study, text: outcomeBlob });
      }
      yield records;
    }
  }

  /**
   * Gives the page the numbers from `after` on, and returns it, or nothing if another reader came first. The writes go
   * in order and stop at a number that is taken, so no number exists before all lower ones do. Even a page that has its
   * numbers makes one write, which returns only when what was read is in the journal and can be shown. A reader that
   * may not write gets the part that has numbers already.
   */
  private async number(page: JobDocument[], after: number): Promise<JobDocument[] | undefined> {
    if (page.length === 0) return page;
    const writes = page.flatMap(({ _id, place }, index) => {
      const update = { $set: { place: after + 1 + index } };
      const isNeeded = typeof place !== "number" || index === page.length - 1;
      return isNeeded ? { updateOne: { filter: { _id, place }, update, hint: { _id: 1 } } } : [];
    });
    try {
      return (await this.jobs.bulkWrite(writes, { ordered: true })).matchedCount === writes.length ? page : undefined;
    } catch (error) {
      if (error instanceof MongoServerError && READ_ONLY_CODES.includes(error.code)) {
        return page.filter(({ place }) => typeof place === "number");
      }
      duplicatesIn(error);
      return undefined;
    }
  }

  private async outcomeOf({ outcome, outcomeBlob }: JobDocument): Promise<string> {
    return outcome ?? new TextDecoder().decode(await this.blobs.read(String(outcomeBlob)));
  }

  private async resultOf(document: JobDocument, sequence: number): Promise<JobResult> {
    return readResult(jobOf(document), await this.outcomeOf(document), sequence);
  }
}
