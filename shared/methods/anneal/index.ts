import { merge } from "../merge/index.ts";
import type { Method } from "../method.ts";
import { runCombine, runFocus } from "./jobs/focus-jobs.ts";
import { runOpening } from "./jobs/opening-job.ts";
import { runRegion } from "./jobs/region-job.ts";
import { runWhole } from "./jobs/whole-job.ts";
import { AnnealPlanner } from "./planner/planner.ts";
import { type Options, optionsSchema, type Params, paramsSchema, type Report, reportSchema } from "./schemas.ts";

export const anneal: Method<Options, Params, Report> = {
  name: "anneal",
  description: "simulated annealing of the mapped netlist, with resynthesis in between",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  share: () => 10,
  paysWithin: () => true,
  runOpening,
  plan: (study, options) => new AnnealPlanner(study, options),
  async run(context, params, options) {
    if (params.kind === "whole") return runWhole(context, params);
    if (params.kind === "focus") return runFocus(context, params);
    if (params.kind === "combine") return runCombine(context, params);
    if (params.kind === "region") return runRegion(context, params, options);
    if (params.kind === "merge") await merge.run(context, { ...params, task: "choose", base: params.netlist }, {});
    return {};
  },
};
