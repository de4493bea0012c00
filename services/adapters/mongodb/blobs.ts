import { Binary, type Collection, type Db, type Document, type Filter, type OptionalUnlessRequiredId } from "mongodb";
import { contentHash } from "../../../shared/base/hash.ts";
import type { Blobs, BlobTotals } from "../../../shared/study/records/store.ts";
import { pagesOf } from "./pages.ts";
import { insertNew } from "./writes.ts";

const CHUNK_BYTES = 255 * 1024;
const BATCH_BYTES = 2 ** 20;

interface FileDocument {
  _id: string;
  filename: string;
  length: number;
  chunkSize: number;
  uploadDate: Date;
  mark?: string;
}

interface ChunkDocument {
  files_id: string;
  n: number;
  data: Binary;
  /** Set by a collection of garbage that means to delete it. */
  mark?: string;
}

/** Small commands, so that a large blob holds up no other write for long. */
function batchesOf(chunks: readonly ChunkDocument[]): ChunkDocument[][] {
  const batches: ChunkDocument[][] = [];
  let bytes = BATCH_BYTES;
  for (const chunk of chunks) {
    if (bytes >= BATCH_BYTES) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(chunk);
    bytes += chunk.data.length();
  }
  return batches;
}

/** Documents that were there already lose their mark. One that is deleted before that is inserted again. */
async function insertUnmarked<Shape extends Document>(
  collection: Collection<Shape>,
  documents: OptionalUnlessRequiredId<Shape>[],
  keyOf: (document: OptionalUnlessRequiredId<Shape>) => Document,
): Promise<void> {
  for (let left = documents; left.length > 0; ) {
    const isNew = await insertNew(collection, left);
    left = left.filter((_, index) => !isNew[index]);
    if (left.length === 0) return;
    const unmark: Document = { $unset: { mark: "" } };
    const { matchedCount } = await collection.updateMany({ $or: left.map(keyOf) } as Filter<Shape>, unmark);
    if (matchedCount === left.length) return;
  }
}

/**
 * The GridFS bucket `blobs`, with content hashes for ids. It is written directly, because the driver's upload fails on
 * the chunks of a racing or interrupted upload of the same id. Here such chunks are the right ones, and are kept.
 */
export class BlobBucket {
  private readonly files: Collection<FileDocument>;
  private readonly chunks: Collection<ChunkDocument>;

  constructor(database: Db) {
    this.files = database.collection("blobs.files");
    this.chunks = database.collection("blobs.chunks");
  }

  async createIndexes(): Promise<void> {
    await this.chunks.createIndex({ files_id: 1, n: 1 }, { unique: true });
  }

  async addBlobs(blobs: Blobs): Promise<void> {
    if (blobs.size === 0) return;
    const chunks = [...blobs].flatMap(([hash, bytes]) =>
      Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, n) => ({
        files_id: hash,
        n,
        data: new Binary(bytes.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES)),
      })),
    );
    for (const batch of batchesOf(chunks))
      await insertUnmarked(this.chunks, batch, ({ files_id, n }) => ({ files_id, n }));
    const common = { chunkSize: CHUNK_BYTES, uploadDate: new Date() };
    const files = [...blobs].map(([hash, { length }]) => ({ _id: hash, filename: hash, length, ...common }));
    await insertUnmarked(this.files, files, ({ _id }) => ({ _id }));
  }

  async read(hash: string): Promise<Uint8Array | undefined> {
    const chunks = await this.chunks.find({ files_id: hash }).sort({ n: 1 }).toArray();
    const bytes = new Uint8Array(Buffer.concat(chunks.map(({ data }) => data.value())));
    if (chunks.length === 0) return (await this.files.findOne({ _id: hash, length: 0 })) ? bytes : undefined;
    // The hash shows whether all the chunks are there, which saves reading the file's document.
    return contentHash(bytes) === hash ? bytes : undefined;
  }

  /** From the chunks, so that what an interrupted write left is listed too. */
  async *hashes(): AsyncGenerator<string[]> {
    for await (const page of pagesOf(this.chunks, "files_id", { _id: 0, files_id: 1 })) {
      yield [...new Set(page.map(({ files_id }) => files_id))];
    }
  }

  async mark(hashes: readonly string[], mark: string): Promise<void> {
    await this.files.updateMany({ _id: { $in: [...hashes] } }, { $set: { mark } });
    await this.chunks.updateMany({ files_id: { $in: [...hashes] } }, { $set: { mark } });
  }

  async deleteMarked(hashes: readonly string[], mark: string): Promise<BlobTotals> {
    const marked = { _id: { $in: [...hashes] }, mark };
    const files = await this.files.find(marked, { projection: { length: 1 } }).toArray();
    await this.files.deleteMany(marked);
    await this.chunks.deleteMany({ files_id: marked._id, mark });
    return { blobs: files.length, bytes: files.reduce((sum, { length }) => sum + length, 0) };
  }
}
