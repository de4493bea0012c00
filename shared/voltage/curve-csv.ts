import type { Columns } from "../base/table.ts";
import type { CurveStep } from "./operating-point.ts";

/** The error-against-voltage curve as a table or CSV: V, shares of cycles, J per cycle, W, the metric's unit, ns, °C. */
export const CURVE_COLUMNS: Columns<CurveStep> = {
  voltage: (step) => step.voltage,
  errorRate: (step) => step.errorRate,
  errorRateBound: (step) => step.errorRateBound,
  energy: (step) => step.energy,
  power: (step) => step.power,
  error: (step) => step.error,
  errorBound: (step) => step.errorBound,
  delay: (step) => step.delay,
  clock: (step) => step.clock,
  junctionC: (step) => step.junctionC,
};
