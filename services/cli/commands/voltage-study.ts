// `voltage STUDY`: sweep jobs over a study's front.
import { InputError } from "../../../shared/base/input-error.ts";
import { decodeNetwork } from "../../../shared/formats/network-codec.ts";
import type { Point } from "../../../shared/methods/method.ts";
import { setupOf } from "../../../shared/methods/voltage/settings.ts";
import { csvColumns } from "../../../shared/study/export/point-columns.ts";
import { frontDocument } from "../../../shared/study/front/front-document.ts";
import { bestOf } from "../../../shared/study/front/objectives.ts";
import { loadStudyInputs } from "../../../shared/study/records/study-inputs.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { MODEL_NOTICE } from "../../../shared/voltage/operating-point.ts";
import { printCsv, printJson, printNote } from "../output.ts";
import { followWithProgress } from "../run-study.ts";
import { printFront } from "../study-text.ts";
import { analyseNetlist } from "./voltage-circuit.ts";
import type { VoltageFlags } from "./voltage-flags.ts";
import { loadDevice, sweepOf } from "./voltage-options.ts";

export async function sweepStudy(service: StudyService, name: string, flags: VoltageFlags): Promise<void> {
  const { spec, best } = await service.status(name);
  if (!best) throw new InputError(`the study "${name}" has no point yet; "axfront resume" goes on with it`);
  const { target, exact, words, inputs } = await loadStudyInputs(spec.parts, (hash) => service.blob(hash));
  if (flags.printDevice) return printJson(await loadDevice(flags, target));
  if (flags.mode === "table") {
    printNote(`The table is for ${best.id}, the study's best point.`);
    const network = decodeNetwork(await service.blob(best.netlist));
    const design = { target, device: await loadDevice(flags, target), reference: { exact, words, inputs } };
    return analyseNetlist({ network, registers: [] }, design, flags);
  }

  const sweep = await sweepOf(flags, target, [flags.mode], false);
  await service.sweep(name, sweep);
  const { state, reason } = (await followWithProgress(service, name)).status;
  if (state === "paused") printNote(`"axfront resume" goes on with the sweep.`);

  const cost = flags.mode === "energy" ? "energy" : "power";
  const mode = flags.mode === "overscale" ? undefined : flags.mode;
  const failure = new Error(reason ?? "the sweep gave no point within the study's limits");
  // Energy is no objective of a study until some point has it.
  if (mode && (await service.front(name, { mode })).length === 0) throw failure;
  const whole = await frontDocument(service, name, { mode, objectives: ["error", cost] });
  // The study may hold the points of earlier sweeps too.
  const isOfThisSweep = ({ operating }: Point) =>
    operating?.setup === setupOf(sweep) &&
    flags.ambient.includes(operating.ambientC) &&
    flags.thetaJa.includes(operating.thetaJa);
  const points = whole.points.filter(isOfThisSweep);
  const chosen = bestOf(points, cost);
  if (!chosen) throw failure;
  if (reason) printNote(`note: ${reason}`);
  const front = { ...whole, best: chosen.id, points };
  if (flags.json) printJson({ ...chosen.operating, notice: MODEL_NOTICE, ...front });
  else if (flags.csv) printCsv(points, csvColumns(points));
  else printFront(front);
}
