import { type Collection, type Db, type Document, Timestamp } from "mongodb";
import { contentHash } from "../../../shared/base/hash.ts";
import {
  type Job,
  type JobResult,
  jobSchema,
  type Outcome,
  outcomeSchema,
} from "../../../shared/study/records/records.ts";
import { batched, oneOf } from "./batcher.ts";
import type { BlobBucket } from "./blobs.ts";
import { duplicatesIn, insertNew } from "./writes.ts";

/** Well under the 16 MiB of a document. A longer outcome goes to GridFS. */
const LONGEST_INLINE_CHARS = 2 ** 20;
const NUMBERED_AT_ONCE = 500;

/** A job and its outcome are JSON text, because a method's keys may be any, and BSON restricts them. */
interface JobDocument {
  _id: string;
  study: string;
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
const UNFINISHED = { $lt: 0 };
const UNNUMBERED = { $gt: new Timestamp({ t: 0, i: 0 }) };

/**
 * Jobs and their outcomes. Readers, not workers, give out sequence numbers: hundreds of workers would fight over a
 * counter, and without transactions one that died holding a number would leave a gap.
 */
export class JobCollection {
  private readonly jobs: Collection<JobDocument>;
  private readonly blobs: BlobBucket;

  constructor(database: Db, blobs: BlobBucket) {
    this.jobs = database.collection("jobs");
    this.blobs = blobs;
  }

  async createIndexes(): Promise<void> {
    await this.jobs.createIndex({ study: 1, place: 1 }, { unique: true });
  }

  readonly add = batched((jobs: Job[]) => {
    const documents = jobs.map((job) => {
      return { _id: idOf(job.study, job.serial), study: job.study, place: -1 - job.serial, job: JSON.stringify(job) };
    });
    return insertNew(this.jobs, documents);
  });

  readonly isUnfinished = batched(async (jobs: Job[]) => {
    const ids = jobs.map(({ study, serial }) => idOf(study, serial));
    const found = await this.jobs.find({ _id: oneOf(ids) }, { projection: { place: 1 } }).toArray();
    const unfinished = new Set(found.flatMap(({ _id, place }) => (typeof place === "number" && place < 0 ? _id : [])));
    return ids.map((id) => unfinished.has(id));
  });

  async unfinished(study: string): Promise<Job[]> {
    const found = await this.jobs.find({ study, place: UNFINISHED }).sort({ place: -1 }).toArray();
    return found.map(({ job }) => jobSchema.parse(JSON.parse(job)));
  }

  async finish({ study, serial }: Job, outcome: Outcome): Promise<boolean> {
    const field = await this.fieldFor(JSON.stringify(outcome));
    const update: Document = { $set: field, $currentDate: { place: { $type: "timestamp" } } };
    const filter = { _id: idOf(study, serial), place: UNFINISHED };
    const { modifiedCount } = await this.jobs.updateOne(filter, update, { hint: { _id: 1 } });
    return modifiedCount === 1;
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
      const fresh = page.slice(0, limit);
      if (fresh.length === 0) return [];
      if (!(await this.number(fresh, after))) continue;
      return Promise.all(fresh.map((document, index) => this.resultOf(document, after + 1 + index)));
    }
  }

  async result(study: string, serial: number): Promise<JobResult | undefined> {
    for (;;) {
      const found = await this.jobs.findOne({ _id: idOf(study, serial) });
      if (!found) return undefined;
      if (typeof found.place === "number") return found.place < 0 ? undefined : this.resultOf(found, found.place);
      const last = await this.jobs.findOne({ study, place: { $gt: 0 } }, { sort: { place: -1 } });
      await this.results(study, Number(last?.place ?? 0), NUMBERED_AT_ONCE);
    }
  }

  /**
   * Gives the page the numbers from `after` on, and says whether it has them. The writes go in order and stop at a
   * number that another reader has given away, so no number exists before all lower ones do. Even a page that has its
   * numbers makes one write, which returns only when what was read is in the journal and can be shown.
   */
  private async number(page: readonly JobDocument[], after: number): Promise<boolean> {
    const writes = page.flatMap(({ _id, place }, index) => {
      const update = { $set: { place: after + 1 + index } };
      const isNeeded = typeof place !== "number" || index === page.length - 1;
      return isNeeded ? { updateOne: { filter: { _id, place }, update, hint: { _id: 1 } } } : [];
    });
    try {
      return (await this.jobs.bulkWrite(writes, { ordered: true })).matchedCount === writes.length;
    } catch (error) {
      return duplicatesIn(error).length === 0;
    }
  }

  private async fieldFor(outcome: string): Promise<Pick<JobDocument, "outcome" | "outcomeBlob">> {
    if (outcome.length <= LONGEST_INLINE_CHARS) return { outcome };
    const outcomeBlob = contentHash(outcome);
    await this.blobs.add(new Map([[outcomeBlob, Buffer.from(outcome)]]));
    return { outcomeBlob };
  }

  private async resultOf({ job, outcome, outcomeBlob }: JobDocument, sequence: number): Promise<JobResult> {
    const text = outcome ?? new TextDecoder().decode(await this.blobs.read(String(outcomeBlob)));
    return { job: jobSchema.parse(JSON.parse(job)), outcome: outcomeSchema.parse(JSON.parse(text)), sequence };
  }
}
