// The error curve that a plan starts from: a file, or a point of a study.

import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Point } from "../../../shared/methods/method.ts";
import type { CurveRow } from "../../../shared/planning/curve.ts";
import { resultsAfter } from "../../../shared/study/records/store.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { printNote } from "../output.ts";
import { addServerOption, type ServiceOptions, storeOption, withService } from "../study-service.ts";
import { parseNumber } from "../values.ts";

export interface CurveFlags extends ServiceOptions {
  readonly ambient?: number;
  readonly thetaJa?: number;
}

export function addCurveOptions(command: Command): Command {
  command
    .argument("<curve>", 'a CSV or JSON file, as from "voltage --mode overscale", or a study with a voltage sweep')
    .argument("[point]", "a point of the study (default: the swept netlist of least error)")
    .optionsGroup("The curve:")
    .option("--ambient <°C>", "choose the curve at this ambient", parseNumber)
    .option("--theta-ja <°C/W>", "choose the curve at this thermal resistance", parseNumber)
    .addOption(storeOption());
  addServerOption(command);
  return command;
}

export async function loadCurve(source: string, point: string | undefined, flags: CurveFlags): Promise<CurveRow[]> {
  const isFile = /\.(csv|tsv|txt|json)$|[/\\]/i.test(source) || (point === undefined && existsSync(source));
  if (!isFile) return withService(flags, (service) => curveOfStudy(service, source, point, flags));
  if (point !== undefined) throw new InputError(`"${point}" names a point, which only a study has`);
  const { readSourceFile } = await import("../../../shared/formats/text/source-file.ts");
  const { readCurve } = await import("../../../shared/planning/curve-file.ts");
  return inOneEnvironment(readCurve(await readSourceFile(source)), flags, source);
}

function inOneEnvironment<Item extends Pick<CurveRow, "ambientC" | "thetaJa">>(
  items: readonly Item[],
  { ambient, thetaJa }: CurveFlags,
  file: string,
): Item[] {
  const environmentsOf = (list: readonly Item[]) => {
    const names = list.map((item) => `${item.ambientC ?? "unknown"} °C and ${item.thetaJa ?? "unknown"} °C/W`);
    return [...new Set(names)];
  };
  const fits = (wanted?: number, value?: number) => wanted === undefined || value === undefined || wanted === value;
  const chosen = items.filter((item) => fits(ambient, item.ambientC) && fits(thetaJa, item.thetaJa));
  if (environmentsOf(chosen).length === 1) return chosen;
  throw new InputError(`choose a curve with --ambient and --theta-ja: ${environmentsOf(items).join("; ")}`, { file });
}

/** A sweep's job keeps the curve on one of its points, which need not be on any front. */
async function curveOfStudy(service: StudyService, name: string, id: string | undefined, flags: CurveFlags) {
  await (id === undefined ? service.status(name) : service.point(name, id));
  const holders: Point[] = [];
  for await (const { outcome } of resultsAfter(service, name, 0)) {
    const isWanted = id === undefined || outcome.points.some((point) => point.id === id || point.parent === id);
    if (isWanted) holders.push(...outcome.points.filter((point) => point.operating?.curve?.length));
  }
  if (holders.length === 0) {
    const subject = id === undefined ? `the study "${name}"` : `the point ${id}`;
    throw new InputError(`${subject} has no over-scaling curve; "axfront voltage ${name} --mode overscale" makes some`);
  }
  const swept = holders.map((point) => ({ point, ...point.operating }));
  const [{ point, curve = [], ambientC }] = inOneEnvironment(swept, flags, name)
    .reverse()
    .sort((one, other) => one.point.error - other.point.error || one.point.power - other.point.power);
  printNote(`The curve is that of ${point.parent} at ${ambientC} °C.`);
  return curve.map((step, index) => ({ ...step, where: { file: `the curve of ${point.id}, row ${index + 1}` } }));
}
