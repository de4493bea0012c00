import type { Method } from "../../method.ts";
import { runInContext } from "./job.ts";
import { InContextPlanner } from "./planner.ts";
import { type Options, optionsSchema, type Params, paramsSchema, type Report, reportSchema } from "./schemas.ts";

export const inContext: Method<Options, Params, Report> = {
  name: "in-context",
  description: "anneals the arithmetic of a clocked design, or some blocks, by its effect on the design's ports",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  keepsScope: true,
  unsupportedReason: ({ scope }) => (scope ? undefined : "it is for circuits with registers, and for --only"),
  share: ({ scope }) => (scope === "per-cycle" ? 0 : 10),
  plan: (study, options) => new InContextPlanner(study, options),
  run: runInContext,
};
