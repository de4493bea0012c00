import type { LookupTable } from "./cell-library.ts";

export function constantTable(value: number): LookupTable {
  return { slews: [0], loads: [0], values: [value] };
}

/** Bilinear between the table's points, and continued in straight lines beyond them. */
export function lookUp({ slews, loads, values }: LookupTable, slew: number, load: number): number {
  const row = segmentOf(slews, slew);
  const column = segmentOf(loads, load);
  const along = (start: number) => {
    if (loads.length === 1) return values[start];
    const share = (load - loads[column]) / (loads[column + 1] - loads[column]);
    return values[start] + share * (values[start + 1] - values[start]);
  };
  const low = along(row * loads.length + column);
  if (slews.length === 1) return low;
  const high = along((row + 1) * loads.length + column);
  return low + ((slew - slews[row]) / (slews[row + 1] - slews[row])) * (high - low);
}

function segmentOf(axis: readonly number[], value: number): number {
  let segment = 0;
  while (segment < axis.length - 2 && value > axis[segment + 1]) segment++;
  return segment;
}
