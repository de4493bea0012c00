import { z } from "zod";
import { simplify } from "../../circuit/builder.ts";
import type { Network } from "../../circuit/network.ts";
import { PLAIN, remap, strongestRecipe } from "../../mapping/map.ts";
import { errorBudgetsOf } from "../finish.ts";
import { type JobContext, type Method, metricsOf } from "../method.ts";
import { cutAtFallingPrices, type Step } from "./cutting.ts";
import { TUNING } from "./tuning.ts";
import { networkOf, sizeOf, xagOf } from "./xag.ts";

const paramsSchema = z.object({
  /** The content hash of the logic to cut. The first job may take the exact circuit as it was read instead. */
  logic: z.string(),
  parent: z.string(),
  price: z.number(),
  isFirst: z.boolean(),
});
/** The job that should follow, if any. */
const reportSchema = z.object({ next: paramsSchema.optional() });
type Params = z.infer<typeof paramsSchema>;
type Report = z.infer<typeof reportSchema>;

export const knapsack: Method<unknown, Params, Report> = {
  name: "knapsack",
  description: "opens a large circuit: prices every gate in one backward pass, and cuts thousands a round",
  options: z.strictObject({}),
  params: paramsSchema,
  report: reportSchema,
  runsFirst: true,
  share: ({ baseline }) => (baseline.gateCount >= TUNING.leastGates ? TUNING.share : 0),
  paysWithin: ({ baseline }) => baseline.gateCount > TUNING.leastGatesInShortStudies,
  unsupportedReason(study) {
    if (study.limit.maxError === 0) return "it cannot keep a limit of 0";
    const metric = metricsOf(study).find((each) => each === "wce" || each === "mred" || each === "bias");
    return metric && `it does not price ${metric}`;
  },

  plan({ baseline }) {
    const first = { logic: baseline.netlist, parent: baseline.id, price: TUNING.price.first, isFirst: true };
    const state: { next?: Params } = { next: first };
    return {
      state,
      observe({ report }) {
        state.next = report?.next;
      },
      propose({ pending, front, openings }) {
        const { next } = state;
        if (!next || pending.length > 0) return undefined;
        const own = openings.find(({ id }) => id === next.parent);
        const isPassed = own !== undefined && front[front.length - 1].area < TUNING.passedAt * own.area;
        return isPassed ? undefined : { params: next, inputs: [next.logic] };
      },
    };
  },

  async run(context, { logic, parent, price, isFirst }) {
    const { problem, random, work, clock } = context;
    const given = context.network(logic);
    const graphs = [given, ...(isFirst ? [problem.exact] : [])].map(xagOf);
    const start = graphs.reduce((smallest, graph) => (sizeOf(graph) <= sizeOf(smallest) ? graph : smallest));
    const params = {
      limits: errorBudgetsOf(problem, given),
      price,
      triesBand: isFirst,
      work: TUNING.cuttingShare * work,
    };
    const steps: Step[] = [];
    for (const step of cutAtFallingPrices(start, problem, params, random)) {
      steps.push(step);
      if (clock?.isStopped()) break;
    }
    const last = steps[steps.length - 1];
    const gainOf = ({ xag }: Step) => 1 - sizeOf(xag) / (sizeOf(start) || 1);
    const worthwhile = steps.filter((step) => gainOf(step) >= TUNING.gain.least);
    const offered = await offerMapped(context, worthwhile, parent);
    const isUnfinished = last.price >= TUNING.price.last;
    if (!offered && (worthwhile.length > 0 || !isUnfinished)) return {};
    const { step, id = parent, mapped } = offered ?? { step: last };
    // Resynthesis after a large cut brings out more that is rare or redundant.
    const goesOn = step === last && (isUnfinished || gainOf(last) >= TUNING.gain.large);
    const cut = networkOf(step.xag);
    const smaller = mapped && sizeOf(xagOf(mapped)) < sizeOf(step.xag) ? simplify(mapped) : cut;
    const nextPrice = isUnfinished ? last.price : TUNING.price.again;
    return goesOn
      ? { next: { logic: context.keepNetwork(smaller), parent: id, price: nextPrice, isFirst: false } }
      : {};
  },
};

/** A cut that is mapped as it stands often loses to the baseline, so the cheaper script may take longer than the job. */
function recipeFor(network: Network, work: number) {
  const strongest = strongestRecipe(["compress2rs"], network, TUNING.mappingShare.usual * work);
  return strongest === PLAIN ? strongestRecipe(["dc2"], network, TUNING.mappingShare.most * work) : strongest;
}

/** The last step that passes and, for a front, earlier ones of far less error. A stopped job still offers one. */
async function offerMapped(context: JobContext, steps: readonly Step[], parent: string) {
  const { problem, random, work, clock } = context;
  const { target, minimize, maxDelay, goal } = problem;
  let best: { step: Step; id?: string; mapped?: Network } | undefined;
  let most = Number.POSITIVE_INFINITY;
  for (let offers = 0; offers < TUNING.maxOffers && (offers === 0 || !clock?.isStopped()); offers++) {
    const step = steps.findLast(({ used }) => used < most);
    if (!step) break;
    const equivalent = networkOf(step.xag);
    const recipe = best || clock?.isStopped() ? PLAIN : recipeFor(equivalent, work);
    const mapped = await remap(equivalent, target, { recipe, seed: random.seed(), minimize, maxDelay });
    const { point } = await context.offer(mapped, { parent }, { equivalent });
    if (point) best ??= { step, id: point.id, mapped };
    if (best && goal === "bound") break;
    most = step.used * (best ? TUNING.nextOffer.forFront : TUNING.nextOffer.afterFailure);
  }
  return best;
}
