import type { Network } from "../../../circuit/network.ts";
import { certificationWork } from "../../../error/certification/certify.ts";
import { roundUp } from "../../../error/counting/totals.ts";
import { areaOf, costsOf, delayOf } from "../../../mapping/costs.ts";
import { affordableRecipes, expectedRecipeWork, remap, strongestRecipe } from "../../../mapping/map.ts";
import type { JobContext, Problem } from "../../method.ts";
import { Crossover, mayCrossOver } from "../crossover/crossover.ts";
import type { Report, WholeParams } from "../schemas.ts";
import { boundsOf } from "../search/search-space.ts";
import { TUNING } from "../tuning.ts";
import { searchInRounds } from "./search-rounds.ts";

/** Anneals a whole netlist, optionally after resynthesis, which reaches structures that single moves do not. */
export async function runWhole(context: JobContext, params: WholeParams): Promise<Report> {
  const { random } = context;
  const problem = { ...context.problem, maxDelay: params.maxDelay ?? context.problem.maxDelay };
  const { limit, target, minimize, powerModel, maxDelay } = problem;
  const own = context.network(params.netlist);
  const crossover = crossoverFor(context, problem, own, params);
  const donors = (params.donors ?? []).map((hash) => context.network(hash));
  const given = crossover && donors.length > 0 ? crossover.improve(own, donors) : own;
  const recipe = params.resynthesise ? chooseRecipe(context, given, params) : undefined;
  const remapped =
    recipe && (await remap(given, target, { recipe, seed: random.seed(), minimize, powerModel, maxDelay }));
  const isRemapped = remapped && isPromising(remapped, given, problem, params);
  const start = isRemapped ? remapped : given;
  const certifying = certificationWork(problem, start, limit) / 2;
  const overhead = (recipe ? expectedRecipeWork(given, recipe) : 0) + certifying + (crossover?.work ?? 0);
  const bounds = boundsOf(problem, start, params.share);
  const rounds = { ...params, bounds, overhead, certifying };
  const { finalists, errorPenaltyWeight, visits } = await searchInRounds(context, problem, start, rounds);

  // The search only approximates power and true delay.
  const ranked = finalists
    .slice(0, TUNING.wholeJob.maxOffers)
    .map((anchor) => ({ anchor, cost: costOf(anchor.network, problem) }))
    .sort((left, right) => left.cost - right.cost);
  const { isExact } = params;
  const origin = { parent: params.parent, note: isExact ? { isExact } : undefined };
  const toBeat =
    crossover && ranked.length > 0
      ? await offerChild(context, crossover, ranked[0].anchor.network, params)
      : params.toBeat;
  for (const { anchor, cost } of ranked) {
    const { network } = anchor;
    const isWorthOffering = toBeat === undefined || cost < toBeat;
    if (isWorthOffering && !(await context.offer(network, origin, { anchor, isExact })).point) continue;
    const visitsPerGate = visits / (network.gates.length + 1);
    const proved = anchor.bound === undefined ? undefined : roundUp(anchor.bound);
    const result = {
      netlist: context.keepNetwork(network),
      cost,
      elasticity: errorPenaltyWeight,
      bound: proved,
      isExact,
    };
    return { result, visitsPerGate, mayCrossOver: params.chain !== undefined && mayCrossOver(problem, bounds) };
  }
  return {};
}

function crossoverFor(
  context: JobContext,
  problem: Problem,
  like: Network,
  params: WholeParams,
): Crossover | undefined {
  if (params.incumbent === undefined) return undefined;
  const bounds = boundsOf(problem, like, params.share);
  const mostWork = TUNING.crossover.mostWork * context.work;
  return mayCrossOver(problem, bounds) ? new Crossover(problem, bounds, context.random, mostWork) : undefined;
}

/**
 * Offers the best parts of a result and of the incumbent together, and returns the area to beat after that. The chain
 * goes on from the result itself: pulled back to the incumbent each time, it would never leave its local optimum.
 */
async function offerChild(context: JobContext, crossover: Crossover, found: Network, params: WholeParams) {
  const { incumbent, toBeat, parent } = params;
  if (incumbent === undefined || toBeat === undefined || context.clock?.isStopped()) return toBeat;
  const best = context.network(incumbent);
  const child = crossover.childOf(found, best);
  return child === found || child === best ? toBeat : ((await context.offer(child, { parent })).point?.area ?? toBeat);
}

/** As its point would have it, and so on all recorded vectors. */
function costOf(network: Network, { target, minimize, powerModel, inputs, recorded = inputs }: Problem): number {
  if (minimize === "power") return costsOf(network, target, recorded, powerModel).power;
  return minimize === "area" ? areaOf(network, target) : delayOf(network, target);
}

function isPromising(
  remapped: Network,
  given: Network,
  { target, maxDelay = Infinity }: Problem,
  { largeGates }: WholeParams,
): boolean {
  const { maxGrowth } = largeGates ? TUNING.largeWhole : TUNING.wholeJob;
  const isInTime = delayOf(remapped, target) <= Math.max(maxDelay, delayOf(given, target));
  return isInTime && areaOf(remapped, target) <= maxGrowth * areaOf(given, target);
}

function chooseRecipe({ work, random, clock }: JobContext, network: Network, { largeGates }: WholeParams) {
  const share = TUNING.wholeJob[clock?.deadlineMs === undefined ? "maxResynthesisShare" : "briefResynthesisShare"];
  if (largeGates) return strongestRecipe(["dc2", "compress2rs"], network, share * work);
  const affordable = affordableRecipes(network, share * work);
  return affordable.length > 0 ? random.pick(affordable) : undefined;
}
