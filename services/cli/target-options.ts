// How every command takes a target.

import { type Command, Option } from "commander";
import type { Target } from "../../shared/circuit/cell-library.ts";
import { POWER_MODELS } from "../../shared/mapping/power-model.ts";
import { cacheFolder } from "./cache-folder.ts";
import { printNote } from "./output.ts";
import { collect } from "./values.ts";

/** What `addTargetOptions` puts among a command's options. */
export interface TargetFlags {
  readonly target?: readonly string[];
  readonly dontUse?: readonly string[];
}

const LIBRARY_FILE = /\.(lib|genlib|liberty)(\.gz)?$/i;

export function addTargetOptions(command: Command, help: string): Command {
  command.option("--target <target>", `${help}; repeat it for a library of several files`, collect);
  command.option("--dont-use <pattern>", "cells to leave out, such as '*xp*'; may be repeated", collect);
  // The shell turns `--target libs/*.lib` into one target and further arguments.
  return command.hook("preAction", () => {
    const { target } = command.opts<TargetFlags>();
    const files = command.processedArgs.find(Array.isArray);
    if (!target || !files) return;
    command.setOptionValue("target", [...target, ...files.filter((file) => LIBRARY_FILE.test(file))]);
    files.splice(0, files.length, ...files.filter((file) => !LIBRARY_FILE.test(file)));
  });
}

export const powerModelOption = () =>
  new Option("--power-model <model>", "whether power counts glitches, by timed simulation")
    .choices(POWER_MODELS)
    .default("zero-delay");

export async function loadTargetOption({ target, dontUse }: TargetFlags, fallback?: string): Promise<Target> {
  const { loadTarget } = await import("../../shared/mapping/target.ts");
  return loadTarget(target ?? fallback, {
    dontUse,
    cacheFolder: cacheFolder(),
    onNote: (note) => printNote(`warning: ${note}`),
  });
}
