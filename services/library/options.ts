import { z } from "zod";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { DEFAULT_CONFIDENCE } from "../../shared/error/metrics.ts";
import { type ReferenceOptions, type ReferenceReading, readReference } from "../../shared/error/reference.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { DISTRIBUTIONS } from "../../shared/simulation/operand-distributions.ts";

import { RADIXES } from "../../shared/simulation/traces/trace.ts";

export const callback = <Argument>() =>
  z.custom<(argument: Argument) => void>((value) => typeof value === "function", "expected a function").optional();

/** A LUT size, a library's file, or its several files. */
export const targetOption = z.union([z.string(), z.array(z.string()).readonly()]).optional();

/** As the command's flags of the same names. */
export const errorOptions = {
  inputs: z.string().default("uniform"),
  radix: z.enum(RADIXES).optional(),
  vcdClock: z.string().optional(),
  vcdScope: z.string().optional(),
  words: z.string().default("auto"),
  signed: z.boolean().default(false),
  modular: z.boolean().default(false),
  confidence: z.number().min(0.5).lt(1).default(DEFAULT_CONFIDENCE),
};

export async function referenceOf(
  circuit: Circuit,
  options: Omit<ReferenceOptions, "inputs"> & { inputs: string },
): Promise<ReferenceReading> {
  const named = DISTRIBUTIONS.find((name) => name === options.inputs);
  return readReference(circuit, { ...options, inputs: named ?? (await readSourceFile(options.inputs)) });
}
