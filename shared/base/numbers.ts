export function sumOf(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** Where the bounds cross, `most` wins. */
export const clamp = (value: number, least: number, most: number) => Math.min(Math.max(value, least), most);

export const bitLength = (value: bigint) => (value > 0n ? value.toString(2).length : 0);

/** Of integers that are not negative. */
export function largestInteger(values: readonly bigint[]): bigint {
  let most = 0n;
  for (const value of values) if (value > most) most = value;
  return most;
}
