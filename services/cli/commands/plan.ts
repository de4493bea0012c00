import { Command } from "commander";
import { checkpointsCommand } from "./plan-checkpoints.ts";
import { ladderCommand } from "./plan-ladder.ts";
import { overclockCommand } from "./plan-overclock.ts";

export const planCommand = new Command("plan")
  .description("run beyond the safe voltage or clock and still be right: detect errors and recover at least cost")
  .addCommand(ladderCommand)
  .addCommand(overclockCommand)
  .addCommand(checkpointsCommand);
