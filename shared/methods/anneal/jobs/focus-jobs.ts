// Many jobs anneal one netlist side by side, each within a focus, and short jobs combine what they changed.
import { z } from "zod";
import { areaOf } from "../../../mapping/costs.ts";
import { keepJson, readJson } from "../../json-artifacts.ts";
import type { JobContext } from "../../method.ts";
import { networkText } from "../../variants.ts";
import { Crossover } from "../crossover/crossover.ts";
import type { CombineParams, FocusParams, Report } from "../schemas.ts";
import { boundsOf } from "../search/search-space.ts";
import { searchWhole } from "../search/whole-search.ts";
import { type FocusedNetwork, withRandomFocus } from "../state/focus.ts";
import { TUNING } from "../tuning.ts";
import { searchTime } from "./search-time.ts";

const resultSchema = z.object({ network: networkText, resting: z.array(z.number()) });

function donorsOf(context: JobContext, results: readonly string[]): FocusedNetwork[] {
  return results.map((hash) => {
    const { network, resting } = readJson(context, resultSchema, hash);
    return { ...network, resting: Uint8Array.from(resting) };
  });
}

/** It first takes the gains of the best results that no combination has yet, or it would find them again. */
export function runFocus(context: JobContext, params: FocusParams): Report {
  const { problem, random, work } = context;
  const { price, temperature } = params;
  const given = context.network(params.netlist);
  const bounds = boundsOf(problem, given);
  const crossover = new Crossover(problem, bounds, random, TUNING.crossover.mostWork * work);
  const drift = { price, ceiling: TUNING.focus.ceiling, rise: 0, mostArea: Number.POSITIVE_INFINITY };
  const start = withRandomFocus(
    crossover.improve(given, donorsOf(context, params.results), drift),
    params.gates,
    random,
  );
  const time = searchTime(context, start, { work: work - crossover.work, certifying: 0 });
  const searchParams = { bounds, temperature, errorPenaltyWeight: price, firstTarget: 1, ...time };
  const found: FocusedNetwork | undefined = searchWhole(problem, { network: start }, searchParams, random).finalists[0]
    ?.network;
  if (!found?.resting) return {};
  const artifact = keepJson(context, resultSchema, { network: found, resting: [...found.resting] });
  return { focused: { artifact, change: areaOf(found, problem.target) - areaOf(start, problem.target) } };
}

export async function runCombine(context: JobContext, params: CombineParams): Promise<Report> {
  const { problem, random, clock } = context;
  const { target } = problem;
  const { price, toBeat, parent } = params;
  const given = context.network(params.netlist);
  const crossover = new Crossover(problem, boundsOf(problem, given), random);
  const { rise, tolerance, ceiling } = TUNING.focus;
  const drift = { price, ceiling, rise: (rise * params.leastArea) / given.gates.length };
  let [head, smallest, leastArea] = [given, given, params.leastArea];
  for (const donor of donorsOf(context, params.results)) {
    if (clock?.isStopped()) break;
    head = crossover.improve(head, [donor], { ...drift, mostArea: (1 + tolerance) * leastArea });
    if (areaOf(head, target) <= areaOf(smallest, target)) smallest = head;
    leastArea = Math.min(leastArea, areaOf(head, target));
  }
  const best = clock?.isStopped() ? smallest : crossover.childOf(smallest, context.network(params.incumbent));
  const passed =
    areaOf(best, target) < toBeat ? (await context.offer(best, { parent })).point !== undefined : undefined;
  return { combined: { netlist: context.keepNetwork(head), leastArea, passed } };
}
