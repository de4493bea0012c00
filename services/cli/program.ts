import { Command, CommanderError } from "commander";
import { InputError } from "../../shared/base/input-error.ts";
import { messageOf } from "../../shared/base/message.ts";
import { DESCRIPTION, VERSION } from "../../shared/base/version.ts";
import { commands } from "./commands/index.ts";
import { printNote } from "./output.ts";

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

/** Commander ends the process with status 1 on bad usage, unless each command is told to throw instead. */
function throwOnBadUsage(command: Command, path: string): void {
  command.exitOverride().showHelpAfterError(`See "${path} --help".`);
  for (const child of command.commands) throwOnBadUsage(child, `${path} ${child.name()}`);
}

function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  const isBadInput = error instanceof InputError;
  if (!isBadInput && process.env.AXFRONT_LOG === "debug") console.error(error);
  printNote(`error: ${messageOf(error)}`);
  return isBadInput ? EXIT_BAD_INPUT : EXIT_FAILURE;
}

/** Runs the command line of this process. */
export async function main(): Promise<void> {
  // A reader that has seen enough, such as `head`, is no failure.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
  }

  const program = new Command("axfront").description(DESCRIPTION).version(VERSION);
  for (const command of commands) program.addCommand(command);
  throwOnBadUsage(program, "axfront");

  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
}
