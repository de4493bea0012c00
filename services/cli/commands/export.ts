import { join } from "node:path";
import { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Point } from "../../../shared/methods/method.ts";
import type { FrontQuery } from "../../../shared/study/objectives.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { addFrontOptions, type FrontOptions, frontQueryOf } from "../front-options.ts";
import { examples, printJson, printLine } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

interface Options extends ServiceOptions, FrontOptions {
  readonly out: string;
  readonly json?: boolean;
}

async function pointNamed(service: StudyService, name: string, id: string, query: FrontQuery): Promise<Point> {
  if (id !== "best" && id !== "baseline") return service.point(name, id);
  const { frontDocument } = await import("../../../shared/study/front-document.ts");
  const { baseline, best, points } = await frontDocument(service, name, query);
  const point = id === "baseline" ? baseline : points.find((candidate) => candidate.id === best);
  if (!point) throw new InputError(`the study "${name}" has no point within these limits`);
  return point;
}

export const exportCommand = addFrontOptions(new Command("export"))
  .description("write a study's front with its netlists, or one point")
  .argument("<study>")
  .argument("[point]", 'an id from "axfront front", or best, or baseline')
  .requiredOption("--out <dir>", "the folder to write to")
  .addOption(storeOption())
  .option("--json", "print what was written as JSON")
  .addHelpText(
    "after",
    examples("axfront export mul8-1 --out results", "axfront export mul8-1 best --max-error 20 --out results"),
  )
  .action((name: string, id: string | undefined, options: Options) =>
    withService(options, async (service) => {
      const { exportFront, exportPoint } = await import("../../../shared/study/export.ts");
      const { counted } = await import("../study-text.ts");
      const { out, json } = options;
      const query = await frontQueryOf(service, name, options);
      if (id === undefined) {
        const front = await exportFront(service, name, out, query);
        return json ? printJson(front) : printLine(`Wrote ${counted(front.points.length, "point")} to ${out}.`);
      }
      const point = await exportPoint(service, name, await pointNamed(service, name, id, query), out);
      return json
        ? printJson(point)
        : printLine(`Wrote ${join(out, point.blif)}, ${point.verilog} and ${point.id}.json.`);
    }),
  );
