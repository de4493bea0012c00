import { Command } from "commander";
import type { UnreadableStudy } from "../../../shared/study/records/record-text.ts";
import { examples, printJson, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

export const studiesCommand = new Command("studies")
  .description("list the studies in a store")
  .addOption(storeOption())
  .option("--json", "print the list as JSON")
  .addHelpText("after", examples("axfront studies"))
  .action(async (options: ServiceOptions & { json?: boolean }) => {
    const { printStudies } = await import("../study-text.ts");
    const warn = ({ reason }: UnreadableStudy) => printNote(`warning: ${reason}`);
    const all = await withService(options, (service) => service.studies({}, warn));
    if (options.json) return printJson(all);
    if (all.length === 0)
      return printNote(`There are no studies in ${options.server ?? options.store}; "axfront explore" starts one.`);
    printStudies(all);
    for (const { name, stall } of all) if (stall) printNote(`warning: ${name} is stalled: ${stall}`);
  });
