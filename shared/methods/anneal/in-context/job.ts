import { sumOf } from "../../../base/numbers.ts";
import type { Network } from "../../../circuit/network.ts";
import { fillSites } from "../../../circuit/sites.ts";
import { assemble } from "../../../clocked/assemble.ts";
import { coresSchema, type Scope } from "../../../clocked/scope.ts";
import { hasRuns } from "../../../error/metrics.ts";
import { keepsUnknowns } from "../../../error/runs/unknowns.ts";
import { areaOf, delayOf } from "../../../mapping/costs.ts";
import { affordableRecipes, expectedRecipeWork, mapAll, remap, strongestRecipe } from "../../../mapping/map.ts";
import { keepJson, readJson } from "../../json-artifacts.ts";
import type { JobContext } from "../../method.ts";
import { searchTime } from "../jobs/search-time.ts";
import { coreGroups } from "./groups.ts";
import { degreeOf, Judge } from "./judge.ts";
import { OperandPool } from "./operand-pool.ts";
import type { Params, Report } from "./schemas.ts";
import { searchCores } from "./search.ts";
import { measureTolerances, truncated } from "./tolerances.ts";
import { TUNING } from "./tuning.ts";

const MAPPINGS = ["dc2", "compress2rs"];

export async function runInContext(context: JobContext, params: Params): Promise<Report> {
  const { problem, random, work } = context;
  const scope = problem.scope as Scope;
  const judge = new Judge(problem, TUNING.search.checkShare * work, random);
  const usage = (cores: readonly Network[], isRough = false) => {
    const whole = fillSites(scope.frame, partsOf(scope, cores), { isVerbatim: true });
    return whole ? judge.usage(whole, { isRough }) : Number.POSITIVE_INFINITY;
  };
  const rough = (cores: readonly Network[]) => usage(cores, true);
  const exact = scope.cores.map((core) => core.exact);
  const isNumeric = params.localMetric !== "er" && params.localMetric !== "nhd" && problem.limit.maxError > 0;
  const tolerances =
    params.tolerances ??
    (isNumeric
      ? measureTolerances(scope, exact, rough)
      : scope.cores.map(({ words }) => words.map(() => ({ noise: 1, bias: 1 }))));
  if (exact.length === 0) return { tolerances };

  const target = params.share ** (1 / degreeOf(problem.limit.metric));
  let start = params.cores === undefined ? exact : readJson(context, coresSchema, params.cores);
  if (isNumeric && params.truncation > 0) {
    const cut = truncated(scope, start, tolerances, params.truncation * target);
    if (rough(cut) <= (params.cores === undefined ? 1 : 1.3) * target) start = cut;
  }
  const { cores, maxDelay, work: mappingWork } = await mappedStart(context, start, params);
  const pool = new OperandPool(problem, scope, judge.needsExtremes, random);
  const finishing = 2 * TUNING.job.finishingShare * work + params.share * judge.certificateWork;
  const counted = Math.max(work - judge.work - mappingWork - finishing, TUNING.job.minSearchShare * work);
  const { clock, work: searchWork } = searchTime(context, cores[0], {
    work: counted,
    certifying: Math.min(finishing, work / 2),
  });
  const groups = coreGroups(problem, scope);
  const wordsBeside = (core: number) =>
    groups.find((group) => group.includes(core))?.flatMap((each) => tolerances[each]) ?? [];
  const settings = scope.cores.map((core, at) => ({
    ...{ problem, core, maxDelay, clock, random },
    instances: scope.sites.filter((each) => each === at).length,
    tolerances: tolerances[at],
    source: pool.sourceFor(at),
    localMetric: params.localMetric,
    hasOtherWords: wordsBeside(at).length > 1,
    isUnbounded: judge.isUnbounded,
  }));
  const finalists = searchCores(cores, {
    ...params,
    settings,
    groups,
    pool,
    usage,
    target,
    work: TUNING.job.annealingShare * searchWork,
  });

  for (const finalist of finalists.slice(0, TUNING.job.maxOffers)) {
    const design = await mappedDesign(context, finalist);
    if (!design) continue;
    if (context.costsOf(design.network)[problem.minimize] >= (params.toBeat ?? Number.POSITIVE_INFINITY)) break;
    const note = { cores: keepJson(context, coresSchema, finalist), localMetric: params.localMetric };
    if ((await context.offer(design.network, { parent: params.parent, note }, { equivalent: design.logic })).point)
      break;
  }
  return { tolerances };
}

