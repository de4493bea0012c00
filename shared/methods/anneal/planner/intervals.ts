import type { Random } from "../../../base/random.ts";
import type { Interval } from "../regions/layout.ts";

/**
 * An interval of about this length that overlaps none of the busy ones, or nothing if there is no room for half of it.
 * It adjoins a busy one or an end, which leaves the widest gaps, and follows `cursor`, so that all gates get turns.
 */
export function freeInterval(
  busy: readonly Interval[],
  length: number,
  cursor: number,
  random: Random,
): Interval | undefined {
  const ends = [[0, 0], ...busy.toSorted(([left], [right]) => left - right), [1, 1]];
  const gaps = ends.slice(1).map(([to], at): Interval => [ends[at][1], to]);
  const isWide = ([from, to]: Interval) => to - from >= length / 2;
  const ahead = gaps.map(([from, to]): Interval => [Math.max(from, cursor), to]);
  const gap = ahead.find(isWide) ?? gaps.find(isWide);
  if (!gap) return undefined;
  const [from, to] = gap;
  const end = from + length * (0.7 + 0.6 * random.float());
  return [from, end > to - length / 2 ? to : end];
}
