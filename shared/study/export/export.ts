import { copyFile, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { makeFolder } from "../../base/folder.ts";
import { InputError } from "../../base/input-error.ts";
import { clamp } from "../../base/numbers.ts";
import { type Columns, formatCsv } from "../../base/table.ts";
import { decodeNetwork } from "../../formats/network-codec.ts";
import type { Point } from "../../methods/method.ts";
import { plaOfPoint } from "../../methods/two-level/point-pla.ts";
import { type FileKind, MODELS, type Model, suffixOf, TABLE_FORMATS } from "../../models/kinds.ts";
import { checkModel } from "../../models/write.ts";
import { CURVE_COLUMNS } from "../../voltage/curve-csv.ts";
import { type FrontDocument, frontDocument, spreadPoints } from "../front/front-document.ts";
import type { FrontQuery } from "../front/objectives.ts";
import { loadStudyInputs } from "../records/study-inputs.ts";
import type { FrontListeners, StudyService } from "../service.ts";
import { BLOCKS, blockWriter, type WithBlocks, writeBlocks } from "./block-files.ts";
import { NETLISTS, prepareFolder } from "./export-folder.ts";
import type { ExportedPoint } from "./exported-point.ts";
import { csvColumns } from "./point-columns.ts";
import { checkModuleName, type FileStyle, writePointFile } from "./point-files.ts";
import { reportHtml } from "./report.ts";

const NETLIST_FILE = /^p\d+-\d+\.(blif|v|pla)$/;
/** A longer front is thinned, so that the netlists of a large circuit do not take minutes and gigabytes. */
const MOST = { points: 500, gates: 2_000_000, pointsAtLeast: 8 };

export interface ExportOptions extends FileStyle, Pick<FrontListeners, "onMeasuring"> {
  /** Of the point, or of a front's best. */
  readonly models?: readonly Model[];
}

/** Refuses, before anything is written, a model that the circuit cannot have. */
async function pointWriter(service: StudyService, name: string, folder: string, options: ExportOptions) {
  const { models = [], tableFormat } = options;
  const study = await service.summary(name);
  const studyInputs = await loadStudyInputs(study.spec.parts, (hash) => service.blob(hash));
  checkModuleName(options.module, studyInputs);
  for (const model of models) checkModel(model, studyInputs, tableFormat);
  await prepareFolder(folder);
  /** Returns their names. */
  const writeFiles = async (
    point: Point,
    stem: string,
    kinds: readonly Exclude<FileKind, "blocks">[],
    module = options.module,
  ) => {
    const source = { study, studyInputs, point, network: decodeNetwork(await service.blob(point.netlist)) };
    const files = kinds.map((kind) => stem + suffixOf(kind, tableFormat));
    for (const [at, kind] of kinds.entries())
      await writeFile(join(folder, files[at]), writePointFile(kind, source, { module, tableFormat }));
    return files;
  };
  const writeNetlists = async (point: Point, stem: string, module?: string): Promise<ExportedPoint> => {
    const [blif, verilog] = await writeFiles(point, stem, ["blif", "v"], module);
    const exported = { ...point, blif, verilog };
    const pla = plaOfPoint(point, studyInputs.shell);
    if (pla === undefined) return exported;
    await writeFile(join(folder, `${stem}.pla`), pla);
    return { ...exported, note: undefined, pla: `${stem}.pla` };
  };
  const writeBlocksOf = async (point: Point | undefined, place: string) =>
    writeBlocks(
      point ? (await blockWriter(studyInputs.scope, point, (hash) => service.blob(hash)))() : [],
      folder,
      place,
    );
  return { studyInputs, writeFiles, writeNetlists, writeBlocksOf };
}

const writeJson = (path: string, value: unknown) => writeFile(path, `${JSON.stringify(value, undefined, 2)}\n`);

/** Writes a front with its netlists, in place of any earlier export in the folder. */
export async function exportFront(
  service: StudyService,
  name: string,
  folder: string,
  query: FrontQuery = {},
  options: ExportOptions = {},
): Promise<FrontDocument<ExportedPoint> & WithBlocks> {
  const { module, models = [] } = options;
  const whole = await frontDocument(service, name, query, options);
  if (!whole.baseline)
    throw new InputError(`the study "${name}" has nothing to export yet; "axfront resume" goes on with it`);
  const { studyInputs, writeFiles, writeNetlists, writeBlocksOf } = await pointWriter(service, name, folder, options);
  makeFolder(join(folder, NETLISTS));
  // A name for each, so that they can all be compiled together.
  const write = (point: Point) =>
    writeNetlists(point, `${NETLISTS}/${point.id}`, module && `${module}_${point.id.replace("-", "_")}`);

  const affordable = Math.floor(MOST.gates / (whole.baseline.gateCount + 1));
  const baseline = await write(whole.baseline);
  const points: ExportedPoint[] = [];
  const most = clamp(affordable, MOST.pointsAtLeast, MOST.points);
  for (const point of spreadPoints(whole, most)) {
    points.push(point.id === baseline.id ? baseline : await write(point));
  }
  const swept: ExportedPoint[] = [];
  for (const point of spreadPoints({ ...whole, points: whole.voltage ?? [], objectives: ["error", "power"] }, most)) {
    swept.push(await write(point));
  }
  const exported = async (point?: Point) =>
    point && ([baseline, ...points].find(({ id }) => id === point.id) ?? write(point));
  const [exact, noSlower] = [await exported(whole.exact), await exported(whole.noSlower)];
  const best = points.find((point) => point.id === whole.best);
  const blocks = await writeBlocksOf(best, BLOCKS);
  const front = { ...whole, baseline, exact, noSlower, points, voltage: whole.voltage && swept, blocks };
  for (const [file, source] of Object.entries({ "best.blif": best?.blif, "best.v": best?.verilog })) {
    if (source) await copyFile(join(folder, source), join(folder, file));
    else await rm(join(folder, file), { force: true });
  }
  await removeModels(folder);
  if (best) await writeFiles(best, "best", module === undefined ? models : ["blif", "v", ...models]);
  const files = { blif: (point: ExportedPoint) => point.blif, verilog: (point: ExportedPoint) => point.verilog };
  await writeFile(join(folder, "front.csv"), formatCsv(points, csvColumns(points, files)));
  await writeSweepFiles(folder, swept, files);
  await writeJson(join(folder, "front.json"), front);
  await writeFile(join(folder, "report.html"), await reportHtml(service, front, studyInputs, folder));
  await removeOtherNetlists(join(folder, NETLISTS), [
    baseline,
    exact ?? baseline,
    noSlower ?? baseline,
    ...points,
    ...swept,
  ]);
  return front;
}

async function writeSweepFiles(
  folder: string,
  swept: readonly ExportedPoint[],
  files: Columns<ExportedPoint>,
): Promise<void> {
  const steps = swept.flatMap(
    ({ id, operating }) => operating?.curve?.map((step) => ({ ...step, id, operating })) ?? [],
  );
  const whose: Columns<(typeof steps)[number]> = {
    point: (step) => step.id,
    ambientC: (step) => step.operating.ambientC,
    thetaJa: (step) => step.operating.thetaJa,
  };
  const texts = {
    "voltage.csv": swept.length > 0 && formatCsv(swept, csvColumns(swept, files)),
    "voltage-curve.csv": steps.length > 0 && formatCsv(steps, { ...CURVE_COLUMNS, ...whose }),
  };
  for (const [file, text] of Object.entries(texts)) {
    await (text ? writeFile(join(folder, file), text) : rm(join(folder, file), { force: true }));
  }
}

/** Those of an earlier best point would pass for the new one's. */
async function removeModels(folder: string): Promise<void> {
  const suffixes = MODELS.flatMap((model) => TABLE_FORMATS.map((format) => suffixOf(model, format)));
  for (const suffix of new Set(suffixes)) await rm(join(folder, `best${suffix}`), { force: true });
}

async function removeOtherNetlists(folder: string, kept: readonly Point[]): Promise<void> {
  const ids = new Set(kept.map((point) => point.id));
  for (const file of await readdir(folder)) {
    if (NETLIST_FILE.test(file) && !ids.has(file.split(".")[0])) await rm(join(folder, file));
  }
}

/** Writes one point's netlists and figures, named by its id. */
export async function exportPoint(
  service: StudyService,
  name: string,
  point: Point,
  folder: string,
  options: ExportOptions = {},
): Promise<ExportedPoint & WithBlocks & { readonly models: readonly string[] }> {
  const { writeFiles, writeNetlists, writeBlocksOf } = await pointWriter(service, name, folder, options);
  const exported = {
    ...(await writeNetlists(point, point.id)),
    models: await writeFiles(point, point.id, options.models ?? []),
    blocks: await writeBlocksOf(point, `${point.id}_${BLOCKS}`),
  };
  await writeJson(join(folder, `${point.id}.json`), exported);
  return exported;
}
