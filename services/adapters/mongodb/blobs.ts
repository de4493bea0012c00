import { Binary, type Collection, type Db } from "mongodb";
import { contentHash } from "../../../shared/base/hash.ts";
import type { Blobs } from "../../../shared/study/records/store.ts";
import { insertNew } from "./writes.ts";

const CHUNK_BYTES = 255 * 1024;
const BATCH_BYTES = 2 ** 20;

interface FileDocument {
  _id: string;
  filename: string;
  length: number;
  chunkSize: number;
  uploadDate: Date;
}

interface ChunkDocument {
  files_id: string;
  n: number;
  data: Binary;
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

  async add(blobs: Blobs): Promise<void> {
    if (blobs.size === 0) return;
    const chunks = [...blobs].flatMap(([hash, bytes]) =>
      Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, n) => ({
        files_id: hash,
        n,
        data: new Binary(bytes.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES)),
      })),
    );
    for (const batch of batchesOf(chunks)) await insertNew(this.chunks, batch);
    const common = { chunkSize: CHUNK_BYTES, uploadDate: new Date() };
    const files = [...blobs].map(([hash, { length }]) => ({ _id: hash, filename: hash, length, ...common }));
    await insertNew(this.files, files);
  }

  async read(hash: string): Promise<Uint8Array | undefined> {
    const chunks = await this.chunks.find({ files_id: hash }).sort({ n: 1 }).toArray();
    const bytes = new Uint8Array(Buffer.concat(chunks.map(({ data }) => data.value())));
    if (chunks.length === 0) return (await this.files.findOne({ _id: hash, length: 0 })) ? bytes : undefined;
    // The hash shows whether all the chunks are there, which saves reading the file's document.
    return contentHash(bytes) === hash ? bytes : undefined;
  }
}
