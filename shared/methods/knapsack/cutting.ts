// Rounds of cuts at a falling price of error.
import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import type { BudgetedLimit } from "../finish.ts";
import type { Problem } from "../method.ts";
import { bestBand } from "./bands.ts";
import { type Cut, cutOnce } from "./round.ts";
import { Sample } from "./sample.ts";
import { TUNING } from "./tuning.ts";
import { sizeOf, type Xag } from "./xag.ts";

export interface CuttingParams {
  readonly limits: readonly BudgetedLimit[];
  /** The first price, and whether a band is tried once the price has fallen to what it pays. */
  readonly price: number;
  readonly triesBand: boolean;
  /** In units of about a millisecond. */
  readonly work: number;
}

/** A graph on the way, with the price at which to go on from it. */
export interface Step extends Cut {
  readonly price: number;
}

function sampleSize({ limit: { metric, maxError }, exact }: Problem): number {
  const { wrongVectors, least, most, numericRarity } = TUNING.sample;
  const isCounted = metric === "er" || metric === "nhd";
  const rarity = isCounted ? 1 / (maxError * (metric === "nhd" ? Math.sqrt(exact.outputs.length) : 1)) : numericRarity;
  return PAGE_VECTORS * Math.ceil(clamp(wrongVectors * rarity, least, most) / PAGE_VECTORS);
}

/** The graph after each price, until the price is at its last or the work is spent. */
export function* cutAtFallingPrices(
  start: Xag,
  problem: Problem,
  params: CuttingParams,
  random: Random,
): Generator<Step> {
  const { limits, triesBand, work } = params;
  const { ceiling, rounds } = TUNING;
  const [pricing, check] = [0, 1].map(() => new Sample(problem, limits, sampleSize(problem), random.seed()));
  const [{ errorBudget }] = limits;
  let band = triesBand ? bestBand(start, problem, check, ceiling, random) : undefined;
  let cut: Cut = { xag: start, used: check.budgetUsedBy(start) };
  for (let { price } = params; ; ) {
    const next = price * TUNING.price.factor;
    const worthOf = ({ xag, used }: Cut) => sizeOf(xag) / sizeOf(start) + next * used;
    if (band && worthOf(band) < worthOf(cut)) [cut, band] = [band, undefined];
    for (const round of rounds) cut = cutOnce(cut, problem, pricing, check, { price, ceiling, errorBudget, ...round });
    price = next;
    yield { ...cut, price };
    if (price < TUNING.price.last || (pricing.work + check.work > work && !band)) return;
  }
}
