// What a store keeps and a queue carries. Later versions must keep reading these: add only optional fields.

import { z } from "zod";
import { FIGURE_KINDS } from "../../error/figures.ts";
import { type Certificate, GUARANTEES, guaranteeOf, LIMITED_METRICS, METRICS } from "../../error/metrics.ts";
import { POWER_MODELS } from "../../mapping/power-model.ts";
import type { Json, Point } from "../../methods/method.ts";
import { sweepSchema } from "../../methods/voltage/settings.ts";
import { operatingPointSchema } from "../../voltage/operating-point.ts";
import { findingsSchema, refutationSchema, witnessSchema } from "./findings.ts";

/** The method name of the job that maps the exact circuit, and of the point that it gives. */
export const BASELINE = "baseline";
/** The method name of the jobs and points of a voltage sweep. */
export const SWEEP = "voltage";
/** The method name of the jobs and points of netlists from outside. */
export const IMPORT = "import";
/** The method name of the jobs that examine an old certificate again. */
export const REVIEW = "review";

export const COSTS = ["area", "delay", "power"] as const;

const json: z.ZodType<Json> = z.json();
const whole = z.int().nonnegative();
export const hashSchema = z.string().regex(/^[0-9a-f]{64}$/);

export const studyNameSchema = z
  .string()
  .min(1, "must not be empty")
  .max(120, "must have at most 120 characters")
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, "must have no control characters")
  .refine((name) => name !== "." && name !== "..", "must be more than dots, which a URL cannot hold");

export const studyNoteSchema = z
  .string()
  .max(2000, "must have at most 2000 characters")
  .regex(/^[^\p{Cs}\0]*$/u, "must be text");

const limitSchema = z.object({
  metric: z.enum(METRICS),
  maxError: z.number().nonnegative(),
  confidence: z.number().gt(0).lt(1),
});

/** Jobs count those of the methods, not the baseline's. */
export const budgetSchema = z.union([
  z.strictObject({ seconds: z.number().positive() }),
  z.strictObject({ jobs: z.int().positive() }),
]);
export type Budget = z.infer<typeof budgetSchema>;

/** How hard the exact circuit is optimised, the work that this should take, and the time that it may. */
export const baselinePlanSchema = z.object({
  effort: z.enum(["plain", "quick", "normal", "thorough"]),
  work: whole,
  seconds: z.number().positive().optional(),
});
export type BaselinePlan = z.infer<typeof baselinePlanSchema>;

/** What a study is about. It never changes. */
export const specSchema = z.object({
  circuit: z.object({
    name: z.string(),
    inputCount: whole,
    outputCount: whole,
    gateCount: whole,
    registerCount: whole,
  }),
  target: z.object({
    kind: z.enum(["lut", "cells"]),
    name: z.string(),
    units: z.object({ area: z.string(), delay: z.string(), power: z.string() }),
  }),
  /** The kind of input distribution. */
  inputs: z.string(),
  /** The `StudyInputs`, by content hash. Two studies with equal inputs have comparable points. */
  parts: z.object({
    exact: hashSchema,
    shell: hashSchema,
    target: hashSchema,
    words: hashSchema,
    inputs: hashSchema,
    scope: hashSchema.optional(),
  }),
  baseline: baselinePlanSchema,
  limit: limitSchema,
  furtherLimits: z.array(limitSchema.extend({ metric: z.enum(LIMITED_METRICS) })),
  /** No point may lack a guarantee. */
  guaranteed: z.boolean().optional(),
  /** The outputs that never err. */
  keptOutputs: z.array(whole).readonly().optional(),
  /** The limits hold at the ports, over runs of so many cycles from reset. */
  cycles: z.int().positive().optional(),
  /** The only instances that may change. */
  blocks: z.array(z.string()).readonly().optional(),
  /** Of a circuit with registers: the names of what is kept, and the length of the runs behind `runError`. */
  control: z
    .object({
      kept: z.array(z.string()).readonly(),
      dataDependent: z.array(z.string()).readonly(),
      runCycles: z.int().positive().optional(),
    })
    .optional(),
  /** How many of the recorded vectors the search never sees. */
  heldOut: whole.optional(),
  goal: z.enum(["front", "bound"]),
  minimize: z.enum(COSTS),
  /** What `power` is; `zero-delay` if absent. */
  powerModel: z.enum(POWER_MODELS).optional(),
  /** A relative limit is a multiple of the baseline's delay. */
  maxDelay: z.object({ value: z.number().nonnegative(), isRelative: z.boolean() }).optional(),
  seed: whole,
  /** Absent for the default portfolio. */
  methods: z.array(z.string()).min(1).optional(),
  /** The options that the user set, by method. */
  options: z.record(z.string(), z.record(z.string(), json)),
});
export type StudySpec = z.infer<typeof specSchema>;

const costsSchema = z.object({ area: z.number(), delay: z.number(), power: z.number() });

/** Enough for a list of studies. The coordinator copies it from the results, which remain the truth. */
const tallySchema = z.object({
  jobs: whole,
  points: whole,
  baseline: costsSchema.optional(),
  /** The best exact circuit, against which savings are stated. */
  exact: costsSchema.optional(),
  best: costsSchema.optional(),
});
export type Tally = z.infer<typeof tallySchema>;

