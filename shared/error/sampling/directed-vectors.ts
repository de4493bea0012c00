// Vectors that a random sample lacks and on which arithmetic goes wrong: extremes, wraps and long carries.
import { Random } from "../../base/random.ts";
import type { Word } from "../../circuit/circuit.ts";
import { type InputRows, type Page, vectorSource } from "../../simulation/vectors.ts";

/** The chance that a pattern covers a whole operand, and that all operands get the same one. */
const CHANCES = { whole: 0.25, alike: 0.125 };

/** A bit of an operand, from its place below the top and the same bit of another operand. Undefined leaves it random. */
type Pattern = (isTop: boolean, other: number) => number | undefined;

const PATTERNS: readonly Pattern[] = [
  () => undefined,
  () => 0,
  () => -1,
  // The ends of a signed range.
  (isTop) => (isTop ? 0 : -1),
  (isTop) => (isTop ? -1 : 0),
  // A difference near 0, and a carry that runs all the way.
  (_, other) => other,
  (_, other) => ~other,
];

/** Pages of mostly 0s and of mostly 1s take turns with pages whose operands have patterns in their upper bits. */
export function* directedPages(
  { inputs, vectors }: InputRows,
  operands: readonly Word[],
  { pages, seed }: { readonly pages: number; readonly seed: number },
): Generator<Page> {
  const random = new Random(seed);
  const source = vectorSource({ kind: "uniform" }, random.seed());
  const numbers = operands.filter(({ bits }) => bits.length > 1);
  const masks = inputs.map((row) => row.slice());
  for (let page = 0, skewed = 0; page < pages; page++) {
    source.fill(inputs);
    if (page % 2 === 1 && numbers.length > 0) {
      for (let at = 0; at < vectors / 32; at++) writePatterns(inputs, at, numbers, random);
    } else {
      const towardsOne = skewed % 2 === 1;
      for (let round = (skewed++ >> 1) % 4; round > 0; round--) {
        source.fill(masks);
        for (const [input, row] of inputs.entries()) {
          const mask = masks[input];
          for (let at = 0; at < row.length; at++) row[at] = towardsOne ? row[at] | mask[at] : row[at] & mask[at];
        }
      }
    }
    yield { count: vectors };
  }
}

/** Into one element of the rows, whose 32 vectors differ in the bits that stay random. */
export function writePatterns(
  rows: readonly Uint32Array[],
  at: number,
  operands: readonly Word[],
  random: Random,
): void {
  const common = random.chance(CHANCES.alike) ? random.pick(PATTERNS) : undefined;
  for (const { bits } of operands) {
    const pattern = common ?? random.pick(PATTERNS);
    const other = random.pick(operands).bits;
    for (let bit = random.chance(CHANCES.whole) ? 0 : random.below(bits.length); bit < bits.length; bit++) {
      const row = rows[bits[bit]];
      row[at] = pattern(bit === bits.length - 1, rows[other[Math.min(bit, other.length - 1)]][at]) ?? row[at];
    }
  }
}
