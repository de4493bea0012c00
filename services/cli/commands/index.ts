import type { Command } from "commander";
import { addServerOption } from "../study-service.ts";
import { cancelCommand } from "./cancel.ts";
import { convertCommand } from "./convert.ts";
import { datapathCommand } from "./datapath.ts";
import { noteCommand, renameCommand } from "./edit.ts";
import { exploreCommand } from "./explore.ts";
import { exportCommand } from "./export.ts";
import { frontCommand } from "./front.ts";
import { genCommand } from "./gen.ts";
import { importCommand } from "./import.ts";
import { measureCommand } from "./measure.ts";
import { mergeCommand } from "./merge.ts";
import { methodsCommand } from "./methods.ts";
import { modelCommand } from "./model.ts";
import { partitionCommand } from "./partition.ts";
import { planCommand } from "./plan.ts";
import { resumeCommand } from "./resume.ts";
import { serveCommand } from "./serve.ts";
import { statusCommand } from "./status.ts";
import { compactCommand, deleteCommand } from "./storage.ts";
import { studiesCommand } from "./studies.ts";
import { twoLevelCommand } from "./two-level.ts";
import { voltageCommand } from "./voltage.ts";
import { workerCommand } from "./worker.ts";

/** In the order of the help. Every one is loaded at each start, so a command imports its heavy parts in its action. */
export const commands: readonly Command[] = [
  exploreCommand,
  studiesCommand,
  statusCommand,
  frontCommand,
  exportCommand,
  resumeCommand,
  cancelCommand,
  renameCommand,
  noteCommand,
  deleteCommand,
  compactCommand,
  mergeCommand,
  importCommand,
  methodsCommand,
  measureCommand,
  serveCommand,
  workerCommand,
  convertCommand,
  partitionCommand,
  voltageCommand,
  datapathCommand,
  planCommand,
  genCommand,
  modelCommand,
  twoLevelCommand,
];

for (const command of commands) {
  if (command !== serveCommand && command.options.some(({ long }) => long === "--store")) addServerOption(command);
}
