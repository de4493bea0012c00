/** The probability of each error value. */
export type ErrorDistribution = Map<bigint, number>;

export const MAX_ERROR_VALUES = 2 ** 16;
/** Bounds one convolution to a second or so. */
const MAX_PAIRS = 2 ** 23;

export function addShifted(into: ErrorDistribution, from: ErrorDistribution, shift: bigint, weight: number): void {
  for (const [error, probability] of from) {
    const moved = error + shift;
    into.set(moved, (into.get(moved) ?? 0) + probability * weight);
  }
}

function convolve(left: ErrorDistribution, right: ErrorDistribution): ErrorDistribution | undefined {
  if (left.size * right.size > MAX_PAIRS) return undefined;
  const sum: ErrorDistribution = new Map();
  for (const [error, probability] of right) {
    addShifted(sum, left, error, probability);
    if (sum.size > MAX_ERROR_VALUES) return undefined;
  }
  return sum;
}

/** The distribution of the sum of `count` independent errors, unless it is too large. */
export function repeated(one: ErrorDistribution, count: number): ErrorDistribution | undefined {
  if (count === 1) return one;
  const half = repeated(one, Math.floor(count / 2));
  const even = half && convolve(half, half);
  return even && count % 2 === 1 ? convolve(even, one) : even;
}
