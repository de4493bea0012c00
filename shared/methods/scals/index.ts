import type { Method } from "../method.ts";
import { runJob } from "./job.ts";
import { ScalsPlanner } from "./planner.ts";
import { type Options, optionsSchema, type Params, paramsSchema, type Report, reportSchema } from "./records.ts";
import { oddsOfMoves } from "./trial.ts";

export const scals: Method<Options, Params, Report> = {
  name: "scals",
  description: "tries random exact and approximate moves on sub-netlists, scoring each after mapping",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  unsupportedReason: (study, options) =>
    oddsOfMoves(study, options).length === 0 ? "every move that the limit allows has odds of 0" : undefined,
  share: () => 0.5,
  plan: (study, options) => new ScalsPlanner(study, options),
  run: runJob,
};
