// One-sided upper confidence bounds. `risk` is the chance that a bound falls below the true mean.
/// <reference path="./jstat.d.ts" />
import jStat from "jstat";
import { clamp } from "../../base/numbers.ts";

/** Independent draws of one quantity. */
export interface Sample {
  readonly count: number;
  readonly mean: number;
  readonly variance: number;
  /** The greatest magnitude seen. */
  readonly largest: number;
}

/** The number of standard deviations that a normal variable exceeds with this chance. */
export function normalScore(risk: number): number {
  return -jStat.normal.inv(risk, 0, 1);
}

/** Clopper and Pearson's bound on a probability. Bisection, as jStat's beta quantile fails at millions of draws. */
export function binomialBound(hits: number, count: number, risk: number): number {
  let [low, high] = [hits / count, 1];
  while (high - low > 1e-9 * high) {
    const middle = (low + high) / 2;
    if (chanceOfAtMost(hits, count, middle) > risk) low = middle;
    else high = middle;
  }
  return high;
}

/** For a probability above hits / count, where the terms only shrink. */
function chanceOfAtMost(hits: number, count: number, probability: number): number {
  const logChoices = jStat.gammaln(count + 1) - jStat.gammaln(hits + 1) - jStat.gammaln(count - hits + 1);
  let term = Math.exp(logChoices + hits * Math.log(probability) + (count - hits) * Math.log1p(-probability));
  let sum = 0;
  for (let fewer = hits; term > 1e-12 * sum; fewer--) {
    sum += term;
    term *= (fewer * (1 - probability)) / ((count - fewer + 1) * probability);
  }
  return sum;
}

/** Each bet stakes half of the one before. */
const BETS = 40;
const LARGEST_BET = 0.99;

/**
 * A betting bound (Waudby-Smith and Ramdas, 2024), for every distribution on an interval of length `range`. Against a
 * candidate mean m, the capital of a bet b is the product of 1 + b (m - x) / range over the draws x. At the true mean
 * a mix of such capitals is a martingale, which reaches 1 / risk with at most that chance, however often one looks.
 */
export function bettingBound(sample: Sample, range: number, risk: number): number {
  if (range === 0) return 0;
  const { count } = sample;
  const [mean, largest, deviation] = [sample.mean, sample.largest, Math.sqrt(sample.variance)].map((x) => x / range);
  const isRejected = (gap: number) => {
    let capital = 0;
    for (let index = 0; index < BETS; index++) {
      const bet = LARGEST_BET * 2 ** -index;
      // For y no less than the worst loss, log(1 + y) >= y - curvature * y^2, so the moments bound the product.
      const worst = bet * clamp(mean + gap - largest, -1, 0);
      const curvature = worst > -1e-3 ? 0.501 : (worst - Math.log1p(worst)) / worst ** 2;
      const logCapital = count * (bet * gap - curvature * bet ** 2 * (deviation ** 2 + gap ** 2));
      capital += Math.exp(logCapital) / ((index + 1) * (index + 2));
    }
    return capital >= 1 / risk;
  };
  let [low, high] = [0, 1];
  while (high - low > 1e-4 * high) {
    const middle = (low + high) / 2;
    if (isRejected(middle)) high = middle;
    else low = middle;
  }
  return sample.mean + high * range;
}

/**
 * Student's bound, widened for skew. Alone it fails when a few large errors make up the mean, so the last term allows
 * for as many more of the largest as a sample can miss.
 */
export function studentBound({ count, mean, variance, largest }: Sample, risk: number): number {
  const score = normalScore(risk);
  const quantile = score + (score ** 3 + score) / (4 * (count - 1));
  return mean + quantile * Math.sqrt(variance / count) + (largest * Math.log(1 / risk)) / count;
}

export const standardError = ({ variance, count }: Sample) => Math.sqrt(variance / count);

/** A candidate is given up when its estimate is this many standard errors above the limit. */
const REJECTION_SCORE = 3;

export const isClearlyAbove = (samples: readonly Sample[], limit: number) =>
  samples.some((sample) => sample.mean - REJECTION_SCORE * standardError(sample) > limit);
