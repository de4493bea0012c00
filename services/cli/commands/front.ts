import { Command, InvalidArgumentError, Option } from "commander";
import { METRIC_CHOICES, metricNamed } from "../../../shared/error/metric-names.ts";
import { METRICS, type PointMetric } from "../../../shared/error/metrics.ts";
import type { FrontDocument } from "../../../shared/study/front/front-document.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import {
  addFrontOptions,
  type FrontOptions,
  frontQueryOf,
  measuringNotice,
  metricFiltersIn,
} from "../front-options.ts";
import { examples, printCsv, printJson, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";
import { parseList } from "../values.ts";

interface Options extends ServiceOptions, FrontOptions {
  readonly least?: string;
  readonly metrics?: PointMetric[];
  readonly knee?: boolean;
  readonly svg?: boolean;
  readonly csv?: boolean;
  readonly json?: boolean;
}

function parseMetrics(text: string): PointMetric[] {
  return parseList(text).flatMap((name) => {
    const named = name.toLowerCase() === "all" ? METRICS : metricNamed(name);
    if (named) return named;
    throw new InvalidArgumentError(`Expected all, or a list from ${METRIC_CHOICES}.`);
  });
}

async function chosenFront(service: StudyService, name: string, options: Options): Promise<FrontDocument> {
  const { frontDocument, kneePoint } = await import("../../../shared/study/front/front-document.ts");
  const { bestOf, objectiveNamed } = await import("../../../shared/study/front/objectives.ts");
  const { least, knee } = options;
  const objectives = least === undefined || least === "error" ? options.objectives : ["error", least];
  const measure = options.measure || (options.metrics && true);
  const query = await frontQueryOf(service, name, { ...options, objectives, measure });
  const front = await frontDocument(service, name, query, { onMeasuring: measuringNotice() });
  if (least === undefined && !knee) return front;
  const point = least === undefined ? kneePoint(front) : bestOf(front.points, objectiveNamed(least));
  return { ...front, best: point?.id, points: point ? [point] : [], voltage: undefined };
}

export const frontCommand = addFrontOptions(new Command("front"))
  .description("list the points of a study that no other beats")
  .argument("<study>", "the study's name")
  .addOption(
    new Option("--least <objective>", "only the point that minimises this objective").conflicts(["objectives", "knee"]),
  )
  .option("--knee", "only the best compromise, where the front bends most")
  .option(
    "--metrics <list>",
    "the table's columns of metrics, or all (default: er, med, wce and those named)",
    parseMetrics,
  )
  .addOption(storeOption())
  .addOption(new Option("--svg", "print a plot of the first two objectives, as SVG").conflicts(["csv", "json"]))
  .addOption(new Option("--csv", "print the points as CSV").conflicts("json"))
  .option("--json", "print the list as JSON")
  .addHelpText(
    "after",
    examples(
      "axfront front mul8-1",
      "axfront front mul8-1 --objectives error,power --max-delay 1.0x --csv",
      "axfront front mul8-1 --least power --max-error 20 --max-delay 1.0x",
      "axfront front mul8-1 --max-wce 800 --objectives error,area,wce --metrics all",
      "axfront front mul8-1 --svg > front.svg",
    ),
  )
  .action(async (name: string, options: Options) => {
    const { frontSvg } = await import("../../../shared/study/view/front-plots.ts");
    const { csvColumns } = await import("../../../shared/study/export/point-columns.ts");
    const { usualMetrics } = await import("../../../shared/study/export/metric-columns.ts");
    const { printFront } = await import("../study-text.ts");
    const found = await withService(options, (service) => chosenFront(service, name, options));
    const named = [...found.objectives, ...metricFiltersIn(options).flatMap(([name]) => metricNamed(name) ?? [])];
    if (options.json) printJson(found);
    else if (options.csv) printCsv(found.points, csvColumns(found.points));
    else if (options.svg) process.stdout.write(frontSvg(found));
    else printFront(found, found.points, options.metrics ?? usualMetrics(found.points, named));
    for (const caution of found.cautions) printNote(caution);
    if (found.points.some(({ metrics }) => !metrics))
      printNote("note: some of these points have not been measured under the other metrics; --measure does that");
    if (found.points.length === 0) printNote("The study has no point within these limits.");
  });
