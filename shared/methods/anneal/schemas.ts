import { z } from "zod";
import { variantSetSchema } from "../variant-set.ts";

export const optionsSchema = z.strictObject({
  temperature: z.coerce
    .number()
    .positive()
    .default(1)
    .describe("scales the temperature at which a chain starts; it then adapts"),
  resynthesis: z.coerce
    .number()
    .min(0)
    .max(1)
    .default(0.35)
    .describe("the share of jobs that first resynthesise and remap their netlist"),
  splitAbove: z.coerce.number().int().min(0).default(2500).describe("netlists of more gates are annealed part by part"),
  partGates: z.coerce.number().int().min(10).default(600).describe("the most gates in a part"),
});

const startSchema = z.object({
  /** The content hash of the netlist to start from. */
  netlist: z.string(),
  /** The last point among its ancestors. */
  parent: z.string(),
});

const wholeSchema = startSchema.extend({
  kind: z.literal("whole"),
  /** Jobs at the limit that continue one another share a chain. */
  chain: z.number().optional(),
  /** The error target, as a share of the limit. */
  share: z.number(),
  /** The first error target, as a factor of that. */
  firstTarget: z.number(),
  resynthesise: z.boolean(),
  temperature: z.number(),
  /** The first `errorPenaltyWeight`, under its stored name. */
  elasticity: z.number(),
  /** Under a limit on `wce`, what the netlist's error is proved not to exceed. */
  bound: z.number().optional(),
  /** A result that costs this much or more is not worth a certificate. */
  toBeat: z.number().optional(),
  /** A limit on delay for this job alone, tighter than the study's. */
  maxDelay: z.number().optional(),
});

const splitSchema = startSchema.extend({
  kind: z.literal("split"),
  /** The netlist's own error. */
  error: z.number(),
  gateCount: z.number(),
  /** The number of jobs that will share its parts. */
  slices: z.number(),
});

const partsSchema = splitSchema.extend({
  kind: z.literal("parts"),
  partition: z.string(),
  slice: z.number(),
  temperature: z.number(),
});

const mergeSchema = startSchema.extend({ kind: z.literal("merge"), artifacts: z.array(z.string()) });

export const paramsSchema = z.discriminatedUnion("kind", [wholeSchema, splitSchema, partsSchema, mergeSchema]);

export const reportSchema = z.object({
  /** The best netlist within the job's error target. It is a point only if it was also certified. */
  result: z
    .object({ netlist: z.string(), cost: z.number(), elasticity: z.number(), bound: z.number().optional() })
    .optional(),
  visitsPerGate: z.number().optional(),
  /** The content hash of a split's parts. */
  partition: z.string().optional(),
  variants: variantSetSchema.optional(),
});

export type Options = z.infer<typeof optionsSchema>;
export type WholeParams = z.infer<typeof wholeSchema>;
export type SplitParams = z.infer<typeof splitSchema>;
export type PartsParams = z.infer<typeof partsSchema>;
export type Params = z.infer<typeof paramsSchema>;
export type Report = z.infer<typeof reportSchema>;
