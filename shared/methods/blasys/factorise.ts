// Boolean matrix factorisation of a truth table: M is about B times C, with B the compressor and C the decompressor.
import { TUNING } from "./tuning.ts";

export const ALGEBRAS = ["or", "xor", "mixed"] as const;
export type Algebra = (typeof ALGEBRAS)[number];

/** A truth table with equal rows gathered: the factorisation treats them alike, and there are far fewer. */
export interface Matrix {
  /** Distinct; bit j is column j. */
  readonly rows: readonly number[];
  readonly counts: readonly number[];
  /** What a wrong entry costs, for each column. */
  readonly weights: readonly number[];
}

/** A column of the decompressor: the factors in `mask`, joined by one kind of gate. */
export interface Combination {
  readonly gate: "or" | "xor";
  readonly mask: number;
}

export interface Factorisation {
  readonly degree: number;
  /** For each row of the matrix, the factors' values as bits. */
  readonly codes: readonly number[];
  readonly columns: readonly Combination[];
  /** The weighted count of wrong entries. */
  readonly error: number;
}

/** One factorisation for each degree from 0 to one below the number of columns. */
export function factorise(matrix: Matrix, algebra: Algebra): Factorisation[] {
  const best: Factorisation[] = [];
  for (const candidates of associations(matrix)) {
    for (const found of asso(matrix, candidates)) {
      if (found.error < (best[found.degree]?.error ?? Infinity)) best[found.degree] = found;
    }
  }
  return algebra === "or" ? best : best.map((found) => recombine(matrix, found, algebra));
}

/** For each threshold that makes a difference, the candidate bases: the columns that mostly come with each column. */
function associations({ rows, counts, weights }: Matrix): number[][] {
  const countWith = (mask: number) =>
    rows.reduce((sum, row, at) => ((row & mask) === mask ? sum + counts[at] : sum), 0);
  const together = weights.map((_, first) => weights.map((_, second) => countWith((1 << first) | (1 << second))));
  const distinct = new Map<string, number[]>();
  for (const threshold of TUNING.factorisation.thresholds) {
    const bases = together.map((shared, column) =>
      shared.reduce(
        (base, count, other) => (count >= threshold * shared[column] && count > 0 ? base | (1 << other) : base),
        0,
      ),
    );
    distinct.set(String(bases), [...new Set(bases)]);
  }
  return [...distinct.values()];
}

/** ASSO: adds the base that covers the most, again and again, so that each degree extends the one before. */
function asso({ rows, counts, weights }: Matrix, candidates: readonly number[]): Factorisation[] {
  const weightOf = new Float64Array(2 ** weights.length);
  for (let mask = 1; mask < weightOf.length; mask++) {
    weightOf[mask] = weightOf[mask & (mask - 1)] + weights[31 - Math.clz32(mask & -mask)];
  }
  const covered = rows.map(() => 0);
  const gainAt = (base: number, at: number) => {
    const fresh = base & ~covered[at];
    return weightOf[fresh & rows[at]] - weightOf[fresh & ~rows[at]];
  };
  const gainOf = (base: number) => counts.reduce((sum, count, at) => sum + count * Math.max(0, gainAt(base, at)), 0);

  const codes = rows.map(() => 0);
  const masks = weights.map(() => 0);
  return weights.map((_, degree) => {
    if (degree > 0) {
      const gains = candidates.map(gainOf);
      const base = candidates[gains.indexOf(Math.max(...gains))];
      const factor = 1 << (degree - 1);
      for (let at = 0; at < rows.length; at++) {
        if (gainAt(base, at) <= 0) continue;
        codes[at] |= factor;
        covered[at] |= base;
      }
      for (let column = 0; column < masks.length; column++) if ((base >> column) & 1) masks[column] |= factor;
    }
    const error = rows.reduce((sum, row, at) => sum + counts[at] * weightOf[row ^ covered[at]], 0);
    return { degree, codes: [...codes], columns: masks.map((mask) => ({ gate: "or" as const, mask })), error };
  });
}

/** Keeps the compressor, and gives each column the best of all combinations of factors. */
function recombine(matrix: Matrix, { degree, codes }: Factorisation, algebra: "xor" | "mixed"): Factorisation {
  let error = 0;
  const columns = matrix.weights.map((weight, column) => {
    let best = { gate: "or" as Combination["gate"], mask: 0, wrong: Infinity };
    for (const gate of algebra === "xor" ? (["xor"] as const) : (["or", "xor"] as const)) {
      mismatches(matrix, codes, degree, column, gate).forEach((wrong, mask) => {
        const isBetter = wrong < best.wrong || (wrong === best.wrong && termsOf(mask) < termsOf(best.mask));
        if (isBetter) best = { gate, mask, wrong };
      });
    }
    error += weight * best.wrong;
    return { gate: best.gate, mask: best.mask };
  });
  return { degree, codes, columns, error };
}

const termsOf = (mask: number): number => (mask === 0 ? 0 : 1 + termsOf(mask & (mask - 1)));

/** The wrong entries of a column under every mask at once, by a Walsh transform for XOR and subset sums for OR. */
function mismatches(
  { rows, counts }: Matrix,
  codes: readonly number[],
  degree: number,
  column: number,
  gate: Combination["gate"],
): Float64Array {
  // For each code, how many more entries are wrong if it gives 0 than if it gives 1.
  const sums = new Float64Array(2 ** degree);
  let [ones, zeros] = [0, 0];
  rows.forEach((row, at) => {
    const isOne = (row >> column) & 1;
    sums[codes[at]] += isOne ? counts[at] : -counts[at];
    if (isOne) ones += counts[at];
    else zeros += counts[at];
  });
  for (let bit = 1; bit < sums.length; bit *= 2) {
    for (let low = 0; low < sums.length; low = (low + bit + 1) & ~bit) {
      const [without, within] = [sums[low], sums[low | bit]];
      sums[low] = without + within;
      sums[low | bit] = gate === "xor" ? without - within : without;
    }
  }
  return sums.map((sum) => (gate === "xor" ? (ones + zeros + sum) / 2 : zeros + sum));
}
