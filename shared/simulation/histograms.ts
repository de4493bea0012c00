// Operands that follow a user's histograms.
import type { Word } from "../circuit/circuit.ts";
import { aliasTableOf, type ShapedBits, wholeShares } from "./operand-distributions.ts";

export const MAX_HISTOGRAM_BITS = 16;

/** One operand, or several that were counted together and are read as one word. */
export interface CountedWord extends Word {
  /** For each bit pattern. They need not be whole, nor add up to anything. */
  readonly counts: readonly number[];
}

const tables = new WeakMap<CountedWord["counts"], Omit<ShapedBits, "bits">>();

/** The probabilities are the counts' own, so weighted errors are exact. Drawing follows each to within 2^-32. */
export function countedBitsOf({ bits, counts }: CountedWord): ShapedBits {
  let table = tables.get(counts);
  if (!table) {
    const total = counts.reduce((sum, count) => sum + count, 0);
    const probabilities = Float64Array.from(counts, (count) => count / total);
    table = { probabilities, aliasTable: aliasTableOf(wholeShares(probabilities)) };
    tables.set(counts, table);
  }
  return { bits, ...table };
}
