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

export function frontOf<Item>(items: Iterable<Item>, objectives: Objectives<Item>): Item[] {
  const front = new Front(objectives);
  for (const item of items) front.add(item);
  return front.items;
}

/** The item that comes first by the first objective, with the later ones breaking ties. */
export function leastOf<Item>(items: readonly Item[], objectives: Objectives<Item>): Item | undefined {
  if (items.length === 0) return undefined;
  return items.reduce((least, item) => (compare(objectives(item), objectives(least)) < 0 ? item : least));
}
