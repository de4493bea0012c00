// What the library checks its options against. types.ts says the same for the compiler.
import { z } from "zod";
import type { ReferenceOptions } from "../../shared/error/reference.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { TABLE_FORMATS } from "../../shared/models/kinds.ts";
import { DISTRIBUTIONS } from "../../shared/simulation/operand-distributions.ts";
import { ceilingFields } from "../../shared/study/front/metric-filters.ts";
import { frontQuerySchema } from "../../shared/study/front/objectives.ts";
import { specSchema } from "../../shared/study/records/records.ts";
import {
  errorFields,
  limitField,
  readingFields,
  studyFields,
  writtenDelay,
} from "../../shared/study/setup/option-fields.ts";
import type * as Plain from "./types.ts";

/** It does not compile unless the schema has just the fields of the type. */
const schemaOf =
  <Options>() =>
  <Fields extends Record<keyof Options, z.ZodType>>(
    fields: Fields & Record<Exclude<keyof Fields, keyof Options>, never>,
  ) =>
    z.strictObject<Fields>(fields);

const callback = <Argument>() =>
  z.custom<(argument: Argument) => void>((value) => typeof value === "function", "expected a function").optional();

const paths = z.array(z.string()).readonly().optional();
const onNote = callback<string>();
const common = { target: z.union([z.string(), z.array(z.string()).readonly()]).optional(), onNote };
const verilog = { ...readingFields, includeFolders: paths, fileLists: paths };
const inputs = z.string().default("uniform");
const budget = { seconds: z.number().positive().optional(), jobs: z.int().positive().optional() };
const run = { signal: z.instanceof(AbortSignal).optional(), onProgress: callback<Plain.Progress>(), onNote };
const store = {
  store: z.string().optional(),
  server: z.string().optional(),
  token: z.string().optional(),
  threads: z.int().positive().optional(),
};
const study = {
  ...studyFields,
  ...common,
  ...verilog,
  ...budget,
  inputs,
  set: specSchema.shape.options.optional(),
  device: z.string().optional(),
  corners: paths,
};
const { objectives, maxArea, maxPower, measure, mode, ambientC: ambient, thetaJa } = frontQuerySchema.shape;
const front = {
  ...{ objectives, maxArea, maxPower, measure, mode, ambient, thetaJa, onNote },
  maxError: limitField.optional(),
  maxDelay: writtenDelay.optional(),
  ...ceilingFields(() => limitField.optional()),
};

export const readSchema = schemaOf<Plain.ReadOptions>()({
  ...common,
  ...verilog,
  keepRegisters: z.boolean().optional(),
});
export const measureSchema = schemaOf<Plain.MeasureOptions>()({
  ...common,
  ...errorFields,
  inputs,
  seed: studyFields.seed,
});
export const studySchema = schemaOf<Plain.StudyOptions>()(study);
export const exploreSchema = schemaOf<Plain.ExploreOptions>()({
  ...study,
  ...store,
  ...run,
  out: z.string().optional(),
});
export const storeSchema = schemaOf<Plain.StoreOptions>()(store);
export const resumeSchema = schemaOf<Plain.BudgetOptions & Plain.RunOptions>()({ ...budget, ...run });
export const frontSchema = schemaOf<Plain.FrontOptions>()(front);
export const netlistSchema = schemaOf<Plain.NetlistOptions>()({ module: z.string().optional() });
export const exportSchema = schemaOf<Plain.ExportOptions>()({
  ...front,
  ...netlistSchema.shape,
  testbench: z.boolean().optional(),
  cModel: z.boolean().optional(),
  lookupTable: z.enum(TABLE_FORMATS).optional(),
});

export async function inputsNamed(name: string): Promise<ReferenceOptions["inputs"]> {
  return DISTRIBUTIONS.find((known) => known === name) ?? readSourceFile(name);
}
