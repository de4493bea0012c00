import { Binary, type Collection, type Db, ObjectId } from "mongodb";

const CHUNK_BYTES = 2 ** 20;

interface ChunkDocument {
  /** The prefix of a study and a kind, the id of the write, and the chunk's number. */
  _id: string;
  write: string;
  chunks: number;
  data: Binary;
}

/** A name has no control characters, so these keys sort by study, and the id is the only index that is needed. */
const prefixOf = (...parts: string[]) => `${parts.join("\n")}\n`;
const startingWith = (prefix: string) => ({ $gte: prefix, $lt: `${prefix.slice(0, -1)}\v` });

/** A snapshot may be larger than a document. The old one's chunks are removed once the new one is whole. */
export class SnapshotCollection {
  private readonly chunks: Collection<ChunkDocument>;

  constructor(database: Db) {
    this.chunks = database.collection("snapshots");
  }

  async replace(study: string, kind: string, bytes: Uint8Array): Promise<void> {
    const prefix = prefixOf(study, kind);
    const write = new ObjectId().toHexString();
    const chunks = Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES));
    for (let index = 0; index < chunks; index++) {
      const data = new Binary(bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES));
      await this.chunks.insertOne({ _id: `${prefix}${write} ${String(index).padStart(6, "0")}`, write, chunks, data });
    }
    // Only earlier writes, so that two at once do not remove each other.
    await this.chunks.deleteMany({ _id: { $gte: prefix, $lt: prefix + write } });
  }

  /** The newest that is whole. */
  async read(study: string, kind: string): Promise<Uint8Array | undefined> {
    const all = await this.chunks
      .find({ _id: startingWith(prefixOf(study, kind)) })
      .sort({ _id: 1 })
      .toArray();
    const chunksOf = (write: string) => all.filter((chunk) => chunk.write === write);
    const whole = all.findLast(({ write, chunks }) => chunksOf(write).length === chunks);
    return whole && Buffer.concat(chunksOf(whole.write).map(({ data }) => data.value()));
  }

  async delete(study: string): Promise<void> {
    await this.chunks.deleteMany({ _id: startingWith(prefixOf(study)) });
  }
}
