// The method's options, and what its jobs take, report and store.
import { z } from "zod";
import { variantSetSchema } from "../variant-set.ts";
import { partSchema } from "../variants.ts";
import { ALGEBRAS } from "./factorise.ts";
import { LOSSES } from "./greedy.ts";

/** The most inputs or outputs of anything that is factorised. */
export const MAX_WIRES = 16;
export const PAPER_WIRES = 10;

const VARIED = "Unless set, the first pass takes";

export const optionsSchema = z.object({
  algebra: z
    .enum(ALGEBRAS)
    .default("mixed")
    .describe("the decompressor's gates; mixed picks OR or XOR for each output"),
  weights: z
    .boolean()
    .default(true)
    .describe("under a numeric metric, weigh the circuit's output bits by their significance when factorising"),
  whole: z
    .boolean()
    .default(true)
    .describe(`also factorise a circuit of up to ${MAX_WIRES} inputs and outputs as one part`),
  inputs: z.int().min(6).max(MAX_WIRES).optional().describe(`a part's most inputs. ${VARIED} ${PAPER_WIRES}`),
  outputs: z.int().min(1).max(MAX_WIRES).optional().describe(`a part's most outputs. ${VARIED} ${PAPER_WIRES}`),
  loss: z
    .enum(LOSSES)
    .optional()
    .describe(`area saved over error, of the whole design or of the move alone. ${VARIED} total`),
  step: z.int().min(1).max(MAX_WIRES).default(1).describe("the degrees that a part loses in one move"),
  leaps: z.boolean().optional().describe(`let a move go to any lower degree, not only the next. ${VARIED} false`),
  backtracks: z.boolean().optional().describe(`at the limit, undo costly moves and descend again. ${VARIED} false`),
  paths: z.int().min(1).max(64).default(1).describe("the designs that the search follows at once"),
  passes: z.int().min(1).optional().describe("partitions to search (default: until the budget is spent)"),
});
export type Options = z.infer<typeof optionsSchema>;

const base = variantSetSchema.shape.base;
/** The options that passes vary. */
const tactics = z.object({ loss: z.enum(LOSSES), leaps: z.boolean(), backtracks: z.boolean() });

/** `split`, `ladders` and `open` are the content hashes of artifacts; `blocks` are keys of parts' content. */
export const paramsSchema = z.discriminatedUnion("stage", [
  z.object({ stage: z.literal("split"), base, tactics, maxInputs: z.int(), maxOutputs: z.int() }),
  z.object({ stage: z.literal("factorise"), base, split: z.string(), blocks: z.array(z.string()) }),
  z.object({
    stage: z.literal("search"),
    base,
    split: z.string(),
    tactics,
    exactArea: z.number(),
    ladders: z.array(z.string()),
    open: z.string().optional(),
  }),
]);
export type Params = z.infer<typeof paramsSchema>;
export type ParamsOf<Stage> = Extract<Params, { stage: Stage }>;

export const reportSchema = z.object({
  split: z.string().optional(),
  blocks: z.array(z.string()).optional(),
  ladders: z.string().optional(),
  /** The designs that the search has yet to go on from. */
  open: z.string().optional(),
  variants: variantSetSchema.optional(),
});
export type Report = z.infer<typeof reportSchema>;

/** It names its base, so that equal hashes mean equal passes. */
export const splitSchema = z.object({ base: z.string(), parts: z.array(partSchema).readonly() });

/**
 * Each block's approximations, stored as `ladders`. Networks stay text until needed, as most blocks of a cached
 * artifact belong to another pass.
 */
export const laddersSchema = z.record(z.string(), z.array(z.object({ degree: z.int(), network: z.string() })));

export const designsSchema = z.array(z.array(z.int().nonnegative()));
