// The limits that a user may add to a study's main one.
import type { ErrorLimit } from "../../error/metrics.ts";

export interface FurtherLimitOptions {
  readonly maxBias?: number;
  readonly maxVariance?: number;
  readonly maxWce?: number;
}

/** `wce` comes last, as its proof is the costliest and is not tried once another limit has failed. */
export function furtherLimitsOf(options: FurtherLimitOptions & { confidence: number }): ErrorLimit[] {
  const { maxBias, maxVariance, maxWce, confidence } = options;
  const given = [
    ["bias", maxBias],
    ["variance", maxVariance],
    ["wce", maxWce],
  ] as const;
  return given.flatMap(([metric, maxError]) => (maxError === undefined ? [] : { metric, maxError, confidence }));
}
