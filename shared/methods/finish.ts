// The end of a search that stitches parts: from its netlists to certified points.
import type { Network } from "../circuit/network.ts";
import { searchLimit } from "../error/certification/search-limit.ts";
import type { ErrorLimit } from "../error/metrics.ts";
import { ErrorEvaluator } from "../error/sampling/estimate.ts";
import { areaOf, delayOf } from "../mapping/costs.ts";
import { remap, strongestRecipe } from "../mapping/map.ts";
import { simulationSteps } from "../simulation/simulator.ts";
import { type JobContext, metricsOf, type Problem } from "./method.ts";

export interface BudgetedLimit extends ErrorLimit {
  /** The error that a search may use: a little under the limit, so that certification very likely passes. */
  readonly errorBudget: number;
}

/** All the study's limits, the main one first. */
export function errorBudgetsOf(problem: Problem, like: Network): BudgetedLimit[] {
  const limits = [problem.limit, ...(problem.furtherLimits ?? [])];
  return limits.map((limit) => ({ ...limit, errorBudget: searchLimit(problem, limit, { like }) }));
}

/** The largest share of its error budget that any of the errors uses. */
export function errorBudgetUsed(errors: readonly number[], limits: readonly BudgetedLimit[]): number {
  return Math.max(...errors.map((error, index) => (error === 0 ? 0 : error / limits[index].errorBudget)));
}

export function errorsOf(network: Network, evaluator: ErrorEvaluator, limits: readonly ErrorLimit[]): number[] {
  return limits.map(({ metric }) => evaluator.estimate(network, metric));
}

/** A mapped netlist that a search passed through, and the error budget that it uses on the search's sample. */
export interface SearchStep {
  readonly budgetUsed: number;
  network(): Network;
}

export interface TrajectoryEnd {
  readonly parent?: string;
  readonly limits: readonly BudgetedLimit[];
  /** The size of the search's sample. */
  readonly vectors: number;
  /** A final result gets a stronger resynthesis than an intermediate one. */
  readonly isFinal: boolean;
}

/** The sample that checks a search's result is this many times its own. */
const CHECK_FACTOR = 8;
const TRIES = 3;
const MAX_EARLIER_POINTS = 3;
/** The approximate work of an intermediate point, per simulation step of its netlist. */
const POINT_WORK_PER_STEP = 2;

/**
 * Offers the last step that is within the limits on new vectors and, for a front, some earlier ones. Areas fall along
 * `steps`. Returns whether the very last one became a point.
 */
export async function offerTrajectory(
  context: JobContext,
  steps: readonly SearchStep[],
  ending: TrajectoryEnd,
): Promise<boolean> {
  if (steps.length === 0) return false;
  const { problem, random, work } = context;
  const { parent, limits, vectors, isFinal } = ending;
  const offer = async (step: SearchStep, remapWork: number) => {
    const network = await remapWithin(step.network(), problem, remapWork);
    return (await context.offer(network, { parent })).point !== undefined;
  };

  // A search overfits its sample, so its last few steps may be over the limit.
  const evaluator = new ErrorEvaluator(problem, {
    vectors: CHECK_FACTOR * vectors,
    seed: random.seed(),
    metrics: metricsOf(problem),
  });
  let [last, firstOver] = [-1, steps.length];
  for (let probe = firstOver - 1; probe > last; probe = (last + firstOver) >> 1) {
    if (errorBudgetUsed(errorsOf(steps[probe].network(), evaluator, limits), limits) <= 1) last = probe;
    else firstOver = probe;
  }
  for (let tries = 0; tries < TRIES && last >= 0; tries++) {
    const isEnd = isFinal || last < steps.length - 1;
    if (await offer(steps[last], isEnd && tries === 0 ? work : work / 4)) break;
    last = Math.floor(last * (1 - 0.05 * 3 ** tries) - 0.5);
  }

  if (problem.goal === "front" && last > 0) {
    const affordable = Math.floor(work / (POINT_WORK_PER_STEP * simulationSteps(steps[0].network())));
    const count = Math.min(affordable + 1, MAX_EARLIER_POINTS);
    const earlier = Array.from({ length: count }, (_, index) => {
      const budgetUsed = (steps[last].budgetUsed * (index + random.float())) / count;
      return steps.slice(0, last).findLast((step) => step.budgetUsed <= budgetUsed);
    });
    for (const step of new Set(earlier)) if (step) await offer(step, work / 8);
  }
  return last === steps.length - 1;
}

const REMAPPINGS = ["dc2", "compress2rs", "resub"];

/** The better of a mapped netlist and its resynthesis by the strongest script that the work allows. */
async function remapWithin(network: Network, problem: Problem, work: number): Promise<Network> {
  const { target, maxDelay = Infinity, minimize } = problem;
  const recipe = strongestRecipe(REMAPPINGS, network, work);
  const remapped = await remap(network, target, { recipe, minimize, maxDelay: problem.maxDelay });
  const isNoWorse = areaOf(remapped, target) <= areaOf(network, target) && delayOf(remapped, target) <= maxDelay;
  return isNoWorse || minimize === "delay" || delayOf(network, target) > maxDelay ? remapped : network;
}
