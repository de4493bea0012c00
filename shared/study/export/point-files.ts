import { InputError } from "../../base/input-error.ts";
import { libraryOf } from "../../circuit/cell-library.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { withoutUnusedRegisters } from "../../circuit/registers.ts";
import { isKeyword } from "../../formats/verilog/names.ts";
import { writeBlif, writeVerilog } from "../../formats/write.ts";
import type { Point } from "../../methods/method.ts";
import type { FileKind, TableFormat } from "../../models/kinds.ts";
import { writeModel } from "../../models/write.ts";
import type { Study, StudySpec } from "../records/records.ts";
import type { StudyInputs } from "../records/study-inputs.ts";
import { headerLines } from "./netlist-header.ts";

export interface FileStyle {
  /** In place of the exact circuit's name. */
  readonly module?: string;
  readonly tableFormat?: TableFormat;
}

/** What a point's files are written from. */
export interface PointSource {
  readonly study: Pick<Study, "name" | "spec">;
  readonly studyInputs: StudyInputs;
  readonly network: Network;
  readonly point: Point;
}

/** It must serve unchanged in Verilog, BLIF and C. */
export function checkModuleName(module: string | undefined, { target }: Pick<StudyInputs, "target">): void {
  if (module === undefined) return;
  if (!/^[A-Za-z_]\w{0,199}$/.test(module))
    throw new InputError(`a module's name has letters, digits and _, and starts with no digit; "${module}" does not`);
  if (isKeyword(module)) throw new InputError(`"${module}" is a keyword of Verilog, and cannot name a module`);
  if (libraryOf(target)?.cells.some(({ name }) => name === module))
    throw new InputError(`"${module}" is a cell of the library, and cannot name a module too`);
}

function renamed(studyInputs: StudyInputs, module: string | undefined): StudyInputs {
  return module === undefined ? studyInputs : { ...studyInputs, shell: { ...studyInputs.shell, name: module } };
}

/** Over runs, the registers that nothing reads any more are left out. */
export function circuitOfPoint({ shell, runs }: StudyInputs, { keptOutputs }: StudySpec, network: Network): Circuit {
  return runs ? withoutUnusedRegisters({ ...shell, network }, keptOutputs) : { ...shell, network };
}

export function writeNetlist(kind: "v" | "blif", source: PointSource, module?: string): string {
  const studyInputs = renamed(source.studyInputs, module);
  const { target, words } = studyInputs;
  const [write, comment] = kind === "blif" ? [writeBlif, "#"] : [writeVerilog, "//"];
  const header = headerLines(source.study, source.point, words).map((line) => `${comment} ${line}\n`);
  return header.join("") + write(circuitOfPoint(studyInputs, source.study.spec, source.network), libraryOf(target));
}

/** A point's netlist, or a model of it. */
export function writePointFile(
  kind: Exclude<FileKind, "blocks">,
  source: PointSource,
  style: FileStyle = {},
): string | Uint8Array {
  if (kind === "blif" || kind === "v") return writeNetlist(kind, source, style.module);
  const { studyInputs, network, point } = source;
  const certificate = point.operating?.mode === "overscale" ? undefined : point.certificate;
  return writeModel(kind, { ...renamed(studyInputs, style.module), network, certificate }, style.tableFormat);
}
