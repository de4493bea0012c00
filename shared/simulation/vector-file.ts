import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { extensionOf } from "../formats/reader.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { decodeText } from "../formats/text/text.ts";
import type { InputDistribution } from "./distribution.ts";
import { readHistogramArray, readHistogramTable } from "./histogram-file.ts";
import type { CountedWord } from "./histograms.ts";
import { namesOf, TraceInputs } from "./traces/columns.ts";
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

/** Reads recorded inputs: a table, a memory file, a value change dump or NumPy arrays. Or histograms of them. */
export function parseVectorFile(
  source: SourceFile,
  circuit: Circuit,
  signed = false,
  options: TraceOptions = {},
): InputReading {
  const inputs = new TraceInputs(circuit, signed, options.resets);
  const doubts: string[] = [];
  const trace = readTrace(source, circuit, inputs, options, (doubt) => doubts.push(doubt));
  if (!("rows" in trace)) return histogramReading(trace, inputs);
  const { count, rows, layout, warnings } = completeTrace(trace, circuit, inputs, source.name);
  return {
    distribution: { kind: "recorded", count, rows },
    description: `${count.toLocaleString("en-US")} recorded vectors (${layout})`,
    warnings: [...doubts, ...warnings],
  };
}

function histogramReading(words: readonly CountedWord[], inputs: TraceInputs): InputReading {
  const occurring = ({ name, counts }: CountedWord) =>
    `${name} (${counts.filter(Boolean).length.toLocaleString("en-US")} values)`;
  const others = inputs.lacking(words);
  const description = `${words.length === 1 ? "a histogram" : "independent histograms"} of ${words.map(occurring).join(", ")}`;
  const warnings =
    others.length > 0 ? [`there is no histogram of ${namesOf(others)}, so all values are equally likely there`] : [];
  return { distribution: { kind: "histogram", words }, description, warnings };
}

function readTrace(
  source: SourceFile,
  circuit: Circuit,
  inputs: TraceInputs,
  options: TraceOptions,
  onDoubt: (warning: string) => void,
): Trace | readonly CountedWord[] {
  const { name: file, bytes } = source;
  const extension = extensionOf(file);
  const converter = CONVERTERS.get(extension);
  if (converter)
    throw new InputError(`this kind of waveform is not read; make a VCD file of it with ${converter}`, { file });
  if (isNpy(bytes) || extension === ".npy") return readHistogramArray(source, inputs) ?? readNpy(source, inputs);
  if (extension === ".npz") return readNpz(source, inputs);
  const text = decodeText(bytes, file);
  if (isVcd(text) || extension === ".vcd") return readVcd(text, file, circuit, inputs, options);
  return readHistogramTable(text, file, circuit, inputs, onDoubt) ?? readTable(text, file, inputs, options.radix);
}
