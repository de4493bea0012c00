import { libraryOf } from "../../circuit/cell-library.ts";
import type { Network } from "../../circuit/network.ts";
import { writeBlif, writeVerilog } from "../../formats/write.ts";
import type { Point } from "../../methods/method.ts";
import type { FileKind } from "../../models/kinds.ts";
import { writeModel } from "../../models/write.ts";
import { describeOperatingPoint } from "../../voltage/operating-point.ts";
import type { StudyInputs } from "../records/study-inputs.ts";

/** The text of a point's netlist, or of a model of it. */
export function writePointFile(kind: FileKind, studyInputs: StudyInputs, network: Network, point: Point): string {
  const { operating } = point;
  if (kind !== "blif" && kind !== "v") {
    const certificate = operating?.mode === "overscale" ? undefined : point.certificate;
    return writeModel(kind, { ...studyInputs, network, certificate });
  }
  const { shell, target } = studyInputs;
  const [write, comment] = kind === "blif" ? [writeBlif, "#"] : [writeVerilog, "//"];
  const remark = operating ? `${comment} ${describeOperatingPoint(operating)}\n` : "";
  return remark + write({ ...shell, network }, libraryOf(target));
}
