import { Command } from "commander";
import { examples, printJson, printLine, printTable } from "../output.ts";

export const methodsCommand = new Command("methods")
  .description("list the search methods and the options that --set can change")
  .argument("[method]", "show only this method")
  .option("--json", "print the list as JSON")
  .addHelpText("after", examples("axfront methods anneal"))
  .action(async (only: string | undefined, { json }: { json?: boolean }) => {
    const { methods } = await import("../../../shared/methods/registry.ts");
    const { methodNamed, optionsHelpOf } = await import("../../../shared/study/setup/method-choice.ts");
    const listed = (only === undefined ? methods : [methodNamed(methods, only)]).map((method) => {
      return { name: method.name, description: method.description, options: optionsHelpOf(method) };
    });
    if (json) return printJson(listed);
    for (const { name, description, options } of listed) {
      printLine(`${name}: ${description}`);
      printLine();
      if (options.length === 0) continue;
      printTable(options, {
        option: (option) => `${name}.${option.name}`,
        default: (option) => (typeof option.default === "object" ? JSON.stringify(option.default) : option.default),
        meaning: ({ description = "", choices }) => (choices ? `${description} (${choices.join(", ")})` : description),
      });
      printLine();
    }
  });
