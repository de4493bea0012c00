import { z } from "zod";
import { variantSetSchema } from "../variant-set.ts";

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
    .default(0.35)
    .describe("the share of jobs that first resynthesise and remap their netlist"),
  splitAbove: z.coerce
    .number()
    .int()
    .min(0)
    .default(2500)
    .describe("netlists of more gates are annealed mostly region by region"),
  partGates: z.coerce
    .number()
    .int()
    .min(10)
    .default(600)
    .describe("the most cells that are annealed exactly as one window"),
});

const startSchema = z.object({
  /** The content hash of the netlist to start from. */
  netlist: z.string(),
  /** The last point among its ancestors. */
  parent: z.string(),
});

const wholeSchema = startSchema.extend({
  kind: z.literal("whole"),
  /** Jobs at the limit that continue one another share a chain. */
  chain: z.number().optional(),
  /** Content hashes: the best point, which the result is crossed with, and netlists that the start takes parts from. */
  incumbent: z.string().optional(),
  donors: z.array(z.string()).optional(),
  /** The error target, as a share of the limit. */
  share: z.number(),
  /** The first error target, as a factor of that. */
  firstTarget: z.number(),
  resynthesise: z.boolean(),
  /** The gates of a netlist above `splitAbove`. They get too few visits to repair a resynthesis that adds area. */
  largeGates: z.number().optional(),
  temperature: z.number(),
  /** The first `errorPenaltyWeight`, under its stored name. */
  elasticity: z.number(),
  /** Under a limit on `wce`, what the netlist's error is proved not to exceed. */
  bound: z.number().optional(),
  /** The netlist is proved exact, and at a limit of 0 stays so. */
  isExact: z.boolean().optional(),
  /** A result that costs this much or more is not worth a certificate. */
  toBeat: z.number().optional(),
  /** A limit on delay for this job alone, tighter than the study's. */
  maxDelay: z.number().optional(),
});

const focusSchema = startSchema.extend({
  kind: z.literal("focus"),
  /** Artifacts of other focus jobs. */
  results: z.array(z.string()),
  gates: z.number(),
  temperature: z.number(),
  /** The share of the area that the whole error budget must save. */
  price: z.number(),
});

const combineSchema = startSchema.extend({
  kind: z.literal("combine"),
  price: z.number(),
  /** Artifacts of focus jobs, chosen from all up to the number `through`. */
  results: z.array(z.string()),
  through: z.number(),
  /** Of the netlist so far: its least area, and its offers that failed in a row. */
  leastArea: z.number(),
  failures: z.number(),
  /** The best point's netlist and area. */
  incumbent: z.string(),
  toBeat: z.number(),
});

const regionSchema = z.object({
  kind: z.literal("region"),
  lane: z.number(),
  branch: z.string(),
  generation: z.number(),
  /** The point that the branch began with. */
  origin: z.object({
    point: z.string(),
    netlist: z.string(),
    area: z.number(),
    gateCount: z.number(),
    /** One for each limit, and the largest share of its limit that any has. */
    errors: z.array(z.number()),
    used: z.number(),
    bound: z.number().optional(),
    isExact: z.boolean(),
    /** Its gates are first ordered by a partition into so many parts. */
    parts: z.number(),
    /** The best of the baseline and the openings when its lane last began anew, and how far that has been cut since. */
    opening: z.object({ id: z.string().optional(), area: z.number(), used: z.number() }),
    /** The work that it gets before a better point replaces it. */
    patience: z.number(),
  }),
  parent: z.string(),
  /** Content hashes: the branch's tracked netlist, if it has one yet, and the patches to merge into that. */
  head: z.string().optional(),
  patches: z.array(z.string()),
  /**
   * The number of the last patch that it then has seen. Absent if it gets only the patches that touch its region, and
   * hands on no head.
   */
  through: z.number().optional(),
  interval: z.tuple([z.number(), z.number()]).readonly(),
  /** `exact`, `windows`, `priced`, `hot`, or the name of an ABC script. */
  strategy: z.string(),
  /** The share of the area that the whole error budget must save. */
  price: z.number(),
  /** Shares of the error budget: what should be in use by now, and the most that may be. */
  due: z.number(),
  ceiling: z.number(),
  /** The region's share of the error that is left. */
  roomShare: z.number(),
  /** Whether the result is offered, if its area is below `toBeat`. */
  offers: z.boolean(),
  toBeat: z.number(),
});

/** Whether a region's strategy may change the function. */
export const isPriced = (strategy: string) => strategy === "priced" || strategy === "hot";

/** Stores of release 0.1.0 hold these. A split or a slice that is still to run does nothing, as regions replace them. */
const formerSchema = z.looseObject({ kind: z.enum(["split", "parts"]) });

const mergeSchema = startSchema.extend({ kind: z.literal("merge"), artifacts: z.array(z.string()) });

export const paramsSchema = z.discriminatedUnion("kind", [
  wholeSchema,
  focusSchema,
  combineSchema,
  regionSchema,
  formerSchema,
  mergeSchema,
]);

export const reportSchema = z.object({
  /** The best netlist within the job's error target. It is a point only if it was also certified. */
  result: z
    .object({
      netlist: z.string(),
      cost: z.number(),
      elasticity: z.number(),
      bound: z.number().optional(),
      isExact: z.boolean().optional(),
    })
    .optional(),
  visitsPerGate: z.number().optional(),
  /** Of a chain's job. */
  mayCrossOver: z.boolean().optional(),
  /** A netlist with its focus, and the area that it has more than its start. */
  focused: z.object({ artifact: z.string(), change: z.number() }).optional(),
  /** `passed` says whether it got a certificate, if it tried. */
  combined: z.object({ netlist: z.string(), leastArea: z.number(), passed: z.boolean().optional() }).optional(),
  region: z
    .object({
      /** Content hashes: the tracked netlist after the job, and its own patch if that paid. */
      head: z.string().optional(),
      patch: z.string().optional(),
      area: z.number(),
      /** By its own patch. */
      gain: z.number(),
      /** The share of the error budget. */
      used: z.number(),
      gateCount: z.number(),
      isEquivalent: z.boolean(),
      /** The work of a certificate, and whether it got one, if it tried. */
      certifying: z.number(),
      passed: z.boolean().optional(),
    })
    .optional(),
  variants: variantSetSchema.optional(),
});

export type Options = z.infer<typeof optionsSchema>;
export type WholeParams = z.infer<typeof wholeSchema>;
export type FocusParams = z.infer<typeof focusSchema>;
export type CombineParams = z.infer<typeof combineSchema>;
export type RegionParams = z.infer<typeof regionSchema>;
export type Params = z.infer<typeof paramsSchema>;
export type Report = z.infer<typeof reportSchema>;
