import type { Method } from "../method.ts";
import { AnnealPlanner } from "./planner.ts";
import { type Options, optionsSchema, type Params, paramsSchema, type Report, reportSchema } from "./schemas.ts";
import { runWhole } from "./whole-job.ts";

export const anneal: Method<Options, Params, Report> = {
  name: "anneal",
  description: "simulated annealing of the mapped netlist, with resynthesis in between",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  share: () => 10,
  plan: (study, options) => new AnnealPlanner(study, options),
  run: runWhole,
};
