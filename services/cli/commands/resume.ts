import { Command, Option } from "commander";
import { examples, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, threadsOption, withService } from "../study-service.ts";
import { parseCount, parseSeconds } from "../values.ts";

interface Options extends ServiceOptions {
  readonly time?: number;
  readonly jobs?: number;
  readonly out?: string;
  readonly json?: boolean;
}

export const resumeCommand = new Command("resume")
  .description("go on with a study that was stopped, or give one more budget")
  .argument("<study>", "the study's name")
  .addOption(
    new Option("--time <t>", "the time to add, such as 90s, 10m or 8h").argParser(parseSeconds).conflicts("jobs"),
  )
  .option("--jobs <n>", "the number of jobs to add", parseCount)
  .addOption(threadsOption())
  .option("--out <dir>", "where to write the results (default: where the study was told to)")
  .addOption(storeOption())
  .option("--json", "print the front as JSON")
  .addHelpText("after", examples("axfront resume mul8-1", "axfront resume mul8-1 --time 10m --out results"))
  .action((name: string, options: Options) =>
    withService(options, async (service) => {
      const { prepareFolder } = await import("../../../shared/study/export/export-folder.ts");
      const { runStudy } = await import("../run-study.ts");
      const { time, jobs, json, out = (await service.status(name)).out } = options;
      if (out !== undefined) await prepareFolder(out);
      const { state } = await service.resume(name, time ? { seconds: time } : jobs ? { jobs } : undefined);
      if (state === "finished") printNote(`${name} has finished; --time or --jobs gives it more budget.`);
      await runStudy(service, name, { out, json });
    }),
  );