export const studySchema = z.object({
  name: studyNameSchema,
  revision: whole,
  spec: specSchema,
  budget: budgetSchema,
  state: z.enum(["running", "paused", "finished", "cancelled", "failed"]),
  /** Why it failed, or ended before its budget. */
  reason: z.string().optional(),
  elapsedSeconds: z.number().nonnegative(),
  /** Milliseconds since 1970. A coordinator renews `updatedAt` every second. */
  createdAt: z.number(),
  updatedAt: z.number(),
  tally: tallySchema,
  /**
   * Where failures were last reset: those up to this sequence number came before the last `resume`, and no longer count
   * against a method.
   */
  forgiven: whole.optional(),
  /** Whether a server runs it, and not the command that last started it. */
  isServed: z.boolean().optional(),
  /** The latest voltage sweep. Its jobs run when the search is over, and do not count in a budget of jobs. */
  sweep: sweepSchema.optional(),
  /** Of the blobs that its results up to `sequence` name, only those listed in the blob `kept` are still needed. */
  compaction: z.object({ sequence: whole, kept: hashSchema }).optional(),
  /** The user's own words on it. */
  note: studyNoteSchema.optional(),
  /** The folder that `resume` exports to. */
  out: z.string().optional(),
});
export type Study = z.infer<typeof studySchema>;

/** A study's name and a serial number identify a job. */
export const jobSchema = z.object({
  study: studyNameSchema,
  /** Tells its study from a deleted one of the same name. */
  studyCreatedAt: z.number().optional(),
  serial: whole,
  method: z.string(),
  params: json,
  inputs: z.array(hashSchema).readonly(),
  key: z.string().optional(),
  work: z.number().nonnegative(),
  /** In a short study: the time that it should take. A search that can follows this, and not its count of work. */
  seconds: z.number().positive().optional(),
  /** The study's limit on delay in the target's unit, once the baseline has settled it. */
  maxDelay: z.number().optional(),
  /** Inputs that refuted earlier candidates. */
  witnesses: z.array(witnessSchema).optional(),
  /** An ad hoc job: one that a command such as `merge` asked for, which runs even when its study is not running. */
  isErrand: z.boolean().optional(),
});
export type Job = z.infer<typeof jobSchema>;

/** Loose, so that a certificate keeps whatever else its kind records. The guarantee follows from the kind. */
const certificateSchema = z
  .looseObject({
    kind: z.enum(["exact", "binomial", "distribution-free", "t-test"]),
    guarantee: z.enum(GUARANTEES).optional(),
    metric: z.enum(LIMITED_METRICS),
    estimate: z.number(),
    upperBound: z.number(),
    confidence: z.number(),
    vectors: z.number(),
  })
  .overwrite((certificate) => ({
    ...certificate,
    guarantee: guaranteeOf(certificate.kind),
  })) as z.ZodType as z.ZodType<Certificate>;

const figureSchema = z.object({
  value: z.number(),
  kind: z.enum(FIGURE_KINDS),
  guarantee: z.enum(GUARANTEES),
  upperBound: z.number().optional(),
});

export const pointSchema: z.ZodType<Point> = costsSchema.extend({
  id: z.string().regex(/^p\d+-\d+$/),
  netlist: hashSchema,
  zeroDelayPower: z.number().optional(),
  glitchPower: z.number().optional(),
  registerArea: z.number().optional(),
  registerPower: z.number().optional(),
  totalArea: z.number().optional(),
  totalPower: z.number().optional(),
  gateCount: whole,
  error: z.number(),
  certificate: certificateSchema,
  method: z.string(),
  seed: whole,
  parent: z.string().optional(),
  note: json.optional(),
  operating: operatingPointSchema.optional(),
  furtherCertificates: z.array(certificateSchema).optional(),
  metrics: z.partialRecord(z.enum(METRICS), figureSchema).optional(),
  objectives: z.record(z.string(), z.number()).optional(),
  refuted: refutationSchema.optional(),
});

/** A job that failed or was stopped keeps the points that it had found. */
export const outcomeSchema = z.object({
  state: z.enum(["done", "failed", "stopped"]),
  report: json.optional(),
  reason: z.string().optional(),
  points: z.array(pointSchema),
  findings: findingsSchema.optional(),
  seconds: z.number().nonnegative(),
  worker: z.string(),
  /** What even the shortest job would cost: fetching its inputs, certifying one point, and storing an outcome. */
  handOverSeconds: z.number().nonnegative().optional(),
  /** Earlier deliveries that came to nothing, because their worker was lost. */
  losses: whole.optional(),
  /** Milliseconds since 1970. */
  finishedAt: z.number(),
});
export type Outcome = z.infer<typeof outcomeSchema>;

export interface JobResult {
  readonly job: Job;
  readonly outcome: Outcome;
  /** Rises in the order in which a study's jobs finished. */
  readonly sequence: number;
}

/** The id of a job's offer, counted from 1. */
export const pointId = (serial: number, offer: number) => `p${serial}-${offer}`;

/** The serial number of the job that made a point. */
export function serialOf(id: string): number | undefined {
  const match = /^p(\d{1,15})-\d+$/.exec(id);
  return match ? Number(match[1]) : undefined;
}

/**
 * A different number from 1 up for each offer of each job, with no counter to share. Offers 2^k to 2^(k+1) - 1 of
 * all jobs take the odd multiples of 2^k, which keeps the numbers small: the larger one is, the wider its bound.
 */
export function trialNumber(serial: number, offer: number): number {
  const block = 2 ** (31 - Math.clz32(offer));
  return (2 * (serial * block + offer - block) + 1) * block;
}

/** That of the offer that made a point. */
export function trialOf(id: string): number {
  const [serial, offer] = id.slice(1).split("-").map(Number);
  return trialNumber(serial, offer);
}

/** Plain JSON: what a value will be when it comes back from a store. */
export function asJson(value: unknown): Json {
  return JSON.parse(JSON.stringify(value ?? null));
}
