import { Command } from "commander";
import { DEFAULT_MERGE_JOBS } from "../../../shared/study/scheduling/pace.ts";
import { counted } from "../../../shared/study/view/labels.ts";
import { examples, printJson, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";
import { parseCount } from "../values.ts";

interface Options extends ServiceOptions {
  readonly jobs: number;
  readonly out?: string;
  readonly json?: boolean;
}

export const mergeCommand = new Command("merge")
  .description("combine a study's stored variants of parts, and unite the fronts of several studies")
  .argument("<study...>", "studies of one circuit; the results go to the one with the widest limit, or else the first")
  .option("--jobs <n>", "the most netlists whose variants are combined", parseCount, DEFAULT_MERGE_JOBS)
  .option("--out <dir>", "write the front, its netlists and a report here")
  .addOption(storeOption())
  .option("--json", "print the front as JSON")
  .addHelpText("after", examples("axfront merge mul8-1", "axfront merge mul8-1 mul8-2 --out results"))
  .action(run);

async function run(names: string[], options: Options): Promise<void> {
  const { exportFront } = await import("../../../shared/study/export/export.ts");
  const { prepareFolder } = await import("../../../shared/study/export/export-folder.ts");
  const { frontDocument } = await import("../../../shared/study/front/front-document.ts");
  const { bestText, printFront } = await import("../study-text.ts");
  const { jobs, out } = options;
  if (out !== undefined) await prepareFolder(out);

  await withService(options, async (service) => {
    const { into, offered, adopted, variants, merged } = await service.merge(names, { jobs, onNote: printNote });
    const front = out === undefined ? await frontDocument(service, into) : await exportFront(service, into, out);
    if (options.json) printJson(front);
    else printFront(front);
    printNote("");
    if (offered > 0) printNote(`${adopted} of ${counted(offered, "point")} from other studies passed certification.`);
    if (variants > 0) printNote(`${counted(variants, "stored variant")} of parts gave ${counted(merged, "point")}.`);
    else printNote("No variants of parts are stored: only methods that work on parts, such as blasys, leave any.");
    printNote(`Study ${into}: best ${bestText(await service.status(into)) ?? "none within the limits"}.`);
  });
}
