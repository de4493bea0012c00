import { join } from "node:path";
import { Command, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Point } from "../../../shared/methods/method.ts";
import { MODELS, type Model, TABLE_FORMATS } from "../../../shared/models/kinds.ts";
import type { FileStyle } from "../../../shared/study/export/point-files.ts";
import type { FrontQuery } from "../../../shared/study/front/objectives.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { counted } from "../../../shared/study/view/labels.ts";
import {
  addFrontOptions,
  type FrontOptions,
  frontQueryOf,
  measuringNotice,
  metricFiltersIn,
} from "../front-options.ts";
import { examples, printJson, printLine, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

interface Options extends ServiceOptions, FrontOptions, FileStyle, Partial<Record<Model, boolean>> {
  readonly out: string;
  readonly json?: boolean;
}

/** The words for a point that a query finds. */
const CHOICES = ["best", "knee", "baseline"];

async function pointNamed(service: StudyService, name: string, id: string, query: FrontQuery): Promise<Point> {
  if (!CHOICES.includes(id)) return service.point(name, id);
  const { frontDocument, kneePoint } = await import("../../../shared/study/front/front-document.ts");
  const listeners = { onMeasuring: measuringNotice(), onCaution: printNote };
  const front = await frontDocument(service, name, query, listeners);
  const best = front.points.find((candidate) => candidate.id === front.best);
  const point = id === "baseline" ? front.baseline : id === "knee" ? kneePoint(front) : best;
  if (!point) throw new InputError(`the study "${name}" has no point within these limits`);
  return point;
}

export const exportCommand = addFrontOptions(new Command("export"))
  .description("write a study's front with its netlists, or one point")
  .argument("<study>", "the study's name")
  .argument("[point]", 'an id from "axfront front", or best, knee or baseline')
  .requiredOption("--out <dir>", "the folder to write to")
  .option("--module <name>", "the netlist's module (default: the exact circuit's); a front's points get NAME_p3_1")
  .option("--testbench", "also write a self-checking Verilog testbench of the point, or of the front's best")
  .option("--c-model", "also write a bit-exact C header of it")
  .option("--lookup-table", "also write its outputs for every input")
  .addOption(
    new Option(
      "--table-format <format>",
      "of that table: csv (default), npy (torchapprox), bin (TFApprox) or adapt (AdaPT)",
    )
      .choices(TABLE_FORMATS)
      .implies({ lookupTable: true }),
  )
  .addOption(storeOption())
  .option("--json", "print what was written as JSON")
  .addHelpText(
    "after",
    examples(
      "axfront export mul8-1 --out results",
      "axfront export mul8-1 best --max-error 20 --testbench --c-model --out results",
      "axfront export mul8-1 best --max-wce 800 --module mul8_small --lookup-table --table-format npy --out results",
    ),
  )
  .action((name: string, id: string | undefined, options: Options) =>
    withService(options, async (service) => {
      const { exportFront, exportPoint } = await import("../../../shared/study/export/export.ts");
      const models = MODELS.filter((model) => options[model]);
      const { out, json, module, tableFormat } = options;
      const files = { models, module, tableFormat, onMeasuring: measuringNotice() };
      const { blockNotes } = await import("../../../shared/study/export/block-files.ts");
      const query = await frontQueryOf(service, name, options);
      if (id === undefined) {
        const front = await exportFront(service, name, out, query, files);
        for (const caution of [...blockNotes(front.blocks), ...front.cautions]) printNote(caution);
        return json ? printJson(front) : printLine(`Wrote ${counted(front.points.length, "point")} to ${out}.`);
      }
      const [filter] = metricFiltersIn(options);
      if (filter && !CHOICES.includes(id))
        throw new InputError(`--max-${filter[0]} chooses among points, so give best or knee in place of ${id}`);
      const chosen = await pointNamed(service, name, id, query);
      const point = await exportPoint(service, name, chosen, out, files);
      const { cautionsOf } = await import("../../../shared/study/view/cautions.ts");
      const { spec, findings } = await service.status(name);
      for (const caution of [...blockNotes(point.blocks), ...cautionsOf(spec, findings, [point])]) printNote(caution);
      const written = [join(out, point.blif), point.verilog, ...point.models].join(", ");
      return json ? printJson(point) : printLine(`Wrote ${written} and ${point.id}.json.`);
    }),
  );
