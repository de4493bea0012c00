import { checked } from "../../shared/base/checked.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { METRICS, type PointMetric } from "../../shared/error/metrics.ts";
import type { ProjectOptions } from "../../shared/formats/project/project.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadComparison } from "../../shared/study/setup/load-comparison.ts";
import { circuitOf, isRead } from "./circuit-source.ts";
import { inputsNamed, measureSchema, readSchema } from "./options.ts";
import type { CircuitSource, MeasureOptions, Measures, ReadOptions } from "./types.ts";

/**
 * Reads a file, several Verilog files, a list of files, or `gen:NAME`.
 * @example const fir = await readCircuit(["fir.v", "mac.v"], { top: "fir", parameters: { TAPS: 4 } });
 */
export async function readCircuit(paths: string | readonly string[], given: ReadOptions = {}): Promise<Circuit> {
  const options = checked(readSchema, given);
  return circuitOf(paths, await loadTarget(options.target), options);
}

/**
 * Every metric of one circuit against another. It computes on the calling thread.
 * @example const { med, wce, guarantees } = await measure("gen:mul8", "gen:mul8-t4", { inputs: "gaussian" });
 */
export async function measure(
  exact: CircuitSource,
  approximate: CircuitSource,
  given: MeasureOptions = {},
): Promise<Measures> {
  const options = checked(measureSchema, given);
  const target = await loadTarget(options.target);
  const readerOf = (source: CircuitSource) => (how: ProjectOptions) =>
    circuitOf(source, target, { ...how, onNote: options.onNote });
  const file = isRead(approximate) ? approximate.name : [approximate].flat()[0];
  const asked = { ...options, inputs: await inputsNamed(options.inputs) };
  const { network, warnings, reading } = await loadComparison(readerOf(exact), readerOf(approximate), file, asked);
  const { reference, words, inputs } = reading;
  for (const warning of [...warnings, ...words.warnings, ...inputs.warnings]) options.onNote?.(warning);
  const { findings, vectors } = measureErrors(reference, network, options);
  const values = Object.fromEntries(METRICS.map((metric) => [metric, findings[metric].value])) as Record<
    PointMetric,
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
