// Work on users' files. It runs on a thread, so that it never holds up the API, and it opens no path of a user's.

import { generateCircuit } from "../../../shared/arithmetic/catalogue.ts";
import { InputError } from "../../../shared/base/input-error.ts";
import { libraryOf } from "../../../shared/circuit/cell-library.ts";
import { decodeNetwork } from "../../../shared/formats/network-codec.ts";
import { parseCircuit } from "../../../shared/formats/read.ts";
import { MAX_FILE_BYTES, type SourceFile, unpacked } from "../../../shared/formats/text/source-file.ts";
import { loadTarget, parseLibrary } from "../../../shared/mapping/target.ts";
import type { Point } from "../../../shared/methods/method.ts";
import type { FileKind } from "../../../shared/models/kinds.ts";
import { blockWriter } from "../../../shared/study/export/block-files.ts";
import {
  checkModuleName,
  type FileStyle,
  type PointSource,
  writePointFile,
} from "../../../shared/study/export/point-files.ts";
import { prepareImport } from "../../../shared/study/jobs/import.ts";
import { runMeasureTask } from "../../../shared/study/jobs/measure-task.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { loadStudyInputs } from "../../../shared/study/records/study-inputs.ts";
import { prepareStudy } from "../../../shared/study/setup/prepare.ts";
import { studyRequestOf } from "../../../shared/study/setup/study-request.ts";
import { inspect, planInspection } from "../../../shared/study/view/inspect.ts";
import type { Upload, UploadedFile } from "./upload.ts";

/** About the milliseconds for which a point is measured: someone is waiting. */
const INSPECTION_WORK = 600;

export interface StoredInputs {
  readonly parts: StudySpec["parts"];
  readonly blobs: Readonly<Record<string, Uint8Array>>;
}

/** Decodes the files of one request. Unpacked, they may together be as large as one file. */
function sourceReader(): (file: UploadedFile) => SourceFile {
  let room = MAX_FILE_BYTES;
  return (file) => {
    const source = unpacked(
      { name: file.name, bytes: "text" in file ? Buffer.from(file.text) : Buffer.from(file.base64, "base64") },
      room,
    );
    room -= source.bytes.length;
    return source;
  };
}

async function prepare(upload: Upload) {
  const sourceOf = sourceReader();
  const { top, parameters, defines, only, cycles, dontUse } = upload;
  const notes: string[] = [];
  const onNote = (note: string) => void notes.push(note);
  const target =
    typeof upload.target === "string"
      ? await loadTarget(upload.target, { dontUse, onNote })
      : { kind: "cells" as const, library: parseLibrary([upload.target].flat().map(sourceOf), { dontUse, onNote }) };
  const library = libraryOf(target);
  const circuit =
    typeof upload.circuit === "string"
      ? await generateCircuit(upload.circuit.slice("gen:".length))
      : await parseCircuit(upload.circuit.map(sourceOf), { top, parameters, defines, only, cycles, library, onNote });
  const inputs = typeof upload.inputs === "string" ? upload.inputs : sourceOf(upload.inputs);
  const { budget, options, device, corners } = upload;
  const files = { device: device && sourceOf(device), corners: corners?.map(sourceOf) };
  const material = { circuit, target, inputs, budget, options, ...files };
  return { ...prepareStudy(studyRequestOf(upload, material, { onNote, onReading: onNote })), notes };
}

const studyInputsOf = ({ parts, blobs }: StoredInputs) => loadStudyInputs(parts, async (hash) => blobs[hash]);

async function writeNetlist(
  task: StoredInputs & FileStyle & Pick<PointSource, "study" | "point"> & { format: FileKind },
) {
  const { study, point, blobs, format } = task;
  const studyInputs = await studyInputsOf(task);
  checkModuleName(task.module, studyInputs);
  if (format === "blocks") {
    const blocks = (await blockWriter(studyInputs.scope, point, async (hash) => blobs[hash]))();
    if (blocks.length === 0) throw new InputError("the study has no blocks, as it was not given only");
    return blocks.map(({ verilog }) => verilog).join("\n");
  }
  return writePointFile(format, { study, point, studyInputs, network: decodeNetwork(blobs[point.netlist]) }, task);
}

async function inspectPoint({ point, confidence, ...stored }: StoredInputs & { point: Point; confidence: number }) {
  const [parts, network] = [await studyInputsOf(stored), decodeNetwork(stored.blobs[point.netlist])];
  return inspect(parts, network, {
    ...planInspection(parts, network, INSPECTION_WORK),
    confidence,
    isPlainSample: false,
  });
}

async function readImports({ files, ...stored }: StoredInputs & { files: readonly UploadedFile[] }) {
  const sourceOf = sourceReader();
  const { shell, exact, target } = await studyInputsOf(stored);
  const notes: string[] = [];
  const onNote = (note: string) => void notes.push(note);
  const library = libraryOf(target);
  const circuits = [];
  for (const file of files) {
    circuits.push({
      path: file.name,
      file: file.name,
      circuit: await parseCircuit([sourceOf(file)], { library, onNote, keepRegisters: shell.registers.length > 0 }),
    });
  }
  return { ...prepareImport({ ...shell, network: exact }, circuits, onNote), notes };
}

export interface FileTasks {
  readonly prepare: typeof prepare;
  readonly writeNetlist: typeof writeNetlist;
  readonly inspectPoint: typeof inspectPoint;
  readonly measure: typeof runMeasureTask;
  readonly readImports: typeof readImports;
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

const answers = {
  prepare: answering(prepare),
  writeNetlist: answering(writeNetlist),
  inspectPoint: answering(inspectPoint),
  measure: answering(runMeasureTask),
  readImports: answering(readImports),
};

export default ({ task, input }: { task: keyof FileTasks; input: never }) => answers[task](input);
