// Removes the blobs that no record names, while studies run. There are no transactions, so it works in two passes:
// blobs that seem unnamed are marked, and after a pause those that are still marked and still unnamed are deleted.
// A writer adds its blobs before its record, which takes their mark off; `writeWithBlobs` covers one that is slow.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Study } from "../records/records.ts";
import { type BlobTotals, MARK_TO_DELETE_MS, type Store } from "../records/store.ts";

const BATCH_SIZE = 500;

/** Whatever looks like a hash counts, so no method has to say what its parameters and reports mean. */
export const hashesIn = (text: string): string[] => text.match(/[0-9a-f]{64}/g) ?? [];

/** Millions of hashes fit in memory as numbers. A clash of 52 bits only keeps a blob too long. */
const digestOf = (hash: string) => Number.parseInt(hash.slice(0, 13), 16);

export async function collectGarbage(store: Store): Promise<BlobTotals> {
  const mark = randomUUID();
  const marked: string[][] = [];
  const seemNamed = await namedBlobs(store);
  for await (const page of store.blobHashes()) {
    const unnamed = page.filter((hash) => !seemNamed.has(digestOf(hash)));
    for (let first = 0; first < unnamed.length; first += BATCH_SIZE) {
      marked.push(unnamed.slice(first, first + BATCH_SIZE));
      await store.markBlobs(marked[marked.length - 1], mark);
    }
  }
  const totals = { blobs: 0, bytes: 0 };
  if (marked.length === 0) return totals;
  await sleep(MARK_TO_DELETE_MS);
  const named = await namedBlobs(store);
  for (const batch of marked) {
    const unnamed = batch.filter((hash) => !named.has(digestOf(hash)));
    const { blobs, bytes } = await store.deleteMarkedBlobs(unnamed, mark);
    totals.blobs += blobs;
    totals.bytes += bytes;
    await new Promise(setImmediate);
  }
  return totals;
}

/** Up to its compaction, a study's results name nothing: the list that the compaction kept stands for them. */
async function namedBlobs(store: Store): Promise<Set<number>> {
  const named = new Set<number>();
  const add = (text: string) => {
    for (const hash of hashesIn(text)) named.add(digestOf(hash));
  };
  const compacted = new Map<string, Study>();
  const before = await store.studies();
  for (const study of before) {
    const kept = study.compaction && (await store.blob(study.compaction.kept));
    if (!kept) continue;
    add(Buffer.from(kept).toString());
    compacted.set(study.name, study);
  }
  for await (const page of store.rawRecords()) {
    for (const { study, sequence = Number.POSITIVE_INFINITY, text } of page) {
      if (sequence > (compacted.get(study)?.compaction?.sequence ?? 0)) add(text);
    }
  }
  const isReplaced = ({ name, createdAt }: Study) => (compacted.get(name)?.createdAt ?? createdAt) !== createdAt;
  // The jobs of a study that was renamed meanwhile may have moved behind the scan.
  const stood = new Set(before.map(({ name, createdAt }) => `${createdAt} ${name}`));
  const ages = new Set(before.map(({ createdAt }) => createdAt));
  const isRenamed = ({ name, createdAt }: Study) => ages.has(createdAt) && !stood.has(`${createdAt} ${name}`);
  return (await store.studies()).some((study) => isReplaced(study) || isRenamed(study)) ? namedBlobs(store) : named;
}
