import { Command } from "commander";
import { spentText } from "../../../shared/study/view/labels.ts";
import { examples, printFields, printJson, printLine, printNote, printTable } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

const percent = (part: number, whole: number) => `${(whole > 0 ? (100 * part) / whole : 0).toFixed(1)}%`;

export const statusCommand = new Command("status")
  .description("show how far a study is, and what each method has spent and found")
  .argument("<study>", "the study's name")
  .addOption(storeOption())
  .option("--json", "print the status as JSON")
  .addHelpText("after", examples("axfront status mul8-1"))
  .action(async (name: string, options: ServiceOptions & { json?: boolean }) => {
    const { bestText, jobLengthText, limitsText } = await import("../study-text.ts");
    const study = await withService(options, (service) => service.status(name));
    if (options.json) return printJson(study);
    const { spec, methods, failures } = study;
    printFields({
      study: study.name,
      note: study.note?.replace(/\s+/g, " "),
      state: study.reason ? `${study.state}: ${study.reason}` : study.state,
      stalled: study.stall,
      circuit: `${spec.circuit.name}, ${spec.circuit.inputCount} inputs (${spec.inputs}), ${spec.circuit.outputCount} outputs`,
      target: spec.target.name,
      limit: limitsText(study),
      "max delay": study.maxDelay,
      spent: spentText(study),
      jobs: `${study.tally.jobs} finished, ${study.pendingJobs} pending`,
      "job length": jobLengthText(study),
      points: study.tally.points,
      best: bestText(study),
    });
    const seconds = methods.reduce((sum, account) => sum + account.seconds, 0);
    printLine();
    printTable(methods, {
      method: (account) => account.method,
      jobs: (account) => account.jobs,
      failed: (account) => account.failures,
      seconds: (account) => account.seconds.toFixed(1),
      spent: (account) => percent(account.seconds, seconds),
      "winning jobs": (account) => account.wins,
      points: (account) => account.points,
      "on front": (account) => account.front,
    });
    const { cautionsOf } = await import("../../../shared/study/view/cautions.ts");
    for (const caution of cautionsOf(spec, study.findings, study.best ? [study.best] : [])) printNote(caution);
    if (failures.length === 0) return;
    printLine();
    printTable(failures, {
      "failed job": (failure) => failure.job,
      method: (failure) => failure.method,
      reason: (failure) => failure.reason,
    });
  });
