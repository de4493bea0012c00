// `rename` and `note`: the commands that change how a study is known.
import { Command } from "commander";
import { examples, printJson, printLine, printNote } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

type Options = ServiceOptions & { readonly json?: boolean };

const withOptions = (command: Command) => command.addOption(storeOption()).option("--json", "print the study as JSON");

export const renameCommand = withOptions(new Command("rename"))
  .description("give a study that is not running another name")
  .argument("<study>", "the study's name")
  .argument("<name>", "its new name")
  .addHelpText("after", examples("axfront rename mul8-1 mul8-for-the-filter"))
  .action(async (name: string, newName: string, options: Options) => {
    const study = await withService(options, (service) => service.edit(name, { name: newName }));
    return options.json ? printJson(study) : printLine(`${name} is now ${study.name}.`);
  });

export const noteCommand = withOptions(new Command("note"))
  .description("set a study's note, or show it")
  .argument("<study>", "the study's name")
  .argument("[text...]", 'the new note; "" removes it')
  .addHelpText("after", examples('axfront note mul8-1 "p3-1 goes into the filter"', "axfront note mul8-1"))
  .action(async (name: string, words: string[], options: Options) => {
    const study = await withService(options, (service) =>
      words.length > 0 ? service.edit(name, { note: words.join(" ") }) : service.summary(name),
    );
    if (options.json) return printJson(study);
    if (study.note === undefined) return printNote(`${name} has no note.`);
    for (const line of study.note.split(/\r?\n/)) printLine(line);
  });
