// The package's public entry point. docs/library.md describes it; whatever it exports must keep working.
export { InputError } from "../../shared/base/input-error.ts";
export type { Circuit } from "../../shared/circuit/circuit.ts";
export type { MetricFigure, MetricFigures } from "../../shared/error/figures.ts";
export type { Certificate, Guarantee, Metric } from "../../shared/error/metrics.ts";
export type { Costs } from "../../shared/mapping/costs.ts";
export { measure, readCircuit } from "./circuits.ts";
export { explore } from "./explore.ts";
export { openStudies } from "./studies.ts";
export type * from "./types.ts";
