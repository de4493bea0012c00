import { z } from "zod";
import { checked } from "../../shared/base/checked.ts";
import { libraryOf } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { matchPorts } from "../../shared/circuit/match-ports.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { METRICS } from "../../shared/error/metrics.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { callback, errorOptions, referenceOf } from "./options.ts";

const readOptionsSchema = z.strictObject({
  /** The library that names a mapped netlist's cells. */
  target: z.string().optional(),
  top: z.string().optional(),
  parameters: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  onNote: callback<string>(),
});
export type ReadOptions = z.input<typeof readOptionsSchema>;

/** Reads a file, several Verilog files, or `gen:NAME`. */
export async function readCircuit(paths: string | readonly string[], given: ReadOptions = {}): Promise<Circuit> {
  const options = checked(readOptionsSchema, given);
  const target = await loadTarget(options.target);
  return loadCircuit(paths, { ...options, library: libraryOf(target) });
}

export async function circuitOf(source: Circuit | string, { target, onNote }: ReadOptions): Promise<Circuit> {
  return typeof source === "string" ? readCircuit(source, { target, onNote }) : source;
}

const measureOptionsSchema = z.strictObject({
  ...errorOptions,
  target: z.string().optional(),
  seed: z.int().nonnegative().optional(),
  onNote: callback<string>(),
});
export type MeasureOptions = z.input<typeof measureOptionsSchema>;

type Measured = (typeof METRICS)[number];

export interface Measures extends Readonly<Record<Measured, number>> {
  /** Whether every input was tried. If not, the means are estimates and `wce` is only the largest error seen. */
  readonly isExact: boolean;
  readonly vectors: number;
  /** On the means, at the confidence asked for. Empty when the figures are exact. */
  readonly upperBounds: Readonly<Partial<Record<Measured, number>>>;
}

/** Every metric of one circuit against another. It computes on the calling thread. */
export async function measure(
  exact: Circuit | string,
  approximate: Circuit | string,
  given: MeasureOptions = {},
): Promise<Measures> {
  const options = checked(measureOptionsSchema, given);
  const [wanted, other] = [await circuitOf(exact, options), await circuitOf(approximate, options)];
  const { reference, words, inputs } = await referenceOf(wanted, options);
  const { network, warnings } = matchPorts(wanted, other, typeof approximate === "string" ? approximate : other.name);
  for (const warning of [...warnings, ...words.warnings, ...inputs.warnings]) options.onNote?.(warning);
  const { findings, vectors } = measureErrors(reference, network, options);
  const values = Object.fromEntries(METRICS.map((metric) => [metric, findings[metric].value])) as Record<
    Measured,
    number
  >;
  const bounded = METRICS.filter((metric) => findings[metric].upperBound !== undefined);
  const upperBounds = Object.fromEntries(bounded.map((metric) => [metric, findings[metric].upperBound]));
  return { ...values, isExact: METRICS.every((metric) => findings[metric].kind === "exact"), vectors, upperBounds };
}
