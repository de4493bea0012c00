import type { Random } from "../../base/random.ts";

/** A point of the front, its error as a share of the limit. */
export interface Step {
  readonly share: number;
  readonly cost: number;
}

/** How far below the least error on the front a target may lie. */
const REACH = 8;
/** Errors further below the limit are of no interest, and take too many vectors. */
const LEAST_SHARE = 1e-5;

/** A share of the limit to aim at, drawn from the gaps of the front by how much cost and how many octaves they span. */
export function drawShare(front: readonly Step[], random: Random): number {
  const steps = [...front, { share: 1, cost: front[front.length - 1].cost }];
  const gaps = steps.slice(1).map((upper, index) => {
    const lower = steps[index];
    const from = Math.max(lower.share || upper.share / REACH, LEAST_SHARE);
    const octaves = Math.max(0, Math.log2(upper.share / from));
    const fall = (lower.cost - upper.cost) / (steps[0].cost || 1);
    // Part of the first fall needs no error at all, and must not draw the targets ever lower.
    const weight = lower.share === 0 ? Math.min(fall, 0.2) * Math.sqrt(upper.share ** 0.25) : fall;
    return { from, octaves, weight: Math.min(octaves, 2) * (weight + 0.05 * (upper.share - from)) + 1e-9 };
  });
  let mark = random.float() * gaps.reduce((sum, gap) => sum + gap.weight, 0);
  for (const { from, octaves, weight } of gaps) {
    mark -= weight;
    if (mark <= 0) return Math.min(1, from * 2 ** (octaves * (0.2 + 0.6 * random.float())));
  }
  return 1;
}
