import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { decodeNetwork } from "../../formats/network-codec.ts";
import { spreadOrder } from "../../pareto/select.ts";
import type { FrontDocument } from "../front/front-document.ts";
import { objectivesNamed } from "../front/objectives.ts";
import { catchUp } from "../records/snapshots.ts";
import type { StudyInputs } from "../records/study-inputs.ts";
import { NOMINAL_SPEED, reportSeconds } from "../scheduling/pace.ts";
import type { StudyService } from "../service.ts";
import { StudyHistory } from "../view/history.ts";
import { inspect, planInspection, pointView } from "../view/inspect.ts";
import { pageHtml } from "../view/page.ts";
import type { ReportPoint } from "../view/view-data.ts";
import type { ExportedPoint } from "./exported-point.ts";

/** With less, a point's figures would be too rough, and a short study would have few points measured. */
const LEAST_WORK = { each: 20, all: 300 };
/** The netlists of so many gates go into the page itself. It links to the others. */
const EMBEDDED_GATES = 30_000;

/** The dashboard's page of one study, as a file that needs no network. `folder` holds the front's netlists. */
export async function reportHtml(
  service: StudyService,
  front: FrontDocument<ExportedPoint>,
  studyInputs: StudyInputs,
  folder: string,
): Promise<string> {
  const study = await service.status(front.study);
  const history = new StudyHistory(study.spec);
  await catchUp(service, study.name, history);

  const favoured = front.points.filter((point) => point.id === front.best);
  const spread = spreadOrder(front.points, objectivesNamed(front.objectives), front.points.length, favoured);
  const exported = new Set([
    ...spread,
    ...[front.baseline, front.exact].flatMap((point) =>
      !point || spread.some(({ id }) => id === point.id) ? [] : point,
    ),
    ...(front.voltage ?? []),
  ]);
  let work = Math.max(NOMINAL_SPEED * reportSeconds(study.elapsedSeconds), LEAST_WORK.all);
  const workEach = Math.max(work / exported.size, LEAST_WORK.each);
  let gates = EMBEDDED_GATES;
  const packed = async (file: string) => gzipSync(await readFile(join(folder, file))).toString("base64");

  const points: Record<string, ReportPoint> = {};
  for (const { blif, verilog, ...point } of exported) {
    const network = work > 0 ? decodeNetwork(await service.blob(point.netlist)) : undefined;
    const plan = network && planInspection(studyInputs, network, workEach);
    const isAffordable = plan !== undefined && plan.work <= 2 * work;
    work -= plan?.work ?? 0;
    gates -= point.gateCount;
    points[point.id] = {
      ...pointView(point),
      inspection:
        network && isAffordable
          ? inspect(studyInputs, network, { ...plan, confidence: front.confidence, isPlainSample: true })
          : undefined,
      files: gates >= 0 ? { blif: await packed(blif), v: await packed(verilog) } : undefined,
    };
  }
  const view = { ...history.overview(study), best: front.best };
  return pageHtml({ view, objectives: front.objectives, points });
}
