import type { Random } from "../../../base/random.ts";
import type { ErrorLimit } from "../../../error/metrics.ts";
import { TUNING } from "../tuning.ts";

/** A point of the front, its error as a share of the limit. */
export interface FrontPoint {
  readonly share: number;
  readonly cost: number;
}

/** Smaller errors are of no interest, or take too many vectors. Those counted in units reach down to the last bit. */
export function leastShareOf({ metric, maxError }: ErrorLimit): number {
  if (metric === "er" || metric === "nhd" || metric === "bias") return 1 / 128;
  if (metric === "nmed" || metric === "mred") return 1 / 4096;
  return Math.min((metric === "wce" ? 1 : 0.05) / maxError, 1 / 2);
}

/** A share of the limit to aim at, drawn from the gaps of the front by how much cost and how many octaves they span. */
export function drawShare(front: readonly FrontPoint[], leastShare: number, random: Random): number {
  const steps = [...front, { share: 1, cost: front[front.length - 1].cost }];
  const gaps = steps.slice(1).map((upper, index) => {
    const lower = steps[index];
    const from = Math.max(lower.share, leastShare);
    const octaves = Math.max(0, Math.log2(upper.share / from));
    const fall =
      ((lower.cost - upper.cost) / (steps[0].cost || 1)) * (lower.share === 0 ? TUNING.frontTargets.firstGapWeight : 1);
    const emptiness =
      TUNING.frontTargets.gapWeight.octave * octaves + TUNING.frontTargets.gapWeight.range * (upper.share - from);
    return { from, octaves, weight: Math.min(octaves, 1) * (fall + emptiness) };
  });
  let mark = random.float() * gaps.reduce((sum, gap) => sum + gap.weight, 0);
  for (const { from, octaves, weight } of gaps) {
    mark -= weight;
    if (mark < 0) return from * 2 ** (octaves * (0.2 + 0.6 * random.float()));
  }
  return 1;
}
