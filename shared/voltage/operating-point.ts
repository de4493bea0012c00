// What a point of a voltage sweep carries, and what reports draw. Units: V, °C, °C/W, W, J and ns.
import { z } from "zod";

export const MODEL_NOTICE = "These figures come from a device model. They are no timing or power sign-off.";

export type Mode = "power" | "energy" | "table" | "overscale";

export const environmentSchema = z.object({
  ambientC: z.number().min(-100).max(300),
  /** Junction-to-ambient thermal resistance. */
  thetaJa: z.number().positive().max(1e9),
});
export type Environment = z.infer<typeof environmentSchema>;

export function environmentsOf(ambients: readonly number[], thetas: readonly number[]): Environment[] {
  return ambients.flatMap((ambientC) => thetas.map((thetaJa) => ({ ambientC, thetaJa })));
}

const heatMapSchema = z.object({
  columns: z.int().positive(),
  rows: z.int().positive(),
  /** Row by row. */
  celsius: z.array(z.number()),
});
export type HeatMap = z.infer<typeof heatMapSchema>;

/** One step of an error-against-voltage curve. Errors are against the exact circuit: logic and timing together. */
const curveStepSchema = z.object({
  /** Of the core rail. */
  voltage: z.number(),
  /** The share of cycles with any wrong output, and its upper confidence bound. */
  errorRate: z.number(),
  errorRateBound: z.number(),
  /** The same in the metric that was asked for. */
  error: z.number(),
  errorBound: z.number(),
  /** Per cycle. */
  energy: z.number(),
  power: z.number(),
  /** Of the critical path. */
  delay: z.number(),
  clock: z.number(),
  junctionC: z.number(),
});
export type CurveStep = z.infer<typeof curveStepSchema>;

export const operatingPointSchema = environmentSchema.extend({
  /**
   * `nominal`, `power` (the least power that meets the clock) and `overscale` (too slow for the clock) run at the
   * study's clock; `energy` (the least energy per cycle) at a clock of its own.
   */
  mode: z.enum(["nominal", "power", "energy", "overscale"]),
  /** Names the device model and the study's clock. Points compete only within one setup and environment. */
  setup: z.string().optional(),
  vcore: z.number(),
  /** Null for a cell library, which has one rail. */
  vbram: z.number().nullable(),
  /** Of the hottest tile. */
  junctionC: z.number(),
  power: z.number(),
  /** Of the exact circuit at nominal voltage and the study's clock. Null if that runs away. */
  baselinePower: z.number().nullish(),
  /** Per cycle. */
  energy: z.number(),
  /** Of the critical path. */
  delay: z.number(),
  clock: z.number(),
  /** On `power` points only: at most 24 by 24 cells, each the hottest of the tiles it covers. */
  heatMap: heatMapSchema.optional(),
  /** On `power` points only: from the nominal voltage down, and on past the study's limit. */
  curve: z.array(curveStepSchema).optional(),
});
/** A point that has one holds it as `operating`. Its error, power and delay hold under these conditions only. */
export type OperatingPoint = z.infer<typeof operatingPointSchema>;

/** One line, for the head of an exported netlist. */
export function describeOperatingPoint({ mode, vcore, vbram, ambientC, thetaJa, clock }: OperatingPoint): string {
  const rails = vbram === null ? `${vcore} V` : `${vcore} V (core) and ${vbram} V (RAM)`;
  const conditions = `${rails}, ${ambientC} degrees C ambient, ${thetaJa} C/W and a clock of ${Number(clock.toPrecision(6))} ns`;
  const lateness = mode === "overscale" ? ", which it does not always meet: its error includes timing errors" : "";
  return `The error and power of this point hold at ${conditions}${lateness}. ${MODEL_NOTICE}`;
}
