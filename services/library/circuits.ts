import { z } from "zod";
import { checked } from "../../shared/base/checked.ts";
import { libraryOf, type Target } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { type Guarantee, METRICS } from "../../shared/error/metrics.ts";
import type { ProjectOptions } from "../../shared/formats/project/project.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { loadPair } from "../../shared/study/setup/load-pair.ts";
import { callback, errorOptions, referenceOf, targetOption } from "./options.ts";

const readOptionsSchema = z.strictObject({
  /** The library that names a mapped netlist's cells. */
  target: targetOption,
  top: z.string().optional(),
  parameters: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  defines: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  includeFolders: z.array(z.string()).readonly().optional(),
  fileLists: z.array(z.string()).readonly().optional(),
  /** For a circuit that is to be measured against another: keeps register bits that are constant or unread. */
  keepRegisters: z.boolean().optional(),
  onNote: callback<string>(),
});
export type ReadOptions = z.input<typeof readOptionsSchema>;

/** Reads a file, several Verilog files, a list of files, or `gen:NAME`. */
export async function readCircuit(paths: string | readonly string[], given: ReadOptions = {}): Promise<Circuit> {
  const options = checked(readOptionsSchema, given);
  const target = await loadTarget(options.target);
  return loadCircuit(paths, { ...options, library: libraryOf(target) });
}

/** A circuit that was read, or what `readCircuit` takes. */
export type CircuitSource = Circuit | string | readonly string[];

const isRead = (source: CircuitSource): source is Circuit => typeof source === "object" && "network" in source;

export async function circuitOf(source: CircuitSource, target: Target, options: ProjectOptions): Promise<Circuit> {
  return isRead(source) ? source : loadCircuit(source, { ...options, library: libraryOf(target) });
}

const measureOptionsSchema = z.strictObject({
  ...errorOptions,
  target: targetOption,
  seed: z.int().nonnegative().optional(),
  onNote: callback<string>(),
});
export type MeasureOptions = z.input<typeof measureOptionsSchema>;

type Measured = (typeof METRICS)[number];

export interface Measures extends Readonly<Record<Measured, number>> {
  /** Whether every figure is exact. If not, see `guarantees`. */
  readonly isExact: boolean;
  readonly vectors: number;
  /** What stands behind each figure and its bound. A bound whose guarantee is `none` is only an estimate. */
  readonly guarantees: Readonly<Record<Measured, Guarantee>>;
  /** On the means, at the confidence asked for. Empty when the figures are exact. */
  readonly upperBounds: Readonly<Partial<Record<Measured, number>>>;
}

/** Every metric of one circuit against another. It computes on the calling thread. */
export async function measure(
  exact: CircuitSource,
  approximate: CircuitSource,
  given: MeasureOptions = {},
): Promise<Measures> {
  const options = checked(measureOptionsSchema, given);
  const target = await loadTarget(options.target);
  const readerOf = (source: CircuitSource) => (how: ProjectOptions) =>
    circuitOf(source, target, { ...how, onNote: options.onNote });
  const file = isRead(approximate) ? approximate.name : [approximate].flat()[0];
  const { exact: wanted, network, warnings } = await loadPair(readerOf(exact), readerOf(approximate), file);
  const { reference, words, inputs } = await referenceOf(wanted, options);
  for (const warning of [...warnings, ...words.warnings, ...inputs.warnings]) options.onNote?.(warning);
  const { findings, vectors } = measureErrors(reference, network, options);
  const values = Object.fromEntries(METRICS.map((metric) => [metric, findings[metric].value])) as Record<
    Measured,
    number
  >;
  const bounded = METRICS.filter((metric) => findings[metric].upperBound !== undefined);
  const upperBounds = Object.fromEntries(bounded.map((metric) => [metric, findings[metric].upperBound]));
  const guarantees = Object.fromEntries(
    METRICS.map((metric) => [metric, findings[metric].guarantee]),
  ) as Measures["guarantees"];
  return {
    ...values,
    guarantees,
    isExact: METRICS.every((metric) => findings[metric].kind === "exact"),
    vectors,
    upperBounds,
  };
}
