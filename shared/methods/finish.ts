// The end of a search that stitches parts: from its netlists to certified points.
import type { Network } from "../circuit/network.ts";
import { searchLimit } from "../error/certification/certify.ts";
import type { ErrorLimit } from "../error/metrics.ts";
import { ErrorEvaluator } from "../error/sampling/estimate.ts";
import { areaOf, delayOf } from "../mapping/costs.ts";
import { remap, strongestRecipe } from "../mapping/map.ts";
import { simulationSteps } from "../simulation/simulator.ts";
import { type JobContext, metricsOf, type Problem } from "./method.ts";

export interface AimedLimit extends ErrorLimit {
  /** The error at which certification very likely passes. */
  readonly aim: number;
}

/** All the study's limits, the main one first. */
export function aimsOf(problem: Problem, like: Network): AimedLimit[] {
  const limits = [problem.limit, ...(problem.furtherLimits ?? [])];
  return limits.map((limit) => ({ ...limit, aim: searchLimit(problem, limit, { like }) }));
}

/** The largest share of its aim that an error takes. */
export function loadOf(errors: readonly number[], limits: readonly AimedLimit[]): number {
  return Math.max(...errors.map((error, index) => (error === 0 ? 0 : error / limits[index].aim)));
}

export function errorsOf(network: Network, evaluator: ErrorEvaluator, limits: readonly ErrorLimit[]): number[] {
  return limits.map(({ metric }) => evaluator.estimate(network, metric));
}

/** A mapped netlist that a search passed, and its load on the search's sample. */
export interface Stop {
  readonly load: number;
  network(): Network;
}

export interface TrailEnding {
  readonly parent?: string;
  readonly limits: readonly AimedLimit[];
  /** The size of the search's sample. */
  readonly vectors: number;
  /** The end of a search deserves a stronger resynthesis than a halt on the way. */
  readonly isFinal: boolean;
}

/** The sample that checks a search's result is this many times its own. */
const CHECK_FACTOR = 8;
const TRIES = 3;
const MAX_EARLIER_POINTS = 3;
/** About the work of a point on the way, for each simulation step of its netlist. */
const POINT_WORK_PER_STEP = 2;

/**
 * Offers the last stop that is truly within the limits and, for a front, some before it. Areas fall along `stops`.
 * Says whether the very last one became a point.
 */
export async function offerTrail(context: JobContext, stops: readonly Stop[], ending: TrailEnding): Promise<boolean> {
  if (stops.length === 0) return false;
  const { problem, random, work } = context;
  const { parent, limits, vectors, isFinal } = ending;
  const offer = async (stop: Stop, remapWork: number) => {
    const network = await remapWithin(stop.network(), problem, remapWork);
    return (await context.offer(network, { parent })).point !== undefined;
  };

  // A search fits itself to its sample, so its last few stops may be over the limit.
  const evaluator = new ErrorEvaluator(problem, {
    vectors: CHECK_FACTOR * vectors,
    seed: random.seed(),
    metrics: metricsOf(problem),
  });
  let [last, firstOver] = [-1, stops.length];
  for (let probe = firstOver - 1; probe > last; probe = (last + firstOver) >> 1) {
    if (loadOf(errorsOf(stops[probe].network(), evaluator, limits), limits) <= 1) last = probe;
    else firstOver = probe;
  }
  for (let tries = 0; tries < TRIES && last >= 0; tries++) {
    const isEnd = isFinal || last < stops.length - 1;
    if (await offer(stops[last], isEnd && tries === 0 ? work : work / 4)) break;
    last = Math.floor(last * (1 - 0.05 * 3 ** tries) - 0.5);
  }

  if (problem.goal === "front" && last > 0) {
    const affordable = Math.floor(work / (POINT_WORK_PER_STEP * simulationSteps(stops[0].network())));
    const count = Math.min(affordable + 1, MAX_EARLIER_POINTS);
    const earlier = Array.from({ length: count }, (_, index) => {
      const load = (stops[last].load * (index + random.float())) / count;
      return stops.slice(0, last).findLast((stop) => stop.load <= load);
    });
    for (const stop of new Set(earlier)) if (stop) await offer(stop, work / 8);
  }
  return last === stops.length - 1;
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
