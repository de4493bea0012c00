// The options of `explore` that name no file, as the library and the API take them. The form is made from the same.
import { z } from "zod";
import { limitIn } from "../../base/decimal.ts";
import { amountOf, METRIC_CHOICES, metricNamed } from "../../error/metric-names.ts";
import { DEFAULT_CONFIDENCE, METRICS } from "../../error/metrics.ts";
import { RADIXES } from "../../simulation/traces/trace.ts";
import { environmentSchema } from "../../voltage/operating-point.ts";
import { specSchema, studyNameSchema } from "../records/records.ts";
import { delayIn } from "./written-values.ts";

/** A field's label and hint in the form. */
export const titled = <Schema extends z.ZodType>(schema: Schema, title: string, description?: string) =>
  schema.meta({ title, description });

const A_LIMIT = 'expected a number that is not negative, such as 0.01 or "1%"';
/** It stays as it was written: under MHD a percentage means something else than a number. */
export const writtenLimit = z.union(
  [z.number().nonnegative(), z.string().refine((text) => limitIn(text) >= 0, A_LIMIT)],
  A_LIMIT,
);
export const limitField = writtenLimit.transform(amountOf);

const A_DELAY = 'expected a delay such as 12.5, or a multiple of the baseline\'s such as "1.0x"';
export const writtenDelay = z.union([z.number().nonnegative(), z.string().refine(delayIn, A_DELAY)], A_DELAY);

const A_METRIC = `expected one of ${METRIC_CHOICES}`;
const metricField = z.union([z.enum(METRICS), z.string().refine(metricNamed, A_METRIC)], A_METRIC);

const values = z.record(z.string(), z.union([z.string(), z.number()]));
const oneOrMore = (item: z.ZodNumber) =>
  z.union([item, z.array(item).min(1).max(32).readonly()]).transform((given) => [...new Set([given].flat())]);

/** How Verilog is read. */
export const readingFields = {
  top: titled(z.string().optional(), "Top module", "Where the files hold several"),
  parameters: titled(values.optional(), "Parameters", "Of the top module, such as WIDTH=8"),
  defines: titled(values.optional(), "Macros", "Such as FAST or DEPTH=4"),
  only: titled(
    z.array(z.string().min(1)).max(1000).readonly().optional(),
    "Only these blocks",
    "Instances or modules, such as u_mul; by default the whole design",
  ),
};

/** How error is measured, but for `inputs`, which may be a file. */
export const errorFields = {
  words: titled(z.string().optional(), "Output words", "auto, single, or ports such as sum,cout"),
  signed: titled(z.boolean().optional(), "Words are signed"),
  modular: titled(z.boolean().optional(), "Sums are meant to wrap"),
  confidence: titled(
    limitField
      .refine((level) => level >= 0.5 && level < 1, "expected a level from 0.5 to below 1")
      .prefault(DEFAULT_CONFIDENCE),
    "Confidence",
    "Of sampled bounds; by default 95%",
  ),
  cycles: titled(
    z.int().positive().optional(),
    "Cycles of a run",
    "Error is then that of the ports, over runs from reset",
  ),
  reset: titled(z.string().optional(), "Reset", "Such as rst_n=0, or none; by default told from the design"),
  radix: titled(z.enum(RADIXES).optional(), "Radix of the vectors", "By default told from the file"),
  vcdClock: titled(z.string().optional(), "VCD clock", "The signal to sample at, or none for every change"),
  vcdScope: titled(z.string().optional(), "VCD scope", "The circuit's instance, such as tb.dut"),
};

export const limitFields = {
  maxDelay: titled(writtenDelay.optional(), "Delay limit", "In the target's unit, or 1.0x of the exact circuit's"),
  maxWce: titled(limitField.optional(), "Worst-case limit", "On |z - y|, by proof"),
  maxBias: titled(limitField.optional(), "Bias limit", "On the size of the mean of z - y"),
  maxVariance: titled(limitField.optional(), "Variance limit", "On the variance of z - y"),
  keepExact: titled(
    z.string().optional(),
    "Outputs kept exact",
    "By default lone bits beside wider words; none lifts that",
  ),
  holdOut: titled(limitField.optional(), "Vectors held out", "The share that the search never sees; by default 20%"),
  guaranteed: titled(z.boolean().optional(), "Only points with a guarantee"),
};

export const searchFields = {
  goal: titled(
    specSchema.shape.goal.optional(),
    "Goal",
    "The whole front up to the limit, or the best circuit at that bound",
  ),
  powerModel: titled(
    specSchema.shape.powerModel,
    "Power model",
    "Whether power counts glitches; by default zero-delay",
  ),
  methods: titled(specSchema.shape.methods, "Methods", "Such as anneal,prune; by default all that suit"),
  seed: titled(specSchema.shape.seed.optional(), "Seed", "By default 1"),
  dontUse: titled(
    z.array(z.string().max(1000)).max(1000).readonly().optional(),
    "Cells to leave out",
    "Patterns such as *xp*",
  ),
};

export const voltageFields = {
  voltage: titled(z.boolean().optional(), "Sweep the front over supply voltages"),
  ambient: titled(oneOrMore(environmentSchema.shape.ambientC).optional(), "Ambient, °C", "By default 25; or several"),
  thetaJa: titled(
    oneOrMore(environmentSchema.shape.thetaJa).optional(),
    "Thermal resistance, °C/W",
    "By default 12; or several",
  ),
  clock: titled(
    z.number().positive().optional(),
    "Clock period, ns",
    "By default the worst-case delay at nominal voltage",
  ),
  sweepPoints: titled(z.int().min(1).max(1000).optional(), "Points to sweep", "By default 12"),
};

export const studyFields = {
  name: studyNameSchema.optional(),
  metric: metricField,
  maxError: writtenLimit,
  minimize: specSchema.shape.minimize.optional(),
  ...readingFields,
  ...errorFields,
  ...limitFields,
  ...searchFields,
  ...voltageFields,
};
export type StudyOptions = z.output<z.ZodObject<typeof studyFields>>;
