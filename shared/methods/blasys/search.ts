// The third stage of a pass: a part of the greedy search, and the points that it passed.

import { clamp } from "../../base/numbers.ts";
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { errorBudgetsOf, offerTrajectory } from "../finish.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { JobContext } from "../method.ts";
import { keepVariants } from "../variants.ts";
import { AreaEstimator } from "./area-estimator.ts";
import { readSpace } from "./blocks.ts";
import { networkOf } from "./design.ts";
import { PartErrorSimulator } from "./error-simulator.ts";
import { GreedySearch } from "./greedy.ts";
import { designsSchema, type Options, type ParamsOf, type Report } from "./records.ts";
import { TUNING } from "./tuning.ts";

export async function search(context: JobContext, params: ParamsOf<"search">, options: Options): Promise<Report> {
  const { problem, random } = context;
  const space = readSpace(context, params, options);
  const limits = errorBudgetsOf(problem, space.base);
  const metrics = limits.map(({ metric }) => metric);
  const affordablePages = Math.floor(TUNING.search.rankingSize / (space.parts.length * simulationSteps(space.base)));
  const vectors = PAGE_VECTORS * clamp(affordablePages, 1, TUNING.search.maxPages);
  const evaluators = {
    error: new PartErrorSimulator(space, problem, metrics, { vectors, seed: random.seed() }),
    area: new AreaEstimator(space, problem.target),
  };
  const { tactics, exactArea } = params;
  const greedy = new GreedySearch(
    space,
    evaluators,
    { ...options, ...tactics, exactArea, limits, work: TUNING.search.share * context.work },
    random,
  );
  const starts = params.open ? readJson(context, designsSchema, params.open) : [space.parts.map(() => 0)];
  const { trajectory, open, isAtLimit, firstMoves } = greedy.explore(starts.map((design) => Uint8Array.from(design)));

  const steps = trajectory
    .slice(1)
    .map(({ design, budgetUsed }) => ({ budgetUsed, network: () => networkOf(space, design) }));
  const ending = { parent: params.base.id, limits, vectors, isFinal: isAtLimit };
  const goesOn = (await offerTrajectory(context, steps, ending)) && open.length > 0;

  const variants = firstMoves.map(({ part, level, gain, error }) => {
    return { part: space.parts[part], network: space.approximations[part][level].network, gain, error };
  });
  return {
    open: goesOn
      ? keepJson(
          context,
          designsSchema,
          open.map((design) => [...design]),
        )
      : undefined,
    variants: params.open ? undefined : keepVariants(context, params.base, variants),
  };
}
