import { clamp } from "../../base/numbers.ts";
import type { Network } from "../../circuit/network.ts";
import { ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { areaOf, costsOf } from "../../mapping/costs.ts";
import { type Replacement, stitch } from "../../partition/part.ts";
import { errorBudgetsOf } from "../finish.ts";
import type { JobContext, Point } from "../method.ts";
import { keepVariants } from "../variants.ts";
import { testLimit } from "./hypothesis.ts";
import type { Options, Params, Report } from "./records.ts";
import { firstBetaFactor, isExactOnly, runTrial, type TrialState } from "./trial.ts";
import { TUNING } from "./tuning.ts";

/** Runs trials, undoing each that fails its test, and offers the best designs on the way. */
export async function runJob(context: JobContext, params: Params, options: Options): Promise<Report> {
  const { problem, random, work } = context;
  const { state, share } = params;
  const start = context.network(state.netlist);
  const budgets = errorBudgetsOf(problem, start).map((limit, index) =>
    index === 0 ? { ...limit, maxError: share * limit.maxError, errorBudget: share * limit.errorBudget } : limit,
  );
  let spent = 0;
  let limits = budgets;
  const test = (network: Network) => {
    const testParams = { vectors: options.vectors, work: TUNING.job.shares.test * work, random };
    const results = budgets.map((limit) => testLimit(problem, network, limit, testParams));
    spent += results.reduce((sum, result) => sum + result.work, 0);
    limits = budgets.map((limit, index) => {
      const testable = limit.maxError - TUNING.job.headroom.margins * results[index].margin;
      return {
        ...limit,
        errorBudget: clamp(testable, TUNING.job.headroom.leastShare * limit.maxError, limit.errorBudget),
      };
    });
    return { errors: results.map(({ estimate }) => estimate), passes: results.every(({ passes }) => passes) };
  };

  const errors = isExactOnly(problem) ? budgets.map(() => state.error) : test(start).errors;
  let design: TrialState = { network: start, errors, betaFactor: state.steering ?? firstBetaFactor(start, options) };
  const passed: TrialState[] = [];
  let variants: Report["variants"];
  let [trials, failedTrials, drawShare, iterations] = [0, 0, 1, state.iterations];
  do {
    const trial = await runTrial(
      problem,
      design,
      { limits, work: TUNING.job.shares.trial * work, drawShare, random },
      options,
    );
    if (trials++ === 0 && state.isPoint) variants = storeVariants(context, params, start, trial.replacements);
    spent += trial.work;
    iterations += trial.iterations;
    const { errors, passes } = trial.approximations > 0 ? test(trial.network) : { ...design, passes: true };
    drawShare = Math.min(1, drawShare * (passes ? TUNING.job.drawShare.recovery : TUNING.job.drawShare.fall));
    if (passes) {
      design = { network: trial.network, errors, betaFactor: trial.betaFactor };
      passed.push(design);
    } else failedTrials++;
  } while (
    spent < (TUNING.job.shares.search - TUNING.job.shares.trial / 2) * work &&
    iterations < options.trials * options.iterations
  );

  const points = await offerBest(context, params, passed);
  const point = points.get(design);
  const next = {
    netlist: point?.netlist ?? context.keepNetwork(design.network),
    parent: (point ?? [...points.values()].at(0))?.id ?? state.parent,
    isPoint: point !== undefined,
    error: design.errors[0],
    cost: costsOf(design.network, problem.target, problem.inputs, problem.powerModel)[problem.minimize],
    steering: design.betaFactor,
    iterations,
  };
  return { state: next, trials, failedTrials, variants };
}

/** The cheapest first, and for a front also some of less error. */
async function offerBest(context: JobContext, { state, rivals }: Params, designs: readonly TrialState[]) {
  const { target, inputs, minimize, goal, maxDelay = Infinity } = context.problem;
  const ranked = designs
    .map((design) => ({
      design,
      error: design.errors[0],
      ...costsOf(design.network, target, inputs, context.problem.powerModel),
    }))
    .filter(({ delay }) => delay <= maxDelay)
    .reverse()
    .sort((left, right) => left[minimize] - right[minimize]);
  const known = [...rivals];
  const points = new Map<TrialState, Point>();
  let offers = 0;
  for (const { design, error, [minimize]: cost } of ranked) {
    if (known.some((rival) => rival.cost <= cost && (goal === "bound" || rival.error <= error))) continue;
    const { point } = await context.offer(design.network, { parent: state.parent });
    if (point) {
      points.set(design, point);
      known.push({ error, cost });
    }
    if (++offers === TUNING.job.maxOffers) break;
  }
  return points;
}

function storeVariants(context: JobContext, { state }: Params, base: Network, replacements: readonly Replacement[]) {
  const { problem, random } = context;
  const area = areaOf(base, problem.target);
  let evaluator: ErrorEvaluator | undefined;
  const variants = replacements.flatMap((replacement) => {
    const network = stitch(base, [replacement]);
    const gain = area - areaOf(network, problem.target);
    if (gain <= 0) return [];
    evaluator ??= new ErrorEvaluator(problem, { vectors: TUNING.job.variantVectors, seed: random.seed() });
    return { ...replacement, gain, error: evaluator.estimate(network, problem.limit.metric) };
  });
  return keepVariants(context, { id: state.parent, netlist: state.netlist }, variants);
}
