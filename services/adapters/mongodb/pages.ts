import type { Collection, Document, Filter, WithId } from "mongodb";

const PAGE_SIZE = 1000;

/**
 * A whole collection in the order of an indexed text field. Each page is a query of its own, so no cursor times out
 * while the caller works. Of documents with equal keys, some may be left out.
 */
export async function* pagesOf<Shape extends Document>(
  collection: Collection<Shape>,
  key: keyof Shape & string,
  projection?: Document,
): AsyncGenerator<WithId<Shape>[]> {
  for (let last = ""; ; ) {
    const filter = { [key]: { $gt: last } } as Filter<Shape>;
    const page = await collection.find(filter, { projection, sort: [[key, 1]], limit: PAGE_SIZE }).toArray();
    if (page.length === 0) return;
    yield page;
    last = (page[page.length - 1] as Document)[key];
  }
}
