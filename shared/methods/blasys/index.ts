import type { Method } from "../method.ts";
import { factoriseBlocks, split } from "./blocks.ts";
import { BlasysPlanner } from "./planner.ts";
import { type Options, optionsSchema, type Params, paramsSchema, type Report, reportSchema } from "./records.ts";
import { search } from "./search.ts";

export const blasys: Method<Options, Params, Report> = {
  name: "blasys",
  description: "factorises the truth tables of small parts, and lowers their degrees greedily",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  unsupportedReason: ({ limit }) =>
    limit.maxError === 0 ? "it only approximates, so it needs a limit above 0" : undefined,
  plan: (study, options) => new BlasysPlanner(study, options),
  async run(context, params, options) {
    if (params.stage === "split") return split(context, params, options);
    if (params.stage === "factorise") return factoriseBlocks(context, params, options);
    return search(context, params, options);
  },
};
