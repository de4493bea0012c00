// How any method stores other versions of a part, for the merge step to choose from.

import { z } from "zod";
import { decodeNetwork, encodeNetwork } from "../formats/network-codec.ts";
import type { Replacement } from "../partition/part.ts";
import { keepJson, readJson } from "./json-artifacts.ts";
import type { JobContext, Point } from "./method.ts";
import { type VariantSet, variantSetSchema } from "./variant-set.ts";

/** Its network is mapped to the study's target. Both figures are of the whole base with only this part replaced. */
export interface Variant extends Replacement {
  /** The area saved. */
  readonly gain: number;
  /** In the study's metric, against the exact circuit. An estimate will do: the merge step measures again. */
  readonly error: number;
}

const signals = z.array(z.int().nonnegative()).readonly();

export const partSchema = z.object({ gates: signals, inputs: signals, outputs: signals });

/** A network inside JSON. */
export const networkText = z.codec(z.base64(), z.custom<Replacement["network"]>(), {
  decode: (text) => decodeNetwork(Buffer.from(text, "base64")),
  encode: (network) => Buffer.from(encodeNetwork(network)).toString("base64"),
});

const variantsSchema = z
  .array(z.object({ part: partSchema, network: networkText, gain: z.number(), error: z.number() }))
  .readonly();

/**
 * Put the result into the job's report under the name `variants` (schema: `variantSetSchema.optional()`): that is
 * where the coordinator and `axfront merge` look, whatever the method.
 */
export function keepVariants(
  context: JobContext,
  { id, netlist }: Pick<Point, "id" | "netlist">,
  variants: readonly Variant[],
): VariantSet | undefined {
  const useful = variants.filter(({ gain, error }) => gain > 0 && error <= context.problem.limit.maxError);
  if (useful.length === 0) return undefined;
  return { base: { id, netlist }, artifact: keepJson(context, variantsSchema, useful), count: useful.length };
}

export function readVariants(context: JobContext, artifact: string): readonly Variant[] {
  return readJson(context, variantsSchema, artifact);
}

const reportSchema = z.object({ variants: variantSetSchema });

export function variantsIn(report: unknown): VariantSet | undefined {
  // Most reports have none, and a parse that fails is slow.
  if (typeof report !== "object" || report === null || !("variants" in report)) return undefined;
  return reportSchema.safeParse(report).data?.variants;
}
