import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { extensionOf } from "../formats/reader.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { decodeText } from "../formats/text/text.ts";
import type { InputDistribution } from "./distribution.ts";
import { TraceInputs } from "./traces/columns.ts";
import { isNpy, readNpy, readNpz } from "./traces/npy.ts";
import { completeTrace } from "./traces/states.ts";
import { readTable } from "./traces/table.ts";
import type { Trace, TraceOptions } from "./traces/trace.ts";
import { readVcd } from "./traces/vcd.ts";
import { isVcd } from "./traces/vcd-syntax.ts";

export interface InputReading {
  readonly distribution: InputDistribution;
  readonly description: string;
  readonly warnings: readonly string[];
}

/** Binary waveforms, and the program that turns each into VCD. */
const CONVERTERS = new Map([
  [".fst", "fst2vcd"],
  [".fsdb", "fsdb2vcd"],
  [".vpd", "vpd2vcd"],
  [".wlf", "wlf2vcd"],
]);

/** Reads recorded inputs: a table, a memory file, a value change dump or NumPy arrays. */
export function parseVectorFile(
  source: SourceFile,
  circuit: Circuit,
  signed = false,
  options: TraceOptions = {},
): InputReading {
  const inputs = new TraceInputs(circuit, signed, options.resets);
  const trace = readTrace(source, circuit, inputs, options);
  const { count, rows, layout, warnings } = completeTrace(trace, circuit, inputs, source.name);
  return {
    distribution: { kind: "recorded", count, rows },
    description: `${count.toLocaleString("en-US")} recorded vectors (${layout})`,
    warnings,
  };
}

function readTrace(source: SourceFile, circuit: Circuit, inputs: TraceInputs, options: TraceOptions): Trace {
  const { name: file, bytes } = source;
  const extension = extensionOf(file);
  const converter = CONVERTERS.get(extension);
  if (converter)
    throw new InputError(`this kind of waveform is not read; make a VCD file of it with ${converter}`, { file });
  if (isNpy(bytes) || extension === ".npy") return readNpy(source, inputs);
  if (extension === ".npz") return readNpz(source, inputs);
  const text = decodeText(bytes, file);
  if (isVcd(text) || extension === ".vcd") return readVcd(text, file, circuit, inputs, options);
  return readTable(text, file, inputs, options.radix);
}
