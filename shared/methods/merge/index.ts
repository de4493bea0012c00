import { z } from "zod";
import { contentHash } from "../../base/hash.ts";
import { clamp } from "../../base/numbers.ts";
import { isMappedTo } from "../../circuit/cells.ts";
import { integerBound } from "../../error/counting/totals.ts";
import { ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { remap } from "../../mapping/map.ts";
import { stitch } from "../../partition/part.ts";
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { errorBudgetsOf, errorBudgetUsed, errorsOf, offerTrajectory } from "../finish.ts";
import { type JobContext, type Method, metricsOf, type Planner, type Point, type Proposal } from "../method.ts";
import type { VariantSet } from "../variant-set.ts";
import { readVariants } from "../variants.ts";
import { chooseVariants } from "./choose.ts";
import { TUNING } from "./tuning.ts";

const paramsSchema = z.discriminatedUnion("task", [
  /** `parent` is absent where the base is another study's point. */
  z.object({
    task: z.literal("choose"),
    base: z.string(),
    parent: z.string().optional(),
    artifacts: z.array(z.string()),
  }),
  /** Another study's points, to be certified anew for this one. */
  z.object({
    task: z.literal("adopt"),
    points: z.array(
      z.object({
        study: z.string(),
        id: z.string(),
        method: z.string(),
        netlist: z.string(),
        bound: z.number().optional(),
        cores: z.string().optional(),
      }),
    ),
  }),
]);
export type MergeParams = z.infer<typeof paramsSchema>;
type ChooseParams = Extract<MergeParams, { task: "choose" }>;

/** A job for each netlist that has variants: first those that are among `favourites`, then the newest. */
export function choiceJobs(sets: readonly VariantSet[], favourites: readonly Point[]): Proposal<ChooseParams>[] {
  const byBase = new Map<string, ChooseParams>();
  for (const { base, artifact } of sets.toReversed()) {
    const params = byBase.get(base.netlist) ?? { task: "choose", base: base.netlist, parent: base.id, artifacts: [] };
    if (params.artifacts.length < TUNING.maxSets && !params.artifacts.includes(artifact))
      params.artifacts.push(artifact);
    byBase.set(base.netlist, params);
  }
  const favoured = new Set(favourites.map((point) => point.netlist));
  return [...byBase.values()]
    .sort((first, second) => Number(favoured.has(second.base)) - Number(favoured.has(first.base)))
    .map((params) => ({ params, inputs: [params.base, ...params.artifacts], key: keyOf(params) }));
}

const keyOf = ({ base, artifacts }: ChooseParams) => contentHash(`${base} ${artifacts}`);

/** Merges a netlist's variants again whenever there are new ones. */
function plan(baseline: Point): Planner<MergeParams, null> {
  const state = { done: new Set<string>() };
  return {
    state,
    observe({ params }) {
      if (params.task === "choose") state.done.add(keyOf(params));
    },
    propose({ variants, front, pending }) {
      const busy = new Set(pending.map((params) => params.task === "choose" && params.base));
      const unclaimed = variants.slice(-TUNING.newestSets).filter((set) => !set.isClaimed);
      return choiceJobs(unclaimed, [baseline, ...front]).find(
        ({ params, key = "" }) => !state.done.has(key) && !busy.has(params.base),
      );
    },
  };
}

async function choose(context: JobContext, params: ChooseParams): Promise<void> {
  const { problem, random } = context;
  const base = context.network(params.base);
  const variants = params.artifacts.flatMap((artifact) => readVariants(context, artifact));
  const limits = errorBudgetsOf(problem, base);
  const workPerStep = (TUNING.searchShare * context.work) / (simulationSteps(base) * limits.length);
  const affordablePages = Math.floor(
    (workPerStep / TUNING.wantedTrials - TUNING.stepWork.compile) / TUNING.stepWork.page,
  );
  const pages = clamp(affordablePages, 2, TUNING.maxPages);
  const vectors = pages * PAGE_VECTORS;
  const evaluator = new ErrorEvaluator(problem, { vectors, seed: random.seed(), metrics: metricsOf(problem) });
  const choices = chooseVariants(base, variants, {
    baseError: evaluator.estimate(base, problem.limit.metric),
    errorBudget: limits[0].errorBudget || 1,
    trials: Math.max(TUNING.minTrials, workPerStep / (TUNING.stepWork.compile + pages * TUNING.stepWork.page)),
    measureBudgetUsed: (network) => errorBudgetUsed(errorsOf(network, evaluator, limits), limits),
  });
  const steps = choices.map((choice) => ({
    budgetUsed: choice.budgetUsed,
    network: () => stitch(base, choice.variants),
  }));
  await offerTrajectory({ ...context, work: TUNING.remapShare * context.work }, steps, {
    parent: params.parent,
    limits,
    vectors,
    isFinal: true,
  });
}

/** A worst case that was proved move by move may have no direct proof, so its bound comes along. */
async function adopt(context: JobContext, { points }: Extract<MergeParams, { task: "adopt" }>): Promise<void> {
  for (const { netlist, bound, cores, ...from } of points) {
    const stored = context.network(netlist);
    // A study of an earlier release does not know its library's adder cells.
    const { target } = context.problem;
    const network = isMappedTo(stored, target) ? stored : await remap(stored, target);
    const anchor = bound === undefined ? undefined : { network, bound: integerBound(bound) };
    await context.offer(network, { note: { from, cores } }, { anchor });
  }
}

export const merge: Method<unknown, MergeParams, null> = {
  name: "merge",
  description: "combines the variants of parts that other methods have stored",
  options: z.object({}),
  params: paramsSchema,
  report: z.null(),
  plan: ({ baseline }) => plan(baseline),
  async run(context, params) {
    if (params.task === "choose") await choose(context, params);
    else await adopt(context, params);
    return null;
  },
};
