// One-sided upper confidence bounds. `risk` is the chance that a bound falls below the true mean.
import { createRequire } from "node:module";

interface JStat {
  gammaln(value: number): number;
  normal: { inv(probability: number, mean: number, deviation: number): number };
}

const jStat: JStat = createRequire(import.meta.url)("jstat");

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

/** Maurer and Pontil's empirical Bernstein bound. It holds for every distribution on an interval of length `range`. */
export function bernsteinBound({ count, mean, variance }: Sample, range: number, risk: number): number {
  const logRisk = Math.log(2 / risk);
  return mean + Math.sqrt((2 * variance * logRisk) / count) + (7 * range * logRisk) / (3 * (count - 1));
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
