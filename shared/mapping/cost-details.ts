/** What `Costs`, which are the logic's alone, leave out. Points of a voltage sweep, and of earlier releases, have none. */
export interface CostDetails {
  /** One of these two is `power`. On LUTs there is no `glitchPower` unless it is that one. */
  readonly zeroDelayPower?: number;
  readonly glitchPower?: number;
  /** Present where there are registers, and the library has cells for them. */
  readonly registerArea?: number;
  readonly registerPower?: number;
  /** Of every cell in the written Verilog: with registers, and with any buffers that drive outputs. */
  readonly totalArea?: number;
  readonly totalPower?: number;
}

export const COST_DETAILS = [
  "zeroDelayPower",
  "glitchPower",
  "registerArea",
  "registerPower",
  "totalArea",
  "totalPower",
] as const;

/** Without whatever else a point has. */
export function costDetailsOf(point: CostDetails): CostDetails {
  return Object.fromEntries(COST_DETAILS.flatMap((key) => (point[key] === undefined ? [] : [[key, point[key]]])));
}
