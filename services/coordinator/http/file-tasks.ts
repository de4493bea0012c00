// Work on users' files. It runs on a thread, so that it never holds up the API, and it opens no path of a user's.
import { generateCircuit } from "../../../shared/arithmetic/catalogue.ts";
import { InputError } from "../../../shared/base/input-error.ts";
import { isNumeric } from "../../../shared/error/metrics.ts";
import { readReference } from "../../../shared/error/reference.ts";
import { decodeNetwork } from "../../../shared/formats/network-codec.ts";
import { parseCircuit } from "../../../shared/formats/read.ts";
import type { SourceFile } from "../../../shared/formats/source-file.ts";
import { writeBlif, writeVerilog } from "../../../shared/formats/write.ts";
import { loadTarget, parseLibrary } from "../../../shared/mapping/target.ts";
import { furtherLimitsOf } from "../../../shared/study/further-limits.ts";
import { loadParts } from "../../../shared/study/parts.ts";
import { prepareStudy } from "../../../shared/study/prepare.ts";
import type { StudySpec } from "../../../shared/study/records.ts";
import type { Upload, UploadedFile } from "./upload.ts";

export interface NetlistOrder {
  readonly format: "blif" | "v";
  readonly netlist: string;
  readonly parts: StudySpec["parts"];
  readonly blobs: Readonly<Record<string, Uint8Array>>;
}

function sourceOf(file: UploadedFile): SourceFile {
  return { name: file.name, bytes: "text" in file ? Buffer.from(file.text) : Buffer.from(file.base64, "base64") };
}

async function prepare(upload: Upload) {
  const { top, parameters, words, signed, metric, maxError, confidence } = upload;
  const notes: string[] = [];
  const onNote = (note: string) => void notes.push(note);
  const target =
    typeof upload.target === "string"
      ? await loadTarget(upload.target)
      : { kind: "cells" as const, library: parseLibrary(sourceOf(upload.target)) };
  const library = target.kind === "cells" ? target.library : undefined;
  const circuit =
    typeof upload.circuit === "string"
      ? await generateCircuit(upload.circuit.slice("gen:".length))
      : await parseCircuit(upload.circuit.map(sourceOf), { top, parameters, library, onNote });
  const inputs = typeof upload.inputs === "string" ? upload.inputs : sourceOf(upload.inputs);
  const reading = readReference(circuit, { inputs, words, signed });
  const furtherLimits = furtherLimitsOf(upload);
  if (isNumeric(metric) || furtherLimits.length > 0)
    notes.push(`words: ${reading.words.description}`, ...reading.words.warnings);
  notes.push(...reading.inputs.warnings);
  const limit = { metric, maxError, confidence };
  return {
    ...prepareStudy({ ...upload, circuit, target, reference: reading.reference, limit, furtherLimits, onNote }),
    notes,
  };
}

async function writeNetlist({ format, netlist, parts, blobs }: NetlistOrder): Promise<string> {
  const { shell, target } = await loadParts(parts, async (hash) => blobs[hash]);
  const circuit = { ...shell, network: decodeNetwork(blobs[netlist]) };
  return (format === "blif" ? writeBlif : writeVerilog)(circuit, target.kind === "cells" ? target.library : undefined);
}

export interface FileTasks {
  readonly prepare: typeof prepare;
  readonly writeNetlist: typeof writeNetlist;
}

/** An error loses its class on the way out of a thread, so a refusal leaves as a value. */
export type Answer<Result> = { readonly result: Result } | { readonly refusal: string };

function answering<Input, Result>(task: (input: Input) => Promise<Result>) {
  return async (input: Input): Promise<Answer<Result>> => {
    try {
      return { result: await task(input) };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  };
}

const answers = { prepare: answering(prepare), writeNetlist: answering(writeNetlist) };

export default ({ task, input }: { task: keyof FileTasks; input: never }) => answers[task](input);
