import type { AdderError } from "./adder-model.ts";
import { repeated } from "./error-distribution.ts";

export type ChainError = Omit<AdderError, "er" | "med"> & Partial<Pick<AdderError, "er" | "med">>;

/** Whether errors can offset each other in a chain. Its `er` and `med` then need the adder's whole distribution. */
export function canCancel({ least, most }: AdderError): boolean {
  return least < 0n && most > 0n;
}

/** The summed error of `count` such adders, taken as independent. */
export function chainError(one: AdderError, count: number): ChainError {
  if (count === 1) return one;
  const distribution = one.distribution && repeated(one.distribution, count);
  const always = {
    mse: count * one.mse + count * (count - 1) * one.bias ** 2,
    bias: count * one.bias,
    least: BigInt(count) * one.least,
    most: BigInt(count) * one.most,
    distribution,
  };
  if (!canCancel(one)) {
    return { er: -Math.expm1(count * Math.log1p(-Math.min(1, one.er))), med: count * one.med, ...always };
  }
  if (!distribution) return always;
  let med = 0;
  for (const [error, probability] of distribution) med += Math.abs(Number(error)) * probability;
  return { er: 1 - (distribution.get(0n) ?? 0), med, ...always };
}
