// The package's public entry point. docs/library.md describes it; whatever it exports must keep working.
export { InputError } from "../../shared/base/input-error.ts";
export type { Circuit } from "../../shared/circuit/circuit.ts";
export type { Certificate, Guarantee, Metric } from "../../shared/error/metrics.ts";
export type { Costs } from "../../shared/mapping/costs.ts";
export { type MeasureOptions, type Measures, measure, type ReadOptions, readCircuit } from "./circuits.ts";
export { type Design, type Exploration, type ExploreOptions, explore, type Progress } from "./explore.ts";
