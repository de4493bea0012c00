// A study as the API takes it: the arguments of `explore`, with each file's content in place of its path.

import { z } from "zod";
import { DEFAULT_CONFIDENCE } from "../../../shared/error/metrics.ts";
import { DISTRIBUTIONS } from "../../../shared/simulation/operand-distributions.ts";
import { RADIXES } from "../../../shared/simulation/traces/trace.ts";
import { budgetSchema, specSchema, studyNameSchema } from "../../../shared/study/records/records.ts";
import { furtherLimitFields, guaranteeFields } from "../../../shared/study/setup/further-limits.ts";

const name = z.string().min(1).max(255).describe("Its extension gives the format.");
export const fileSchema = z.union([
  z.strictObject({ name, text: z.string() }),
  z.strictObject({ name, base64: z.base64() }),
]);
export type UploadedFile = z.infer<typeof fileSchema>;

const { limit, goal, minimize, maxDelay, seed, methods, options } = specSchema.shape;

export const uploadSchema = z.strictObject({
  name: studyNameSchema.optional(),
  circuit: z.union([z.string().regex(/^gen:/), z.array(fileSchema).min(1).max(1000)], {
    error: 'expected "gen:NAME", or a list of files, each { name, text } or { name, base64 }',
  }),
  top: z.string().optional(),
  parameters: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  defines: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  target: z
    .union(
      [z.enum(["built-in", "lut2", "lut3", "lut4", "lut5", "lut6"]), fileSchema, z.array(fileSchema).min(1).max(100)],
      {
        error: 'expected "built-in", "lut2" to "lut6", or a library as { name, text } or a list of such files',
      },
    )
    .default("built-in"),
  dontUse: z.array(z.string().max(1000)).max(1000).optional(),
  inputs: z.union([z.enum(DISTRIBUTIONS), fileSchema]).default("uniform"),
  radix: z.enum(RADIXES).optional(),
  vcdClock: z.string().optional(),
  vcdScope: z.string().optional(),
  words: z.string().optional(),
  signed: z.boolean().optional(),
  modular: z.boolean().optional(),
  ...guaranteeFields,
  metric: limit.shape.metric,
  maxError: limit.shape.maxError,
  ...furtherLimitFields,
  confidence: z.number().min(0.5).lt(1).default(DEFAULT_CONFIDENCE),
  budget: budgetSchema,
  goal: goal.optional(),
  minimize: minimize.optional(),
  maxDelay,
  seed: seed.optional(),
  methods,
  options: options.optional(),
});
export type Upload = z.infer<typeof uploadSchema>;