const partsOf = ({ sites }: Scope, cores: readonly Network[]) => sites.map((core) => cores[core]);

/** The cores to anneal, and the delay that the logic around them leaves each. */
async function mappedStart(context: JobContext, given: readonly Network[], params: Params) {
  const { problem, random } = context;
  const { target, minimize } = problem;
  const budget = TUNING.job.mappingShare * context.work;
  const isFresh = params.cores === undefined;
  const affordable = affordableRecipes(given, budget);
  const recipe =
    isFresh || affordable.length === 0 ? strongestRecipe(MAPPINGS, given, 2 * budget) : random.pick(affordable);
  const work = isFresh || params.resynthesise ? sumOf(given.map((core) => expectedRecipeWork(core, recipe))) : 0;
  let cores = given;
  if (work > 0) {
    const remapped = await mapAll(given, target, { recipe, seed: random.seed(), minimize });
    const isPromising = (core: Network, at: number) =>
      isFresh || areaOf(core, target) <= TUNING.job.maxGrowth * areaOf(given[at], target);
    cores = remapped.map((core, at) => (isPromising(core, at) ? core : given[at]));
  }
  const design = problem.maxDelay === undefined ? undefined : await mappedDesign(context, cores, true);
  if (!design || problem.maxDelay === undefined) return { cores, work };
  const delays = cores.map((core) => delayOf(core, target));
  const maxDelay = Math.max(0, problem.maxDelay - (delayOf(design.network, target) - Math.max(...delays)));
  const late = cores.filter((_, at) => delays[at] > maxDelay);
  const faster = await mapAll(late, target, { recipe: strongestRecipe(MAPPINGS, late, budget), minimize, maxDelay });
  return { cores: cores.map((core) => faster[late.indexOf(core)] ?? core), maxDelay, work: 2 * work };
}

/**
 * The whole design: the cores as they are in the mapped frame, or all of it mapped anew, which can join gates across
 * their borders and fold the constants of single instances.
 */
async function mappedDesign({ problem, work, costsOf }: JobContext, cores: readonly Network[], keepsCores = false) {
  const { target, minimize, maxDelay, runs, keptOutputs } = problem;
  const scope = problem.scope as Scope;
  const parts = partsOf(scope, cores);
  const assembly = assemble(scope.frame, parts, runs && { registers: runs.registers, keptOutputs });
  if (!assembly) return undefined;
  const { logic, frame } = assembly;
  const mapped = (network: Network) =>
    remap(network, target, {
      recipe: strongestRecipe(MAPPINGS, network, 2 * TUNING.job.finishingShare * work),
      minimize,
      maxDelay,
    });
  const stitched = fillSites(await mapped(frame), parts, { isVerbatim: true });
  const flat = keepsCores && stitched ? undefined : await mapped(logic);
  const ranked = [stitched, flat]
    .filter((network) => network !== undefined)
    .filter((network) => !hasRuns(problem) || !keepsUnknowns(problem, network))
    .map((network) => ({ network, costs: costsOf(network) }));
  const lateness = ({ delay }: { delay: number }) => Math.max(0, delay - (maxDelay ?? delay));
  ranked.sort(
    (left, right) => lateness(left.costs) - lateness(right.costs) || left.costs[minimize] - right.costs[minimize],
  );
  return ranked.length > 0 ? { network: ranked[0].network, logic } : undefined;
}
