// The smallest exact circuit of a case, which shows how much of a saving is due to approximation.
import { type Case, circuitNameOf } from "./suites.ts";

/**
 * The fewest 6-input LUTs published for each EPFL circuit in lsils/benchmarks: from the 2026 round for those of the
 * suite `epfl-large-luts`, and from the 2024 round for the others.
 */
const LUT6_RECORDS: Readonly<Record<string, number>> = {
  adder: 129,
  arbiter: 261,
  bar: 512,
  cavlc: 49,
  ctrl: 25,
  dec: 264,
  div: 3085,
  hyp: 36507,
  i2c: 175,
  int2float: 18,
  log2: 5986,
  max: 511,
  mem_ctrl: 1694,
  multiplier: 4282,
  priority: 92,
  router: 18,
  sin: 994,
  sqrt: 2958,
  square: 2894,
  voter: 1145,
};

export interface BestExact {
  readonly area: number;
  readonly source: "search" | "record" | "baseline";
}

/** The same case with no error allowed, and all methods. Cases that differ only in their limits share it. */
export function exactCaseOf(item: Case): Case {
  const name = `exact ${circuitNameOf(item.circuit)}`;
  return { ...item, name, metric: "er", bound: 0, flags: [] };
}

/** `searchedArea` is the result of `exactCaseOf`, if that ran. Records take no account of delay. */
export function bestExactOf(item: Case, baselineArea: number, searchedArea = Number.POSITIVE_INFINITY): BestExact {
  const hasRecord =
    item.circuit.startsWith("circuits/epfl/") && item.target === "lut6" && !item.holdsDelay && !item.max_depth;
  const record = hasRecord ? LUT6_RECORDS[circuitNameOf(item.circuit)] : undefined;
  const known: BestExact[] = [
    { area: searchedArea, source: "search" },
    { area: record ?? Number.POSITIVE_INFINITY, source: "record" },
    { area: baselineArea, source: "baseline" },
  ];
  return known.reduce((best, other) => (other.area < best.area ? other : best));
}
