import type { Command } from "commander";
import { convertCommand } from "./convert.ts";

/** In the order of the help. Every one is loaded at each start, so a command imports its heavy parts in its action. */
export const commands: readonly Command[] = [convertCommand];
