// The shapes of the API's requests and answers, for the server, its OpenAPI document and the client.

import { z } from "zod";
import { ceilingFields } from "../../shared/study/front/metric-filters.ts";
import { frontQuerySchema } from "../../shared/study/front/objectives.ts";
import { importedSchema } from "../../shared/study/jobs/import-job.ts";
import { studyFindingsSchema } from "../../shared/study/records/findings.ts";
import {
  jobSchema,
  outcomeSchema,
  pointSchema,
  studyNameSchema,
  studySchema,
} from "../../shared/study/records/records.ts";

export const API_ROOT = "/api/v1";
export const LARGEST_PAGE = 1000;

export const problemSchema = z.object({ error: z.string() });

export const summarySchema = studySchema.extend({
  state: z.enum([...studySchema.shape.state.options, "waiting", "interrupted"]),
  stall: z.string().optional().describe("Why a running study makes no progress."),
});

const accountSchema = z.looseObject({
  method: z.string(),
  jobs: z.number(),
  failures: z.number(),
  seconds: z.number(),
  points: z.number(),
  wins: z.number(),
  gain: z.number(),
  front: z.number(),
});

export const statusSchema = summarySchema.loose().extend({
  baseline: pointSchema.optional(),
  exact: pointSchema.optional(),
  best: pointSchema.optional(),
  maxDelay: z.number().optional(),
  score: z.number(),
  pendingJobs: z.number(),
  jobLength: z.object({
    seconds: z.number(),
    handOverSeconds: z.number(),
    losses: z.number(),
    secondsPerLoss: z.number().optional(),
    longestSeconds: z.number().optional(),
  }),
  methods: z.array(accountSchema),
  failures: z.array(z.object({ job: z.number(), method: z.string(), reason: z.string() })),
  findings: studyFindingsSchema.optional(),
});

export const resultSchema = z.object({ job: jobSchema, outcome: outcomeSchema, sequence: z.int() });

export const studyParams = z.object({ name: studyNameSchema });
export const pointParams = studyParams.extend({ id: z.string() });

/** `Number` alone would take an empty parameter for 0. */
export const queryNumber = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((text) => (typeof text === "string" && text.trim() !== "" ? Number(text) : text), schema);

export const limitParameter = queryNumber(z.int().min(1).max(LARGEST_PAGE)).default(100);
export const pagingParameters = { offset: queryNumber(z.int().nonnegative()).default(0), limit: limitParameter };
export type Paging = { readonly offset: number; readonly limit: number };

export const pageSchema = <Item extends z.ZodType>(item: Item) => z.object({ total: z.int(), items: z.array(item) });

export const studyPageSchema = pageSchema(summarySchema).extend({
  unreadable: z
    .array(z.object({ name: z.string(), reason: z.string() }))
    .optional()
    .describe("Studies whose records are damaged. They can only be deleted."),
});

export function pageOf<Item>(items: readonly Item[], { offset, limit }: Paging) {
  return { total: items.length, items: items.slice(offset, offset + limit) };
}

const ceiling = queryNumber(z.number().nonnegative()).optional();

export const frontParameters = z.strictObject({
  objectives: z
    .string()
    .transform((list): readonly string[] => list.split(","))
    .pipe(frontQuerySchema.shape.objectives.unwrap())
    .optional()
    .describe("Costs and metrics, with commas between. By default, error and the cost that the study minimises."),
  maxError: ceiling.describe("Held against the certificate's upper bound."),
  maxArea: ceiling,
  maxDelay: ceiling,
  maxPower: ceiling,
  ...ceilingFields((metric) => ceiling.describe(`Held against the upper bound on ${metric}, of every stored point.`)),
  measure: z.stringbool().optional().describe("Gives every point all its metrics, however long that takes."),
  mode: frontQuerySchema.shape.mode.describe("Only a voltage sweep's points of this kind."),
  ambientC: queryNumber(z.number()).optional().describe("Of a voltage sweep, only the points at this ambient."),
  thetaJa: queryNumber(z.number()).optional(),
  ...pagingParameters,
});

export const cautionsSchema = z
  .array(z.string())
  .optional()
  .describe("Where a filter or an objective on a metric rests on less than a guarantee.");
export const frontPageSchema = pageSchema(pointSchema).extend({ cautions: cautionsSchema });

export const mergeSummarySchema = z.object({
  into: z.string().describe("The study that got the points."),
  offered: z.int().describe("Points of the other studies that its front lacked."),
  adopted: z.int().describe("Those of them that were certified for it."),
  variants: z.int().describe("Stored variants of parts."),
  merged: z.int().describe("Points made from the variants."),
});

export const removalSchema = z.object({
  blobs: z.int().describe("Netlists and other stored data that were removed."),
  bytes: z.number(),
});

export const importAnswerSchema = z.object({
  imported: z.array(importedSchema),
  notes: z.array(z.string()).describe("How the files were read."),
});
