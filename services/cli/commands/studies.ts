import { Command } from "commander";
import { examples, printJson, printNote, printTable } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

export const studiesCommand = new Command("studies")
  .description("list the studies in a store")
  .addOption(storeOption())
  .option("--json", "print them as JSON")
  .addHelpText("after", examples("axfront studies"))
  .action(async (options: ServiceOptions & { json?: boolean }) => {
    const { bestText, limitsText, spentText } = await import("../study-text.ts");
    const all = await withService(options, (service) => service.studies());
    if (options.json) return printJson(all);
    if (all.length === 0) return printNote(`There are no studies in ${options.store}; "axfront explore" starts one.`);
    printTable(all, {
      study: (study) => study.name,
      state: (study) => study.state,
      circuit: (study) => study.spec.circuit.name,
      target: (study) => study.spec.target.name,
      limit: limitsText,
      spent: spentText,
      points: (study) => study.tally.points,
      best: bestText,
    });
  });
