import type { Network } from "../../../circuit/network.ts";
import { certificationWork } from "../../../error/certification/certify.ts";
import { integerBound, roundUp } from "../../../error/counting/totals.ts";
import { areaOf, costsOf, delayOf } from "../../../mapping/costs.ts";
import { affordableRecipes, expectedRecipeWork, remap, strongestRecipe } from "../../../mapping/map.ts";
import { errorBudgetsOf } from "../../finish.ts";
import type { JobContext, Problem } from "../../method.ts";
import { Crossover, mayCrossOver } from "../crossover/crossover.ts";
import { deadlinesOf } from "../regions/deadlines.ts";
import { optimiseExactly } from "../regions/exact-pass.ts";
import type { Report, WholeParams } from "../schemas.ts";
import { searchWithProofs } from "../search/proved-search.ts";
import { canSimulateExhaustively, type ErrorBound } from "../search/search-space.ts";
import { searchWhole } from "../search/whole-search.ts";
import { TUNING } from "../tuning.ts";
import { searchTime } from "./search-time.ts";

/** Anneals a whole netlist, optionally after resynthesis, which reaches structures that single moves do not. */
export async function runWhole(context: JobContext, params: WholeParams): Promise<Report> {
  const { random } = context;
  const problem = { ...context.problem, maxDelay: params.maxDelay ?? context.problem.maxDelay };
  const { limit, target, minimize, powerModel, maxDelay } = problem;
  const { given, cross, work: crossing } = crossedStart(context, problem, params);
  const recipe = params.resynthesise ? chooseRecipe(context, given, params) : undefined;
  const remapped =
    recipe && (await remap(given, target, { recipe, seed: random.seed(), minimize, powerModel, maxDelay }));
  const isRemapped = remapped && isPromising(remapped, given, problem, params);
  const { network: start, work: exactWork } = await withFewerLuts(context, problem, isRemapped ? remapped : given);
  const certifying = certificationWork(problem, start, limit) / 2;
  const overhead = (recipe ? expectedRecipeWork(given, recipe) : 0) + certifying + exactWork + crossing;
  const bounds = boundsOf(problem, start, params);
  const work = Math.max(context.work - overhead, TUNING.wholeJob.minSearchShare * context.work);
  const time = searchTime(context, start, { work, certifying });
  const search =
    bounds.some(({ metric, error }) => metric === "wce" && error > 0) && !canSimulateExhaustively(problem, start)
      ? searchWithProofs
      : searchWhole;
  // Resynthesis is exact, so it keeps the bound.
  const bound = integerBound(params.bound);
  const searchParams = { ...params, errorPenaltyWeight: params.elasticity, bounds, cross, ...time };
  const { finalists, errorPenaltyWeight, visits } = search(problem, { network: start, bound }, searchParams, random);

  // The search only approximates power and true delay.
  const ranked = finalists
    .slice(0, TUNING.wholeJob.maxOffers)
    .map((anchor) => ({ anchor, cost: costOf(anchor.network, problem) }))
    .sort((left, right) => left.cost - right.cost);
  const { isExact } = params;
  const origin = { parent: params.parent, note: isExact ? { isExact } : undefined };
  for (const { anchor, cost } of ranked) {
    const { network } = anchor;
    const isWorthOffering = params.toBeat === undefined || cost < params.toBeat;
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
    return { result, visitsPerGate };
  }
  return {};
}

function boundsOf(problem: Problem, like: Network, { share }: WholeParams): ErrorBound[] {
  return errorBudgetsOf(problem, like).map(({ metric, errorBudget }, index) => {
    return { metric, error: index === 0 ? Math.min(errorBudget, share * problem.limit.maxError) : errorBudget };
  });
}

/** The job's netlist with the best parts of its donors, and the way to hand those on to the search's result. */
function crossedStart(context: JobContext, problem: Problem, params: WholeParams) {
  const own = context.network(params.netlist);
  const bounds = params.donors && boundsOf(problem, own, params);
  if (!params.donors || !bounds || !mayCrossOver(problem, bounds)) return { given: own, work: 0 };
  const crossover = new Crossover(problem, bounds, context.random, TUNING.crossover.mostWork * context.work);
  const donors = params.donors.map((hash) => context.network(hash));
  const given = crossover.improve(own, donors);
  const cross = (found: Network) => {
    const before = crossover.work;
    const child = crossover.improve(found, [given]);
    // A child that is a little larger leads its chain out of a local optimum. One that is lost may still have good parts.
    const isLost = areaOf(child, problem.target) > (1 + TUNING.crossover.tolerance) * areaOf(given, problem.target);
    return { network: isLost ? crossover.improve(given, [child]) : child, work: crossover.work - before };
  };
  return { given, cross, work: crossover.work };
}

/** Exact annealing of LUTs is many times quicker than visits that weigh the error. */
async function withFewerLuts({ work, random, clock }: JobContext, problem: Problem, network: Network) {
  const { target, minimize } = problem;
  if (target.kind !== "lut" || minimize !== "area") return { network, work: 0 };
  const { exactLutShare } = TUNING.wholeJob;
  const deadlines = deadlinesOf(network, problem);
  const params = { target, work: (exactLutShare * work) / 2, temperature: 1, partGates: 0, deadlines, clock };
  const annealed = await optimiseExactly(network, { ...params, strategy: "exact" }, random);
  const strategy = params.work >= TUNING.regions.windows.workPerGate * network.gates.length ? "windows" : "exact";
  return { network: await optimiseExactly(annealed, { ...params, strategy }, random), work: exactLutShare * work };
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
