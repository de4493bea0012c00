import { z } from "zod";
import { simplify } from "../../circuit/builder.ts";
import type { Network } from "../../circuit/network.ts";
import { certificationWork } from "../../error/certification/certify.ts";
import { searchLimit } from "../../error/certification/search-limit.ts";
import { ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { isMappedTo } from "../../mapping/costs.ts";
import { expectedRecipeWork, PLAIN, remap, strongestRecipe } from "../../mapping/map.ts";
import { signalProbabilities } from "../../mapping/power.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import type { JobContext, Method, Proposal, StudyFacts } from "../method.ts";
import { pruneGreedily } from "./greedy-pruning.ts";
import { removalsBySignificance } from "./significance.ts";
import { TUNING } from "./tuning.ts";

const optionsSchema = z.strictObject({
  ranking: z
    .enum(["significance", "sensitivity", "both"])
    .default("both")
    .describe("the paper's structural ranking, a gate at a time, or measured sensitivity, in bulk"),
  constant: z.enum(["zero", "likeliest"]).default("zero").describe("what replaces a gate removed by significance"),
  patterns: z.coerce
    .number()
    .int()
    .min(1)
    .max(2 ** 24)
    .default(65_536)
    .describe("vectors for ranking by significance"),
});
const paramsSchema = z.object({
  ranking: z.enum(["significance", "sensitivity"]),
  netlist: z.string(),
  parent: z.string(),
  /** Shares of the limit at which to make points. */
  stops: z.array(z.number()),
});
const reportSchema = z.object({ points: z.number() });
type Options = z.infer<typeof optionsSchema>;
type Params = z.infer<typeof paramsSchema>;

export const prune: Method<Options, Params, z.infer<typeof reportSchema>> = {
  name: "prune",
  description: "replaces the least significant signals by constants; on large circuits, thousands at a time",
  options: optionsSchema,
  params: paramsSchema,
  report: reportSchema,
  runsFirst: true,
  paysWithin: ({ baseline, limit, inputCount, goal }, work) =>
    (goal === "front" && work >= TUNING.leastFrontWork) ||
    baseline.gateCount > Math.min(TUNING.annealedGates.most, TUNING.annealedGates.perWork * work) ||
    (limit.metric === "wce" && inputCount > TUNING.annealedGates.wceInputs),
  unsupportedReason: ({ limit }) => (limit.maxError === 0 ? "it cannot keep a limit of 0" : undefined),

  plan(study, options) {
    const state: { done: Set<string>; firstResult?: { netlist: string; id: string } } = { done: new Set() };
    const keyOf = ({ ranking, netlist, stops }: Params) => `${ranking} ${netlist} ${stops}`;
    return {
      state,
      observe({ params, points }) {
        state.done.add(keyOf(params));
        if (params.ranking === "sensitivity") state.firstResult ??= points.at(-1) ?? study.baseline;
      },
      propose({ pending }): Proposal<Params> | undefined {
        const params = plannedJobs(study, options, state.firstResult).find(
          (job) => !state.done.has(keyOf(job)) && !pending.some((other) => keyOf(other) === keyOf(job)),
        );
        return params && { params, inputs: [params.netlist], key: keyOf(params) };
      },
    };
  },

  async run(context, params, options) {
    const { problem, random, work } = context;
    const start = context.network(params.netlist);
    const errorBudget = searchLimit(problem, problem.limit);
    const stops = params.stops.map((share) => share * errorBudget);
    const networks =
      params.ranking === "sensitivity"
        ? pruneGreedily(problem, start, { metric: problem.limit.metric, errorTargets: stops, work: work / 2 }, random)
        : bySignificance(context, start, stops, options);
    return { points: await offerMapped(context, start, [...networks], params.parent) };
  },
};

function plannedJobs(
  { baseline, goal }: StudyFacts,
  { ranking }: Options,
  firstResult?: { netlist: string; id: string },
) {
  const job = (by: Params["ranking"], { netlist, id }: { netlist: string; id: string }, stops: number[]): Params => ({
    ranking: by,
    netlist,
    parent: id,
    stops,
  });
  const isSmall = baseline.gateCount <= TUNING.maxGatesOneAtATime;
  return [
    ...(ranking === "significance" ? [] : [job("sensitivity", baseline, TUNING.errorTargets[goal])]),
    ...(ranking === "significance" || !firstResult ? [] : [job("sensitivity", firstResult, TUNING.errorTargets.last)]),
    ...(ranking === "significance" || (ranking === "both" && isSmall)
      ? [job("significance", baseline, goal === "front" ? [0.1, 0.4, 1] : [1])]
      : []),
  ];
}

/** For each error target, the last netlist before the error first passes it. */
function* bySignificance(
  { problem, random, work }: JobContext,
  start: Network,
  stops: readonly number[],
  { constant, patterns }: Options,
): Generator<Network> {
  const evaluator = new ErrorEvaluator(problem, {
    vectors: patterns,
    seed: random.seed(),
    metrics: [problem.limit.metric],
  });
  const ones = signalProbabilities(start, problem.inputs);
  const stepWork = 1 + 0.002 * start.gates.length + 1e-8 * patterns * simulationSteps(start);
  const open = [...stops];
  let accepted = start;
  let left = work / 2;
  for (const { network } of removalsBySignificance(
    start,
    problem.words,
    (gate) => constant === "likeliest" && ones[gate] > 0.5,
  )) {
    const error = evaluator.estimate(network, problem.limit.metric);
    for (; open.length > 0 && error > open[0]; open.shift()) yield simplify(accepted);
    if (open.length === 0) return;
    accepted = network;
    left -= stepWork;
    if (left <= 0) break;
  }
  yield simplify(accepted);
}

/** Maps and offers the smallest first, for as long as the work lasts. Returns the number of points. */
async function offerMapped(context: JobContext, start: Network, networks: Network[], parent: string): Promise<number> {
  const { problem, random } = context;
  const { target, minimize, maxDelay, limit } = problem;
  const seen = new Set([simulationSteps(simplify(start))]);
  let left = context.work / 2;
  let points = 0;
  for (const network of networks.reverse()) {
    if (seen.has(simulationSteps(network)) || (points > 0 && left <= 0)) continue;
    seen.add(simulationSteps(network));
    const recipe = strongestRecipe(["compress2rs"], network, left / 2);
    const isUsable = recipe === PLAIN && isMappedTo(network, target);
    const mapped = isUsable
      ? network
      : await remap(network, target, { recipe, seed: random.seed(), minimize, maxDelay });
    left -= (isUsable ? 0 : expectedRecipeWork(network, recipe)) + certificationWork(problem, mapped, limit) / 2;
    if ((await context.offer(mapped, { parent }, { equivalent: network })).point) points++;
  }
  return points;
}
