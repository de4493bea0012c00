import { Command } from "commander";
import { examples, printJson, printLine } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

export const cancelCommand = new Command("cancel")
  .description("stop a study and keep its points")
  .argument("<study>", "the study's name")
  .addOption(storeOption())
  .option("--json", "print the study as JSON")
  .addHelpText("after", examples("axfront cancel mul8-1"))
  .action(async (name: string, options: ServiceOptions & { json?: boolean }) => {
    const study = await withService(options, (service) => service.cancel(name));
    if (options.json) printJson(study);
    else if (study.state === "cancelled") printLine(`${name} is cancelled. Its points are kept.`);
    else printLine(`${name} has already ${study.state}.`);
  });
