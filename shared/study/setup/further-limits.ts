// The limits that a user may add to a study's main one.
import { z } from "zod";
import type { ErrorLimit } from "../../error/metrics.ts";

const ceiling = z.number().nonnegative().optional();

export const furtherLimitFields = { maxBias: ceiling, maxVariance: ceiling, maxWce: ceiling };
/** As the flags `--keep-exact`, `--guaranteed` and `--hold-out`. */
export const guaranteeFields = {
  keepExact: z.string().optional(),
  guaranteed: z.boolean().optional(),
  holdOut: ceiling,
};
export type FurtherLimitOptions = z.infer<z.ZodObject<typeof furtherLimitFields>>;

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
