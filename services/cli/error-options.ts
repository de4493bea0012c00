// The options that say how error is measured, for every command that measures it.

import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../shared/base/input-error.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { differenceOf, METRIC_CHOICES, metricNamed } from "../../shared/error/metric-names.ts";
import { DEFAULT_CONFIDENCE, isNumeric, METRICS, type Metric } from "../../shared/error/metrics.ts";
import type { ReferenceOptions, ReferenceReading } from "../../shared/error/reference.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { DISTRIBUTIONS } from "../../shared/simulation/operand-distributions.ts";
import { RADIXES, type TraceOptions } from "../../shared/simulation/traces/trace.ts";
import { printNote } from "./output.ts";
import { parseCount, parseLimit } from "./values.ts";

/** What `addErrorOptions` puts among a command's options. */
export interface ErrorFlags extends TraceOptions {
  readonly inputs: string;
  readonly words: string;
  readonly signed?: boolean;
  readonly modular?: boolean;
  readonly confidence: number;
}

export function addErrorOptions(command: Command): Command {
  return command
    .option(
      "--inputs <kind|file>",
      `${DISTRIBUTIONS.join(", ")}, or a file of vectors (CSV, hex, $readmem, VCD, .npy) or of histograms`,
      "uniform",
    )
    .addOption(
      new Option("--radix <radix>", "the radix of the file's bare numbers (default: by extension and content)").choices(
        RADIXES,
      ),
    )
    .option("--vcd-clock <signal>", "sample a VCD file at this clock, or at every change with none")
    .option("--vcd-scope <path>", "the circuit's instance in a VCD file, such as tb.dut")
    .option("--words <ports>", "the outputs as numbers: auto (by name), single, or a list such as sum,cout", "auto")
    .option("--signed", "read words as two's complement")
    .option("--modular", "for sums that are meant to wrap: measure the shorter way round the circle of a word's values")
    .option("--confidence <level>", "the confidence level of sampled bounds", parseConfidence, DEFAULT_CONFIDENCE);
}

/** Takes a metric by any of its names. The value stays as it was written, for `limitUnder`. */
export const metricOption = (help: string) =>
  new Option("--metric <metric>", `${help}; also EP, MHD, MAE, MRE, in any letter case`)
    .choices(METRICS)
    .argParser((name) => {
      if (metricNamed(name)) return name;
      throw new InvalidArgumentError(`Allowed choices are ${METRIC_CHOICES}.`);
    });

/** As `metricOption`, with our name as its value. It does not know the circuit, so it cannot take a count of bits. */
export const plainMetricOption = (help: string, choices: readonly Metric[]) =>
  new Option("--metric <metric>", help).choices(choices).argParser((name) => {
    const metric = name.toLowerCase() === "mhd" ? undefined : metricNamed(name);
    if (!metric || !choices.includes(metric))
      throw new InvalidArgumentError(`Allowed choices are ${choices.join(", ")}.`);
    const difference = differenceOf(name);
    if (difference) printNote(`note: ${difference}`);
    return metric;
  });

export const keepExactOption = () =>
  new Option(
    "--keep-exact <ports>",
    "outputs that must never err; none lifts the default, which is control and lone bits beside wider words",
  ).argParser((ports, earlier?: string) => (earlier === undefined ? ports : `${earlier},${ports}`));

export function addRunOptions(command: Command): Command {
  return command
    .option(
      "--cycles <n>",
      "with registers: the error is that of the ports, over runs of this many cycles from reset",
      parseCount,
    )
    .option(
      "--reset <name[=0|1]>",
      "the reset and its active level, or none, where it cannot be told from the design",
      (reset, earlier?: string) => (earlier === undefined ? reset : `${earlier},${reset}`),
    );
}

function parseConfidence(text: string): number {
  const level = parseLimit(text);
  if (level >= 0.5 && level < 1) return level;
  throw new InvalidArgumentError("Expected a level from 0.5 to below 1, such as 0.99 or 99%.");
}

/** Nothing for a file. */
export function distributionNamed(inputs: string) {
  const named = DISTRIBUTIONS.find((name) => name === inputs.toLowerCase());
  if (named || !/^\w*$/.test(inputs) || existsSync(inputs)) return named;
  throw new InputError(`--inputs: "${inputs}" is neither a file nor one of ${DISTRIBUTIONS.join(", ")}`);
}

/** Prints the warnings that concern `metric`, or all. For a numeric `metric` it also prints how the words are read. */
export async function loadReference(
  circuit: Circuit,
  flags: Partial<ErrorFlags> & Pick<ReferenceOptions, "keepExact" | "keepsFlags">,
  metric?: Metric,
): Promise<ReferenceReading> {
  const { readReference } = await import("../../shared/error/reference.ts");
  const reading = readReference(circuit, { ...flags, inputs: await inputsOption(flags) });
  printReading(reading, metric);
  return reading;
}

export const inputsOption = async ({ inputs = "uniform" }: Partial<ErrorFlags>) =>
  distributionNamed(inputs) ?? (await readSourceFile(inputs));

export function printReading(reading: ReferenceReading, metric?: Metric): void {
  const { words, inputs } = reading;
  if (metric && (isNumeric(metric) || reading.kept.length > 0)) printNote(`words: ${words.description}`);
  if (metric && inputs.distribution.kind !== "uniform") printNote(`inputs: ${inputs.description}`);
  const warnings = [...(!metric || isNumeric(metric) ? words.warnings : []), ...inputs.warnings];
  for (const warning of warnings) printNote(`warning: ${warning}`);
}
