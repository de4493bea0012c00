import { Command } from "commander";
import { datapathBudgetCommand } from "./datapath-budget.ts";
import { datapathEstimateCommand } from "./datapath-estimate.ts";
import { datapathExploreCommand } from "./datapath-explore.ts";
import { datapathExportCommand } from "./datapath-export.ts";
import { datapathRunCommand } from "./datapath-run.ts";

export const datapathCommand = new Command("datapath")
  .description("choose approximate operators for a whole dataflow graph")
  .addCommand(datapathEstimateCommand)
  .addCommand(datapathExploreCommand)
  .addCommand(datapathBudgetCommand)
  .addCommand(datapathRunCommand)
  .addCommand(datapathExportCommand);
