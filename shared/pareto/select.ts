import { leastOf, type Objectives } from "./front.ts";

/** Each objective scaled so that the items span 0 to 1. */
function normalised<Item>(items: readonly Item[], objectives: Objectives<Item>): number[][] {
  const vectors = items.map(objectives);
  const spans = (vectors[0] ?? []).map((_, axis) => {
    const values = vectors.map((vector) => vector[axis]).sort((first, second) => first - second);
    return { least: values[0], width: values[values.length - 1] - values[0] || 1 };
  });
  return vectors.map((vector) => vector.map((value, axis) => (value - spans[axis].least) / spans[axis].width));
}

/** The best compromise: in two objectives, the point farthest below the line between the front's ends. */
export function kneeOf<Item>(front: readonly Item[], objectives: Objectives<Item>): Item | undefined {
  const sums = normalised(front, objectives).map((vector) => vector.reduce((sum, value) => sum + value, 0));
  const knee = leastOf([...front.keys()], (index) => [sums[index]]);
  return knee === undefined ? undefined : front[knee];
}

/** `count` items: first those in `favoured`, then one at a time the item farthest from all chosen so far. */
export function spreadOrder<Item>(
  items: readonly Item[],
  objectives: Objectives<Item>,
  count: number,
  favoured: readonly Item[],
): Item[] {
  const vectors = normalised(items, objectives);
  const gaps = items.map(() => Number.POSITIVE_INFINITY);
  const waiting = [...new Set(favoured)].map((item) => items.indexOf(item)).filter((index) => index >= 0);
  return Array.from({ length: count }, (_, taken) => {
    const next = waiting[taken] ?? gaps.reduce((widest, gap, index) => (gap > gaps[widest] ? index : widest), 0);
    vectors.forEach((vector, index) => {
      gaps[index] = Math.min(gaps[index], Math.hypot(...vector.map((value, axis) => value - vectors[next][axis])));
    });
    gaps[next] = -1;
    return items[next];
  });
}

/** At most `count` items, in their given order and spread evenly, with those in `favoured` among them. */
export function thinned<Item>(
  items: readonly Item[],
  objectives: Objectives<Item>,
  count: number,
  favoured: readonly Item[],
): Item[] {
  if (items.length <= count) return [...items];
  const chosen = new Set(spreadOrder(items, objectives, count, favoured));
  return items.filter((item) => chosen.has(item));
}
