import { Command, Option } from "commander";
import { addFrontOptions, type FrontOptions, frontQueryOf } from "../front-options.ts";
import { examples, printCsv, printJson, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

interface Options extends ServiceOptions, FrontOptions {
  readonly csv?: boolean;
  readonly json?: boolean;
}

export const frontCommand = addFrontOptions(new Command("front"))
  .description("list the points of a study that no other beats")
  .argument("<study>")
  .addOption(storeOption())
  .addOption(new Option("--csv", "print them as CSV").conflicts("json"))
  .option("--json", "print them as JSON")
  .addHelpText(
    "after",
    examples("axfront front mul8-1", "axfront front mul8-1 --objectives error,power --max-delay 1.0x --csv"),
  )
  .action(async (name: string, options: Options) => {
    const { frontDocument } = await import("../../../shared/study/front-document.ts");
    const { csvColumns } = await import("../../../shared/study/point-columns.ts");
    const { printFront } = await import("../study-text.ts");
    const found = await withService(options, async (service) => {
      return frontDocument(service, name, await frontQueryOf(service, name, options));
    });
    if (options.json) printJson(found);
    else if (options.csv) printCsv(found.points, csvColumns(found.points));
    else printFront(found);
    if (found.points.length === 0) printNote("The study has no point within these limits.");
  });
