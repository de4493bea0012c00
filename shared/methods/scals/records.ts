// The method's options, and what its jobs take and report.
import { z } from "zod";
import { variantSetSchema } from "../variant-set.ts";

export const EXACT_MOVES = ["balance", "rewrite", "refactor"] as const;
export const APPROXIMATE_MOVES = ["reduce", "flip", "add"] as const;
export type ExactMove = (typeof EXACT_MOVES)[number];
export type ApproximateMove = (typeof APPROXIMATE_MOVES)[number];

const odds = (move: string) => z.number().nonnegative().default(1).describe(`the relative odds of the move ${move}`);
const count = (most: number) => z.int().min(1).max(most);

export const optionsSchema = z.object({
  trials: count(1e6).default(20).describe("the full trials in a pass, after which another begins"),
  iterations: count(1e6).default(100).describe("the moves that a full trial draws for each sub-netlist"),
  subnetlists: count(1000).default(16).describe("the most sub-netlists in a trial"),
  size: z.int().min(2).max(2000).default(100).describe("the most LUTs or cells in a sub-netlist"),
  alpha: z.number().positive().default(0.05).describe("in a design's score, the weight of one LUT or average cell"),
  beta: z
    .number()
    .positive()
    .default(0.95)
    .describe("in a design's score, the weight of an error as large as the limit"),
  gamma: z
    .number()
    .positive()
    .default(6)
    .describe("a move that is worse by one LUT or cell has the chance exp(-gamma)"),
  balance: odds("balance"),
  rewrite: odds("rewrite"),
  refactor: odds("refactor"),
  reduce: odds("reduce"),
  flip: odds("flip"),
  add: odds("add"),
  vectors: z
    .int()
    .min(1000)
    .max(2 ** 26)
    .optional()
    .describe("the sample of the test after a trial (default: up to 2^20, by the circuit's size; the paper has 10000)"),
  steer: z
    .boolean()
    .default(true)
    .describe("start with a high weight on error, and adjust beta until the limit is just used up"),
  draws: count(1e5).default(400).describe("how often an approximate move is tried when it is drawn; the paper has 1"),
  batch: count(100).default(12).describe("the iterations that share one call of ABC; the paper has 1"),
});
export type Options = z.infer<typeof optionsSchema>;

/** Where a pass stands. */
const stateSchema = z.object({
  netlist: z.string(),
  /** The point that it descends from, and whether the netlist is still that point's. */
  parent: z.string(),
  isPoint: z.boolean(),
  /** Estimated, in the study's metric; and the cost to minimise. */
  error: z.number(),
  cost: z.number(),
  /** What `beta` is multiplied by. Absent at the start. */
  steering: z.number().optional(),
  iterations: z.number(),
});
export type State = z.infer<typeof stateSchema>;

export const paramsSchema = z.object({
  /** Absent for a job that no other goes on from. */
  chain: z.int().optional(),
  state: stateSchema,
  /** Of the study's main limit. */
  share: z.number(),
  /** Some of the front. A design that one of these beats is not worth a certificate. */
  rivals: z.array(z.object({ error: z.number(), cost: z.number() })),
});
export type Params = z.infer<typeof paramsSchema>;

export const reportSchema = z.object({
  state: stateSchema,
  trials: z.int(),
  /** Those that failed their test, and were undone. */
  failedTrials: z.int(),
  variants: variantSetSchema.optional(),
});
export type Report = z.infer<typeof reportSchema>;
