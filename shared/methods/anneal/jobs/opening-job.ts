import { certificationWork } from "../../../error/certification/certify.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { quickMap } from "../../../mapping/quick-map.ts";
import { errorBudgetsOf } from "../../finish.ts";
import { type JobContext, metricsOf, OPENING } from "../../method.ts";
import { canSimulateExhaustively } from "../search/search-space.ts";
import { searchWhole } from "../search/whole-search.ts";
import { TUNING } from "../tuning.ts";
import { briefestWork } from "./search-time.ts";

/** A brief anneal of a quick mapping. The baseline may be waiting for its thread, so it gives up where proofs are slow. */
export async function runOpening(context: JobContext): Promise<void> {
  const { problem, random } = context;
  const { exact, target, limit } = problem;
  if (metricsOf(problem).includes("wce") && !canSimulateExhaustively(problem, exact)) return;
  if (certificationWork(problem, exact, limit) > TUNING.brief.maxCertificationWork) return;
  const start = quickMap(exact, target);
  const bounds = errorBudgetsOf(problem, start).map(({ metric, errorBudget }) => ({ metric, error: errorBudget }));
  const params = {
    bounds,
    work: TUNING.brief.openingShare * briefestWork(start),
    temperature: TUNING.planner.temperatures[target.kind],
    errorPenaltyWeight: TUNING.planner.firstErrorPenaltyWeight,
    firstTarget: 1,
  };
  const [anchor] = searchWhole(problem, { network: start }, params, random).finalists;
  if (anchor && areaOf(anchor.network, target) < areaOf(start, target)) {
    await context.offer(anchor.network, { note: OPENING }, { anchor });
  }
}
