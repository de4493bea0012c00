// How every command takes a circuit.

import type { Command } from "commander";
import type { Target } from "../../shared/circuit/cell-library.ts";
import { libraryOf } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { splitDefine } from "../../shared/formats/project/file-list.ts";
import type { ProjectOptions } from "../../shared/formats/project/project.ts";
import { shellWord } from "../../shared/formats/reader.ts";
import { printNote } from "./output.ts";
import { collect, collectPairs } from "./values.ts";

export const CIRCUIT_HELP =
  "a Verilog, BLIF, AIGER, BENCH or PLA file, a list of files (.f), or gen:NAME for a built-in circuit";

/** What `addCircuitOptions` puts among a command's options. */
export interface CircuitFlags {
  readonly top?: string;
  readonly param?: Readonly<Record<string, string>>;
  readonly fileList?: readonly string[];
  readonly includeDir?: readonly string[];
  readonly define?: Readonly<Record<string, string>>;
}

export function collectDefine(text: string, earlier: CircuitFlags["define"] = {}): CircuitFlags["define"] {
  return { ...earlier, ...Object.fromEntries([splitDefine(text)]) };
}

export function addCircuitOptions(command: Command): Command {
  return command
    .option("--top <module>", "the top module, where the files hold several")
    .option(
      "--param <name=value>",
      "set a parameter of the top Verilog module; may be repeated",
      collectPairs("a name and a value, such as WIDTH=8"),
    )
    .option("-f, --file-list <file>", "a list of files, as simulators take it; may be repeated", collect)
    .option("-I, --include-dir <folder>", "a folder for `include and $readmem; may be repeated", collect)
    .option("-D, --define <name[=value]>", "define a Verilog macro; may be repeated", collectDefine);
}

const printed = new Set<string>();

/** The flags as the readers take them. Notes go to standard error, once each. */
export function readOptionsOf(flags: CircuitFlags, target?: Target): ProjectOptions {
  // A server's address may hold a password.
  const words = process.argv.slice(1).map((word) => shellWord(word.replace(/:\/\/.*@/, "://")));
  return {
    top: flags.top,
    parameters: flags.param,
    fileLists: flags.fileList,
    includeFolders: flags.includeDir,
    defines: flags.define,
    library: libraryOf(target),
    commandForNewerNode: `npx --yes node@24 ${words.join(" ")}`,
    onNote(note) {
      if (printed.size < printed.add(note).size) printNote(`note: ${note}`);
    },
  };
}

/** `target` names the cells of a mapped netlist. */
export async function loadCircuitArgument(
  specs: string | readonly string[],
  flags: CircuitFlags,
  target?: Target,
  options: ProjectOptions = {},
): Promise<Circuit> {
  const { loadCircuit } = await import("../../shared/study/setup/load-circuit.ts");
  return loadCircuit(specs, { ...readOptionsOf(flags, target), ...options });
}
