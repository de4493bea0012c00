// Made-up pictures of digits: seven segments on a small grid, shifted, dimmed and with noise.
import type { Random } from "../../shared/base/random.ts";

const SIDE = 10;
export const PIXELS = SIDE * SIDE;
export const CLASSES = 10;

/** Left, top, right and bottom of the segments a to g. */
const SEGMENTS = [
  [0, 0, 4, 0],
  [4, 0, 4, 3],
  [4, 3, 4, 6],
  [0, 6, 4, 6],
  [0, 3, 0, 6],
  [0, 0, 0, 3],
  [0, 3, 4, 3],
];
const LIT = ["abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc", "abcdefg", "abcdfg"];
const NOISE = 0.35;

export interface Example {
  /** From 0 to 1. */
  readonly pixels: Float64Array;
  readonly label: number;
}

export function drawDigit(random: Random): Example {
  const label = random.below(CLASSES);
  const [across, down] = [1 + random.below(4), random.below(4)];
  const pixels = Float64Array.from({ length: PIXELS }, () => NOISE * random.float() ** 3);
  for (const letter of LIT[label]) {
    const [left, top, right, bottom] = SEGMENTS["abcdefg".indexOf(letter)];
    const brightness = 0.4 + 0.6 * random.float();
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) pixels[(y + down) * SIDE + x + across] = brightness;
    }
  }
  return { pixels, label };
}
