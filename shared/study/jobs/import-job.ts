// The job that takes an outside netlist through a study's own flow: mapped as the baseline was, then certified.

import { z } from "zod";
import { GUARANTEES } from "../../error/metrics.ts";
import type { JobContext } from "../../methods/method.ts";
import { type BaselinePlan, hashSchema, IMPORT, type JobResult } from "../records/records.ts";

const PLACING_VECTORS = 2 ** 20;

/** A netlist with its ports in the order of the study's circuit. */
export const externalNetlistSchema = z.object({ file: z.string().min(1).max(255), netlist: hashSchema });
export type ExternalNetlist = z.infer<typeof externalNetlistSchema>;

export const importedSchema = z.object({
  file: z.string(),
  area: z.number(),
  delay: z.number(),
  power: z.number(),
  error: z.number(),
  guarantee: z.enum(GUARANTEES).optional().describe("Of its certificate, if it is a point."),
  point: z.string().optional().describe("Its id, if it is within the study's limits."),
  breaks: z.enum(["error", "delay"]).optional().describe("Else the limit that it was not shown to keep."),
});
export type Imported = z.infer<typeof importedSchema>;

export async function runImportJob(
  context: JobContext,
  { file, netlist }: ExternalNetlist,
  effort: BaselinePlan["effort"],
): Promise<Imported> {
  // Readers of fronts import this file too, and need no engine.
  const { estimateError } = await import("../../error/sampling/estimate.ts");
  const { betterOfGiven, mapBaseline, PLAIN, remap } = await import("../../mapping/map.ts");
  const { problem } = context;
  const { target, minimize, maxDelay, limit } = problem;
  const given = context.network(netlist);
  const mapped = await (effort === "plain"
    ? betterOfGiven(given, await remap(given, target, { recipe: PLAIN, minimize, maxDelay }), target, problem)
    : mapBaseline(given, target, { effort, minimize, maxDelay, powerModel: problem.powerModel }));
  const { costs: all, certificate, point } = await context.offer(mapped, { note: { file } }, { equivalent: given });
  const costs = { area: all.area, delay: all.delay, power: all.power };
  if (point) return { file, ...costs, error: point.error, guarantee: point.certificate.guarantee, point: point.id };
  // A certificate stops as soon as it has failed, so its estimate would misplace the netlist in a plot.
  const estimate = estimateError(problem, mapped, limit.metric, {
    vectors: PLACING_VECTORS,
    seed: context.random.seed(),
  });
  // But it may know of errors that no sample shows.
  const isBeyondSample = certificate?.kind === "exact" || certificate?.tail !== undefined;
  const error = isBeyondSample ? Math.max(estimate, certificate.estimate) : estimate;
  return { file, ...costs, error, breaks: certificate ? "error" : "delay" };
}

/** One item for a finished import, and none for any other result. */
export function importedBy({ job, outcome }: Pick<JobResult, "job" | "outcome">): Imported[] {
  return job.method === IMPORT && outcome.state === "done" ? [importedSchema.parse(outcome.report)] : [];
}
