import { z } from "zod";

export const optionsSchema = z.strictObject({
  temperature: z.coerce.number().positive().max(100).default(1).describe("scales the starting temperature"),
});
export type Options = z.infer<typeof optionsSchema>;

/** The error in a word of a core that would alone use the whole budget: of random sign, and of one sign. */
const toleranceSchema = z.object({ noise: z.number(), bias: z.number() });
export type Tolerance = z.infer<typeof toleranceSchema>;

/** By core and word. */
const tolerancesSchema = z.array(z.array(toleranceSchema));

/** How the error at a core's own outputs is counted. */
const localMetricSchema = z.enum(["med", "mse", "mred", "er", "nhd"]);
export type LocalMetric = z.infer<typeof localMetricSchema>;

export const noteSchema = z.object({ cores: z.string(), localMetric: localMetricSchema.optional() });

export const paramsSchema = z.object({
  /** Absent for the exact cores. */
  cores: z.string().optional(),
  parent: z.string(),
  /** Of the error budget. */
  share: z.number(),
  localMetric: localMetricSchema,
  temperature: z.number(),
  biasWeight: z.number(),
  truncation: z.number(),
  resynthesise: z.boolean(),
  /** Absent until a job has measured them. */
  tolerances: tolerancesSchema.optional(),
  toBeat: z.number().optional(),
});
export type Params = z.infer<typeof paramsSchema>;

export const reportSchema = z.object({ tolerances: tolerancesSchema });
export type Report = z.infer<typeof reportSchema>;
