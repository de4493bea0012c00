import { type Collection, type Document, MongoBulkWriteError, type OptionalUnlessRequiredId } from "mongodb";

const DUPLICATE_KEY = 11000;

/** The places in a bulk write that met a unique index. Any other failure is thrown on. */
export function duplicatesIn(error: unknown): number[] {
  if (!(error instanceof MongoBulkWriteError)) throw error;
  const failures = [error.writeErrors].flat();
  const isOnlyDuplicates = failures.length > 0 && failures.every(({ code }) => code === DUPLICATE_KEY);
  if (!isOnlyDuplicates || error.result.getWriteConcernError()) throw error;
  return failures.map(({ index }) => index);
}

/** Says of each document whether it was new. */
export async function insertNew<Shape extends Document>(
  collection: Collection<Shape>,
  documents: OptionalUnlessRequiredId<Shape>[],
): Promise<boolean[]> {
  const known = new Set(await collection.insertMany(documents, { ordered: false }).then(() => [], duplicatesIn));
  return documents.map((_, index) => !known.has(index));
}
