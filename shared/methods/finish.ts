// What a method does with a stitched netlist before it is a point.
import type { Network } from "../circuit/network.ts";
import { searchLimit } from "../error/certify.ts";
import type { ErrorLimit } from "../error/metrics.ts";
import { areaOf, delayOf } from "../mapping/costs.ts";
import { expectedRecipeWork, RECIPES, remap } from "../mapping/map.ts";
import type { Problem } from "./method.ts";

/** The study's limits, each with the error to aim at so that certification very likely passes. */
export function aimsOf(problem: Problem, like?: Network): (ErrorLimit & { readonly aim: number })[] {
  const limits = [problem.limit, ...(problem.furtherLimits ?? [])];
  return limits.map((limit) => ({ ...limit, aim: searchLimit(problem, limit, { like }) }));
}

/** The largest share of its aim that an error takes. */
export function loadOf(errors: readonly number[], aims: readonly number[]): number {
  return Math.max(...errors.map((error, metric) => (error === 0 ? 0 : error / aims[metric])));
}

/** By rising cost. */
const REMAPPINGS = ["plain", "choices", "compress2rs"];

/** The best of a mapped netlist and of its resynthesis by the strongest script that the work allows. */
export async function remapWithin(network: Network, problem: Problem, work: number): Promise<Network> {
  const { target, maxDelay = Infinity, minimize } = problem;
  const recipes = RECIPES.filter(({ name }) => REMAPPINGS.includes(name));
  const recipe = recipes.findLast((candidate) => expectedRecipeWork(network, candidate) <= work) ?? recipes[0];
  const remapped = await remap(network, target, { recipe, minimize, maxDelay: problem.maxDelay });
  const isNoWorse = areaOf(remapped, target) <= areaOf(network, target) && delayOf(remapped, target) <= maxDelay;
  return isNoWorse || minimize === "delay" || delayOf(network, target) > maxDelay ? remapped : network;
}
