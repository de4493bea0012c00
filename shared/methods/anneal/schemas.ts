import { z } from "zod";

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
    .default(0.5)
    .describe("the share of jobs that first resynthesise and remap their netlist"),
});

const wholeSchema = z.object({
  kind: z.literal("whole"),
  /** The content hash of the netlist to start from. */
  netlist: z.string(),
  /** The last point among its ancestors. */
  parent: z.string(),
  /** Jobs that go on from each other at the limit share a chain. */
  chain: z.number().optional(),
  /** The error to aim at, as a share of the limit. */
  share: z.number(),
  /** The error to aim at first, as a factor of that. */
  firstTarget: z.number(),
  resynthesise: z.boolean(),
  temperature: z.number(),
  elasticity: z.number(),
  /** A result that costs this much or more is not worth a certificate. */
  toBeat: z.number().optional(),
});

export const paramsSchema = wholeSchema;

export const reportSchema = z.object({
  /** The best netlist that the job found within its aim. It is a point only if it was also certified. */
  result: z.object({ netlist: z.string(), cost: z.number(), gateCount: z.number() }).optional(),
  elasticity: z.number(),
  visits: z.number(),
  recipe: z.string().optional(),
});

export type Options = z.infer<typeof optionsSchema>;
export type WholeParams = z.infer<typeof wholeSchema>;
export type Params = z.infer<typeof paramsSchema>;
export type Report = z.infer<typeof reportSchema>;
