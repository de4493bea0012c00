/** Every order of the numbers below `size`, the rising one first. */
export function permutations(size: number): number[][] {
  if (size === 0) return [[]];
  return permutations(size - 1).flatMap((shorter) =>
    Array.from({ length: size }, (_, place) => shorter.toSpliced(size - 1 - place, 0, size - 1)),
  );
}
