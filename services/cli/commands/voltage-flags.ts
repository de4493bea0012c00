import type { Metric } from "../../../shared/error/metrics.ts";
import type { Mode } from "../../../shared/voltage/operating-point.ts";
import type { CircuitFlags } from "../circuit-argument.ts";
import type { ErrorFlags } from "../error-options.ts";
import type { ServiceOptions } from "../study-service.ts";
import type { TargetFlags } from "../target-options.ts";
import type { ConditionFlags } from "./voltage-options.ts";

export interface VoltageFlags extends CircuitFlags, TargetFlags, ErrorFlags, ConditionFlags, ServiceOptions {
  readonly mode: Mode;
  readonly asIs?: boolean;
  readonly activity?: number;
  readonly seed: number;
  readonly step: number;
  readonly margin: number;
  readonly metric: Metric;
  readonly maxError: number;
  readonly vectors: number;
  readonly printDevice?: boolean;
  readonly json?: boolean;
  readonly csv?: boolean;
}
