// How every command takes a circuit.

import type { Command } from "commander";
import type { Target } from "../../shared/circuit/cell-library.ts";
import { libraryOf } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import type { ReadOptions } from "../../shared/formats/read.ts";
import { printNote } from "./output.ts";
import { collectPairs } from "./values.ts";

export const CIRCUIT_HELP = "a Verilog, BLIF, AIGER, BENCH or PLA file, or gen:NAME for a built-in circuit";

/** What `addCircuitOptions` puts among a command's options. */
export interface CircuitFlags {
  readonly top?: string;
  readonly param?: Readonly<Record<string, string>>;
}

export function addCircuitOptions(command: Command): Command {
  return command
    .option("--top <module>", "the top module, where the files hold several")
    .option(
      "--param <name=value>",
      "set a parameter of the top Verilog module; may be repeated",
      collectPairs("a name and a value, such as WIDTH=8"),
    );
}

/** The flags as the readers take them. Notes go to standard error. */
export function readOptionsOf(flags: CircuitFlags, target?: Target): ReadOptions {
  return {
    top: flags.top,
    parameters: flags.param,
    library: libraryOf(target),
    onNote: (note) => printNote(`note: ${note}`),
  };
}

/** `target` names the cells of a mapped netlist. */
export async function loadCircuitArgument(
  specs: string | readonly string[],
  flags: CircuitFlags,
  target?: Target,
): Promise<Circuit> {
  const { loadCircuit } = await import("../../shared/study/setup/load-circuit.ts");
  return loadCircuit(specs, readOptionsOf(flags, target));
}
