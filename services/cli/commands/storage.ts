// `delete` and `compact`: the commands that remove something from a store.
import { createInterface } from "node:readline/promises";
import { Command } from "commander";
import { InputError, NotFoundError } from "../../../shared/base/input-error.ts";
import { isUnderWay } from "../../../shared/study/records/state.ts";
import type { BlobTotals } from "../../../shared/study/records/store.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { counted } from "../../../shared/study/view/labels.ts";
import { examples, printJson, printLine, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

interface Options extends ServiceOptions {
  readonly yes?: boolean;
  readonly json?: boolean;
}

/** Before anything is asked or removed, so that a mistake in one name costs none of the others. */
async function checkStopped(service: StudyService, names: readonly string[]): Promise<void> {
  const known = new Map<string, boolean>();
  for (const study of await service.studies({}, ({ name }) => known.set(name, false))) {
    known.set(study.name, isUnderWay(study));
  }
  for (const name of names) {
    if (!known.has(name)) throw new NotFoundError(`there is no study named "${name}"; "axfront studies" lists them`);
    if (known.get(name)) throw new InputError(`the study "${name}" is running; "axfront cancel" stops it`);
  }
}

async function confirmed(what: string, { yes }: Options): Promise<boolean> {
  if (yes) return true;
  if (!process.stdin.isTTY) throw new InputError(`this would ${what}, which cannot be undone; --yes confirms it`);
  printNote(`This will ${what}. It cannot be undone.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question("Go on? [y/N] ").catch(() => "");
  terminal.close();
  const isYes = /^y(es)?$/i.test(answer.trim());
  if (!isYes) printNote("Nothing was removed.");
  return isYes;
}

function report(verb: string, studies: readonly string[], { blobs, bytes }: BlobTotals, { json }: Options): void {
  if (json) {
    printJson({ studies, blobs, bytes });
    return;
  }
  if (studies.length > 0) printLine(`${verb} ${studies.join(", ")}.`);
  const size = bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  printLine(`Removed ${counted(blobs, "blob")} that nothing needs (${size}).`);
}

const withOptions = (command: Command) =>
  command
    .option("-y, --yes", "do not ask for confirmation")
    .addOption(storeOption())
    .option("--json", "print what was removed as JSON");

export const deleteCommand = withOptions(new Command("delete"))
  .description("delete studies, with their points and the netlists that no other study has")
  .argument("<study...>")
  .addHelpText("after", examples("axfront delete mul8-1 --yes"))
  .action((given: string[], options: Options) =>
    withService(options, async (service) => {
      const names = [...new Set(given)];
      await checkStopped(service, names);
      if (!(await confirmed(`delete ${names.join(", ")} with every point`, options))) return;
      report("Deleted", names, await service.delete(names), options);
    }),
  );

export const compactCommand = withOptions(new Command("compact"))
  .description("remove the netlists of studies' dominated points, and all stored data that nothing names")
  .argument("[study...]", "with none, only unnamed data is removed")
  .addHelpText("after", examples("axfront compact mul8-1 --yes", "axfront compact"))
  .action((given: string[], options: Options) =>
    withService(options, async (service) => {
      const names = [...new Set(given)];
      await checkStopped(service, names);
      const what = `remove the netlists of the dominated points of ${names.join(", ")}, which a filter on another metric might choose`;
      if (names.length > 0 && !(await confirmed(what, options))) return;
      report("Compacted", names, await service.compact(names), options);
    }),
  );
