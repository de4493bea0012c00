import type { Circuit, Word } from "../circuit/circuit.ts";
import {
  inputWords,
  keptOutputs,
  listNames,
  outputWords,
  type WordOptions,
  type WordReading,
} from "../circuit/words.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import type { OperandDistribution } from "../simulation/operand-distributions.ts";
import type { TraceOptions } from "../simulation/traces/trace.ts";
import { type InputReading, parseVectorFile } from "../simulation/vector-file.ts";
import type { Reference } from "./metrics.ts";

export interface ReferenceOptions extends WordOptions, TraceOptions {
  /** A distribution's name, or a file of vectors. Uniform by default. */
  readonly inputs?: "uniform" | OperandDistribution | SourceFile;
  /** Outputs that must never err, separated by commas. `none` lifts `keepsFlags`. */
  readonly keepExact?: string;
  /** Whether lone bits beside wider words must never err, as under a numeric metric. */
  readonly keepsFlags?: boolean;
  /** Leaves the registers' next states out of the words. */
  readonly readsPortsOnly?: boolean;
}

export interface ReferenceReading {
  readonly reference: Reference;
  readonly words: WordReading;
  readonly inputs: InputReading;
  /** The outputs that must never err. The words' description names them. */
  readonly kept: readonly Word[];
}

/** What a user's choices mean for a circuit, with descriptions and warnings to show them. */
export function readReference(circuit: Circuit, options: ReferenceOptions = {}): ReferenceReading {
  const shell = options.readsPortsOnly ? { ...circuit, registers: [] } : circuit;
  const words = outputWords(shell, options);
  const inputs = readInputs(circuit, options);
  const operands = inputWords(circuit, { signed: words.words.some((word) => word.signed) }).words;
  const kept = keptOutputs(shell, words.words, options.keepExact ?? "", options.keepsFlags ?? false);
  const keptBits = [...new Set(kept.flatMap(({ bits }) => bits))];
  const reference = {
    exact: circuit.network,
    words: words.words,
    inputs: inputs.distribution,
    operands,
    ...(kept.length > 0 && { keptOutputs: keptBits }),
  };
  const keptNames = kept.length > 0 ? `; kept exact: ${listNames(kept.map(({ name }) => name))}` : "";
  return { reference, words: { ...words, description: words.description + keptNames }, inputs, kept };
}

function readInputs(circuit: Circuit, options: ReferenceOptions): InputReading {
  const { inputs = "uniform", signed } = options;
  if (typeof inputs !== "string") return parseVectorFile(inputs, circuit, signed, options);
  if (inputs === "uniform") return { distribution: { kind: inputs }, description: inputs, warnings: [] };
  const { words, description, warnings } = inputWords(circuit, { signed });
  return { distribution: { kind: inputs, words }, description: `${inputs}: ${description}`, warnings };
}
