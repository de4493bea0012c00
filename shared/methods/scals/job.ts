import type { Network } from "../../circuit/network.ts";
import { ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { areaOf, costsOf } from "../../mapping/costs.ts";
import { type Replacement, stitch } from "../../partition/part.ts";
import { aimsOf } from "../finish.ts";
import type { JobContext, Point } from "../method.ts";
import { keepVariants } from "../variants.ts";
import { testLimit } from "./hypothesis.ts";
import type { Options, Params, Report } from "./records.ts";
import { type Design, firstSteering, isExactOnly, runTrial } from "./trial.ts";

/** Of a job's work: for all trials, for one, and for one test. The rest is for certificates. */
const SHARES = { search: 0.8, trial: 0.2, test: 0.02 };
/** The search stays this many of the test's margins below the limit, but uses at least this share of it. */
const HEADROOM = { margins: 1.5, leastShare: 0.3 };
/** The share of approximate moves falls after a trial that failed, and recovers after one that passed. */
const BOLDNESS = { fall: 0.25, recovery: 2 };
const MAX_OFFERS = 3;
const VARIANT_VECTORS = 2 ** 15;

/** Runs trials, undoing each that fails its test, and offers the best designs on the way. */
export async function runJob(context: JobContext, params: Params, options: Options): Promise<Report> {
  const { problem, random, work } = context;
  const { state, share } = params;
  const start = context.network(state.netlist);
  const aims = aimsOf(problem, start).map((limit, index) =>
    index === 0 ? { ...limit, maxError: share * limit.maxError, aim: share * limit.aim } : limit,
  );
  let spent = 0;
  let limits = aims;
  const test = (network: Network) => {
    const testParams = { vectors: options.vectors, work: SHARES.test * work, random };
    const results = aims.map((limit) => testLimit(problem, network, limit, testParams));
    spent += results.reduce((sum, result) => sum + result.work, 0);
    limits = aims.map((limit, index) => {
      const testable = limit.maxError - HEADROOM.margins * results[index].margin;
      return { ...limit, aim: Math.min(limit.aim, Math.max(testable, HEADROOM.leastShare * limit.maxError)) };
    });
    return { errors: results.map(({ estimate }) => estimate), passes: results.every(({ passes }) => passes) };
  };

  const errors = isExactOnly(problem) ? aims.map(() => state.error) : test(start).errors;
  let design: Design = { network: start, errors, steering: state.steering ?? firstSteering(start, options) };
  const passed: Design[] = [];
  let variants: Report["variants"];
  let [trials, failedTrials, boldness, iterations] = [0, 0, 1, state.iterations];
  do {
    const trial = await runTrial(problem, design, { limits, work: SHARES.trial * work, boldness, random }, options);
    if (trials++ === 0 && state.isPoint) variants = storeVariants(context, params, start, trial.replacements);
    spent += trial.work;
    iterations += trial.iterations;
    const { errors, passes } = trial.approximations > 0 ? test(trial.network) : { ...design, passes: true };
    boldness = Math.min(1, boldness * (passes ? BOLDNESS.recovery : BOLDNESS.fall));
    if (passes) {
      design = { network: trial.network, errors, steering: trial.steering };
      passed.push(design);
    } else failedTrials++;
  } while (spent < (SHARES.search - SHARES.trial / 2) * work && iterations < options.trials * options.iterations);

  const points = await offerBest(context, params, passed);
  const point = points.get(design);
  const next = {
    netlist: point?.netlist ?? context.keepNetwork(design.network),
    parent: (point ?? [...points.values()].at(0))?.id ?? state.parent,
    isPoint: point !== undefined,
    error: design.errors[0],
    cost: costsOf(design.network, problem.target, problem.inputs)[problem.minimize],
    steering: design.steering,
    iterations,
  };
  return { state: next, trials, failedTrials, variants };
}

/** The cheapest first, and for a front also some of less error. */
async function offerBest(context: JobContext, { state, rivals }: Params, designs: readonly Design[]) {
  const { target, inputs, minimize, goal, maxDelay = Infinity } = context.problem;
  const ranked = designs
    .map((design) => ({ design, error: design.errors[0], ...costsOf(design.network, target, inputs) }))
    .filter(({ delay }) => delay <= maxDelay)
    .reverse()
    .sort((left, right) => left[minimize] - right[minimize]);
  const known = [...rivals];
  const points = new Map<Design, Point>();
  let offers = 0;
  for (const { design, error, [minimize]: cost } of ranked) {
    if (known.some((rival) => rival.cost <= cost && (goal === "bound" || rival.error <= error))) continue;
    const { point } = await context.offer(design.network, { parent: state.parent });
    if (point) {
      points.set(design, point);
      known.push({ error, cost });
    }
    if (++offers === MAX_OFFERS) break;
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
    evaluator ??= new ErrorEvaluator(problem, { vectors: VARIANT_VECTORS, seed: random.seed() });
    return { ...replacement, gain, error: evaluator.estimate(network, problem.limit.metric) };
  });
  return keepVariants(context, { id: state.parent, netlist: state.netlist }, variants);
}
