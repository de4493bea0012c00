import { z } from "zod";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { DEFAULT_CONFIDENCE } from "../../shared/error/metrics.ts";
import { type ReferenceReading, readReference } from "../../shared/error/reference.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { DISTRIBUTIONS } from "../../shared/simulation/operand-distributions.ts";

export const callback = <Argument>() =>
  z.custom<(argument: Argument) => void>((value) => typeof value === "function", "expected a function").optional();

/** As the command's flags of the same names. */
export const errorOptions = {
  inputs: z.string().default("uniform"),
  words: z.string().default("auto"),
  signed: z.boolean().default(false),
  confidence: z.number().min(0.5).lt(1).default(DEFAULT_CONFIDENCE),
};

export async function referenceOf(
  circuit: Circuit,
  { inputs, words, signed }: { inputs: string; words: string; signed: boolean },
): Promise<ReferenceReading> {
  const named = DISTRIBUTIONS.find((name) => name === inputs);
  return readReference(circuit, { words, signed, inputs: named ?? (await readSourceFile(inputs)) });
}
