export function sumOf(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** Where the bounds cross, `most` wins. */
export const clamp = (value: number, least: number, most: number) => Math.min(Math.max(value, least), most);
