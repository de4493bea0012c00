/** An item's objectives. All are minimised. */
export type Objectives<Item> = (item: Item) => readonly number[];

/** Whether `first` is no worse than `second` in any objective. */
function covers(first: readonly number[], second: readonly number[]): boolean {
  for (let axis = 0; axis < first.length; axis++) if (first[axis] > second[axis]) return false;
  return true;
}

function compare(first: readonly number[], second: readonly number[]): number {
  const axis = first.findIndex((value, index) => value !== second[index]);
  return axis < 0 ? 0 : first[axis] - second[axis];
}

/** The items that no other dominates, kept up to date as items arrive. Of equal items, the first stays. */
export class Front<Item> {
  private members: { readonly item: Item; readonly values: readonly number[] }[] = [];
  private readonly objectives: Objectives<Item>;

  constructor(objectives: Objectives<Item>) {
    this.objectives = objectives;
  }

  /** Says whether the item joined the front. */
  add(item: Item): boolean {
    const values = this.objectives(item);
    if (this.members.some((member) => covers(member.values, values))) return false;
    this.members = this.members.filter((member) => !covers(values, member.values));
    const next = this.members.findIndex((member) => compare(member.values, values) > 0);
    this.members.splice(next < 0 ? this.members.length : next, 0, { item, values });
    return true;
  }

  /** By the first objective, then the second, and so on. */
  get items(): Item[] {
    return this.members.map((member) => member.item);
  }
}

/** Items sorted once, for the fronts of many subsets. In this order no item can dominate an earlier one. */
export class FrontIndex<Item> {
  private readonly sorted: readonly { readonly item: Item; readonly values: readonly number[] }[];

  constructor(items: Iterable<Item>, objectives: Objectives<Item>) {
    this.sorted = Array.from(items, (item) => ({ item, values: objectives(item) })).sort((first, second) =>
      compare(first.values, second.values),
    );
  }

  /** All of them, in the order of every front. */
  get items(): Item[] {
    return this.sorted.map(({ item }) => item);
  }

  frontWhere(isAllowed: (item: Item) => boolean): Item[] {
    const front: Item[] = [];
    const kept: (readonly number[])[] = [];
    for (const { item, values } of this.sorted) {
      if (!isAllowed(item)) continue;
      // The latest are the likeliest to cover it, and in two objectives only the very last can.
      const earliest = values.length <= 2 ? Math.max(0, kept.length - 1) : 0;
      let rival = kept.length - 1;
      while (rival >= earliest && !covers(kept[rival], values)) rival--;
      if (rival >= earliest) continue;
      front.push(item);
      kept.push(values);
    }
    return front;
  }
}

export function frontOf<Item>(items: Iterable<Item>, objectives: Objectives<Item>): Item[] {
  return new FrontIndex(items, objectives).frontWhere(() => true);
}

/** The item that comes first by the first objective, with the later ones breaking ties. */
export function leastOf<Item>(items: readonly Item[], objectives: Objectives<Item>): Item | undefined {
  if (items.length === 0) return undefined;
  return items.reduce((least, item) => (compare(objectives(item), objectives(least)) < 0 ? item : least));
}
