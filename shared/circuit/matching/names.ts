// Names as different tools write them, and the words that they form.

/** Tools write `a[3]` also as `a_3`, `a_3_` or `A(3)`. */
export function plainName(name: string): string {
  return name
    .toLowerCase()
    .replace(/[[(<_](\d+)[\])>_]?(?=[[(<_]|$)/g, "_$1")
    .replace(/_+(\d+)$/, "$1");
}

export interface NamedWord {
  readonly name: string;
  readonly key: string;
  /** Positions in the list of names, the least significant first. */
  readonly bits: readonly number[];
}

/** Bits with one stem and an unbroken run of numbers are a word; any other stands alone. In the order of first bits. */
export function wordsOfNames(names: readonly string[], positions: Iterable<number> = names.keys()): NamedWord[] {
  const stems = new Map<string, { position: number; rank: number }[]>();
  for (const position of positions) {
    const [, stem, digits] = /^(.*\D|)(\d*)$/s.exec(plainName(names[position])) ?? [];
    const bit = { position, rank: digits ? Number(digits) : Number.NaN };
    if (!stems.get(stem)?.push(bit)) stems.set(stem, [bit]);
  }
  const words = [...stems].flatMap(([key, bits]) => {
    const ranked = bits.toSorted((left, right) => left.rank - right.rank);
    if (bits.length > 1 && ranked.every(({ rank }, at) => rank === ranked[0].rank + at)) {
      const name = names[bits[0].position].replace(/[[(<_]?\d+[\])>_]?$/, "");
      return { name, key, bits: ranked.map(({ position }) => position), first: bits[0].position };
    }
    return bits.map(({ position }) => ({
      name: names[position],
      key: plainName(names[position]),
      bits: [position],
      first: position,
    }));
  });
  return words.sort((left, right) => left.first - right.first);
}

export function groupedBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
