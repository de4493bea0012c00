import type { Network } from "../../../circuit/network.ts";
import { certificationWork } from "../../../error/certification/certify.ts";
import { areaOf, costsOf, delayOf } from "../../../mapping/costs.ts";
import { affordableRecipes, expectedRecipeWork, remap } from "../../../mapping/map.ts";
import { aimsOf } from "../../finish.ts";
import type { JobContext, Problem } from "../../method.ts";
import type { Report, WholeParams } from "../schemas.ts";
import { searchWithProofs } from "../search/proved-search.ts";
import { canTryEveryInput } from "../search/search-space.ts";
import { searchWhole } from "../search/whole-search.ts";

/** Of a job's work. */
const MAX_RESYNTHESIS_SHARE = 0.5;
const MIN_SEARCH_SHARE = 0.3;
/** A job does not win back more than this from resynthesis. */
const MAX_GROWTH = 1.1;
const MAX_OFFERS = 3;

/** Anneals a whole netlist, perhaps after resynthesis, which takes it where single moves do not lead. */
export async function runWhole(context: JobContext, params: WholeParams): Promise<Report> {
  const { problem, random } = context;
  const { limit, target, minimize, maxDelay } = problem;
  const given = context.network(params.netlist);
  const recipe = params.resynthesise ? chooseRecipe(context, given) : undefined;
  const remapped = recipe && (await remap(given, target, { recipe, seed: random.seed(), minimize, maxDelay }));
  const start = remapped && isPromising(remapped, given, problem) ? remapped : given;
  const overhead = (recipe ? expectedRecipeWork(given, recipe) : 0) + certificationWork(problem, start, limit) / 2;
  const bounds = aimsOf(problem, start).map(({ metric, aim }, index) => {
    return { metric, error: index === 0 ? Math.min(aim, params.share * limit.maxError) : aim };
  });
  const work = Math.max(context.work - overhead, MIN_SEARCH_SHARE * context.work);
  const search =
    bounds.some(({ metric, error }) => metric === "wce" && error > 0) && !canTryEveryInput(problem, start)
      ? searchWithProofs
      : searchWhole;
  const { finalists, elasticity, visits } = search(problem, start, { ...params, bounds, work }, random);

  // The search only approximates power and true delay.
  const ranked = finalists
    .slice(0, MAX_OFFERS)
    .map((network) => ({ network, cost: costsOf(network, target, problem.inputs)[minimize] }))
    .sort((left, right) => left.cost - right.cost);
  for (const { network, cost } of ranked) {
    const isWorthOffering = params.toBeat === undefined || cost < params.toBeat;
    if (isWorthOffering && !(await context.offer(network, { parent: params.parent })).point) continue;
    const visitsPerGate = visits / (network.gates.length + 1);
    return { result: { netlist: context.keepNetwork(network), cost, elasticity }, visitsPerGate };
  }
  return {};
}

function isPromising(remapped: Network, given: Network, { target, maxDelay = Infinity }: Problem): boolean {
  const isInTime = delayOf(remapped, target) <= Math.max(maxDelay, delayOf(given, target));
  return isInTime && areaOf(remapped, target) <= MAX_GROWTH * areaOf(given, target);
}

function chooseRecipe({ work, random }: JobContext, network: Network) {
  const affordable = affordableRecipes(network, MAX_RESYNTHESIS_SHARE * work);
  return affordable.length > 0 ? random.pick(affordable) : undefined;
}
