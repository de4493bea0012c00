import { certificationWork } from "../../../error/certification/certify.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { quickMap } from "../../../mapping/quick-map.ts";
import { errorBudgetsOf } from "../../finish.ts";
import { clockUntil } from "../../job-clock.ts";
import { type JobContext, metricsOf, OPENING } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { canSimulateExhaustively } from "../search/search-space.ts";
import { searchWhole } from "../search/whole-search.ts";
import { TUNING } from "../tuning.ts";

/** A brief anneal of a quick mapping. The baseline may be waiting for its thread, so it gives up where proofs are slow. */
export async function runOpening(context: JobContext): Promise<void> {
  const { problem, random } = context;
  const { exact, target, limit } = problem;
  const { maxCertificationWork, leastSearchWork, errorPenaltyWeight } = TUNING.opening;
  if (metricsOf(problem).includes("wce") && !canSimulateExhaustively(problem, exact)) return;
  if (certificationWork(problem, exact, limit) > maxCertificationWork) return;
  const start = quickMap(exact, target);
  const bounds = errorBudgetsOf(problem, start).map(({ metric, errorBudget }) => ({ metric, error: errorBudget }));
  const temperature = TUNING.opening.temperature * TUNING.planner.temperatures[target.kind];
  // Before the search's time begins.
  matchLibraryFor(target, problem.minimize === "power");
  const timing = { work: context.work, ...clockUntil(context.clock, 0, leastSearchWork) };
  const params = { bounds, temperature, errorPenaltyWeight, firstTarget: 1, ...timing };
  const [anchor] = searchWhole(problem, { network: start }, params, random).finalists;
  if (anchor && areaOf(anchor.network, target) < areaOf(start, target)) {
    await context.offer(anchor.network, { note: OPENING }, { anchor });
  }
}
