// The power of a whole datapath is not the sum over its units: one's constant bits simplify the next, and its unread
// bits cost nothing. The difference is learnt from the designs that were mapped, by ridge regression.

import { z } from "zod";
import { TUNING } from "./tuning.ts";

export const measurementSchema = z.object({
  genes: z.array(z.int()).readonly(),
  unitPower: z.number(),
  power: z.number(),
});
export type MeasuredDesign = z.infer<typeof measurementSchema>;

/** Corrects a sum over units. There is a weight for each choice of operators at each of `pairs` of sites. */
export function fitPower(measured: readonly MeasuredDesign[], pairs: readonly (readonly [number, number])[]) {
  const total = (read: (design: MeasuredDesign) => number) => measured.reduce((sum, design) => sum + read(design), 0);
  const scale = total(({ power }) => power) / total(({ unitPower }) => unitPower) || 1;
  const weights = pairs.map(() => new Map<number, number>());
  const choiceAt = (genes: readonly number[], pair: number) => genes[pairs[pair][0]] * 2 ** 15 + genes[pairs[pair][1]];
  const predict = (genes: readonly number[], unitPower: number) =>
    weights.reduce((sum, byChoice, pair) => sum + (byChoice.get(choiceAt(genes, pair)) ?? 0), scale * unitPower);

  // Coordinate descent on the dual problem, which has one variable for each design.
  const duals = measured.map(() => 0);
  for (let pass = 0; pass < TUNING.powerModel.passes; pass++) {
    measured.forEach(({ genes, unitPower, power }, design) => {
      const step =
        (power - predict(genes, unitPower) - TUNING.powerModel.ridge * duals[design]) /
        (pairs.length + TUNING.powerModel.ridge);
      duals[design] += step;
      for (const [pair, byChoice] of weights.entries()) {
        byChoice.set(choiceAt(genes, pair), (byChoice.get(choiceAt(genes, pair)) ?? 0) + step);
      }
    });
  }
  return predict;
}
