// A study as the API takes it: the arguments of `explore`, with each file's content in place of its path.

import { z } from "zod";
import { DISTRIBUTIONS } from "../../../shared/simulation/operand-distributions.ts";
import { budgetSchema, specSchema } from "../../../shared/study/records/records.ts";
import { studyFields, titled, writtenDelay } from "../../../shared/study/setup/option-fields.ts";

const name = z.string().min(1).max(255).describe("Its extension gives the format.");
export const fileSchema = z.union([
  z.strictObject({ name, text: z.string() }),
  z.strictObject({ name, base64: z.base64() }),
]);
export type UploadedFile = z.infer<typeof fileSchema>;

export const uploadSchema = z.strictObject({
  ...studyFields,
  circuit: z.union([z.string().regex(/^gen:/), z.array(fileSchema).min(1).max(1000)], {
    error: 'expected "gen:NAME", or a list of files, each { name, text } or { name, base64 }',
  }),
  target: z
    .union(
      [z.enum(["built-in", "lut2", "lut3", "lut4", "lut5", "lut6"]), fileSchema, z.array(fileSchema).min(1).max(100)],
      {
        error: 'expected "built-in", "lut2" to "lut6", or a library as { name, text } or a list of such files',
      },
    )
    .default("built-in"),
  inputs: z.union([z.enum(DISTRIBUTIONS), fileSchema]).default("uniform"),
  budget: budgetSchema,
  maxDelay: z
    .union([...writtenDelay.options, specSchema.shape.maxDelay.unwrap()])
    .optional()
    .meta({ ...studyFields.maxDelay.meta() }),
  options: titled(specSchema.shape.options.optional(), "Options of methods", "Such as anneal.temperature=2"),
  device: titled(fileSchema.optional(), "Device model", "JSON; by default built in"),
  corners: titled(
    z.array(fileSchema).min(1).max(100).optional(),
    "Corners",
    "Liberty files of the target at other corners",
  ),
});
export type Upload = z.infer<typeof uploadSchema>;
