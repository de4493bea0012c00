// The true error of a whole design, as a share of what its certificate will allow.
import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { rangeOf, upperBoundOf } from "../../../error/certification/bounds.ts";
import type { MeanLimit } from "../../../error/certification/by-sampling.ts";
import { planSampling, TYPICAL_TRIAL, workPerVector } from "../../../error/certification/sampling-plan.ts";
import { searchLimit } from "../../../error/certification/search-limit.ts";
import { standardError } from "../../../error/certification/statistics.ts";
import { roundUp } from "../../../error/counting/totals.ts";
import { ProverLimit } from "../../../error/exact/prover-limit.ts";
import { proveWorstCase } from "../../../error/exact/worst-case.ts";
import { type ErrorLimit, hasRuns, type Metric, type RunReference } from "../../../error/metrics.ts";
import { planRuns, tailsOf, workPerRun } from "../../../error/runs/certify-runs.ts";
import { RunMiter, sampleRuns } from "../../../error/runs/run-miter.ts";
import { directedStimulus, unseenShare, WrapCounter } from "../../../error/runs/run-tail.ts";
import { keepsUnknowns } from "../../../error/runs/unknowns.ts";
import { canUnroll, lastCycleOf, unrolledCycles } from "../../../error/runs/unrolling.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import { lanesFor, runBatches } from "../../../simulation/runs.ts";
import { PAGE_VECTORS, VECTOR_GRANULE } from "../../../simulation/simulator.ts";
import type { Problem } from "../../method.ts";

/** Standard errors to spare for the judge's own sample and the certificate's. */
const PASSING_SCORE = 1.5;
/** The same, as a share, for a combinational sample. */
const SAMPLING_MARGIN = 1.02;
const MOST = { vectors: 2 ** 20, runs: 2 ** 16 };
const COMPILING_WORK_PER_GATE = 4e-3;
/** What a worst case counts that was neither proved nor refuted. */
const UNPROVED = 1.2;
/** Rare errors matter where the largest possible one could take this share of a limit. */
const NOTABLE_TAIL = 0.05;

/** The power of an error's size that a metric is. */
export const degreeOf = (metric: Metric) => (metric === "mse" || metric === "variance" ? 2 : 1);

export class Judge {
  /** All that it has spent. */
  work = 0;
  /** Whether some certificate will have no guarantee, and whether extreme inputs can refuse a result. */
  readonly isUnbounded: boolean;
  readonly needsExtremes: boolean;
  private readonly problem: Problem;
  private readonly limits: readonly ErrorLimit[];
  private readonly random: Random;
  private readonly workPerCheck: number;

  constructor(problem: Problem, workPerCheck: number, random: Random) {
    this.problem = { ...problem, inputs: problem.recorded ?? problem.inputs };
    this.limits = [problem.limit, ...(problem.furtherLimits ?? [])];
    this.random = random;
    this.workPerCheck = workPerCheck;
    const sampled = problem.inputs.kind === "recorded" ? [] : this.limits;
    const unbounded = sampled.flatMap(({ metric, ...rest }) => {
      const plan = metric === "wce" ? undefined : this.planOf({ ...rest, metric });
      return plan?.kind === "t-test" ? { metric, plan, ...rest } : [];
    });
    const cycles = hasRuns(problem) ? lastCycleOf(problem, problem.exact) : 1;
    this.isUnbounded = unbounded.length > 0;
    this.needsExtremes =
      sampled.some(({ metric }) => metric === "wce") ||
      unbounded.some(
        ({ metric, maxError, plan }) =>
          unseenShare(rangeOf(problem, metric), plan.vectors * cycles) > NOTABLE_TAIL * maxError,
      );
  }

  /** About what the main certificate takes. */
  get certificateWork(): number {
    const { problem } = this;
    const { metric } = problem.limit;
    if (metric === "wce" || problem.inputs.kind === "recorded") return this.workPerCheck;
    const each = hasRuns(problem) ? workPerRun(problem, metric) : workPerVector(problem, problem.exact, metric);
    return each * this.planOf({ ...problem.limit, metric }).vectors;
  }

  /**
   * The most that the network uses of any limit, in proportion to the size of its errors: 1 just passes. A rough
   * figure is that of the least sample, with no margins and no search for rare errors.
   */
  usage(network: Network, { isRough = false } = {}): number {
    const { problem } = this;
    this.work += COMPILING_WORK_PER_GATE * (problem.exact.gates.length + network.gates.length);
    if (hasRuns(problem) && !isRough && keepsUnknowns(problem, network)) return Number.POSITIVE_INFINITY;
    const shares = this.limits.map((limit) => {
      const share = hasRuns(problem)
        ? this.overRuns(problem, network, limit, isRough)
        : this.perVector(network, limit, isRough);
      return Number.isNaN(share) ? 0 : share ** (1 / degreeOf(limit.metric));
    });
    return Math.max(...shares);
  }

  private planOf(limit: MeanLimit) {
    const { problem } = this;
    return hasRuns(problem)
      ? planRuns(problem, limit, { trial: TYPICAL_TRIAL, guaranteed: problem.guaranteed })
      : planSampling(problem, problem.exact, limit, TYPICAL_TRIAL);
  }

  private perVector(network: Network, limit: ErrorLimit, isRough: boolean): number {
    const { problem, random } = this;
    const { metric } = limit;
    if (metric === "wce" && !isRough) return this.worstCase([{ reference: problem, network }], limit);
    const each = workPerVector(problem, network, metric);
    const affordable = isRough ? 0 : 2 ** Math.ceil(Math.log2((2 * this.workPerCheck) / each));
    const vectors =
      "count" in problem.inputs ? problem.inputs.count : clamp(affordable, 4 * PAGE_VECTORS, MOST.vectors);
    this.work += each * Math.min(vectors, 2 ** problem.exact.inputCount);
    const error = estimateError(problem, network, metric, { vectors, seed: random.seed() });
    const isExact = problem.inputs.kind === "recorded" || 2 ** problem.exact.inputCount <= vectors;
    return isRough || isExact ? error / limit.maxError : (SAMPLING_MARGIN * error) / searchLimit(problem, limit);
  }

  private worstCase(pairs: ReturnType<typeof unrolledCycles>, limit: ErrorLimit): number {
    const meter = new ProverLimit(Number.POSITIVE_INFINITY);
    const options = { meter, work: 8 * this.workPerCheck, seed: this.random.seed() };
    let share = 0;
    for (const { reference, network } of pairs.toReversed()) {
      const { verdict, least } = proveWorstCase(reference, network, limit, options);
      share = Math.max(share, roundUp(least) / limit.maxError || 0, verdict === "unknown" ? UNPROVED : 0);
      if (share > 1) break;
    }
    this.work += meter.spent;
    return share;
  }

  private overRuns(reference: RunReference, network: Network, limit: ErrorLimit, isRough: boolean): number {
    const { metric, maxError } = limit;
    const { runs, inputs } = reference;
    const seed = this.random.seed();
    const each = workPerRun(reference, metric, network);
    if (inputs.kind === "recorded" || isRough || maxError === 0 || metric === "wce") {
      const miter = sampleRuns(reference, network, { metrics: [metric], count: VECTOR_GRANULE, seed });
      this.work += each * Math.max(miter.count, miter.lanes);
      const seen = Math.abs(miter.errorOf(metric)) / maxError;
      if (metric !== "wce" || isRough || inputs.kind === "recorded" || seen > 1) return seen;
      miter.add({ count: miter.lanes, stimulus: directedStimulus(reference, seed) });
      const hunted = miter.errorOf(metric) / maxError;
      if (hunted > 1 || !canUnroll(reference, network)) return hunted;
      return Math.max(hunted || 0, this.worstCase(unrolledCycles(reference, network), limit));
    }
    const { kind, range, risk, vectors } = this.planOf({ ...limit, metric });
    const count = clamp(this.workPerCheck / each, VECTOR_GRANULE, MOST.runs);
    const hasTail = kind === "t-test" && this.needsExtremes;
    const miter = new RunMiter(reference, network, {
      metrics: hasTail ? [metric, "med"] : [metric],
      lanes: lanesFor(count / 2),
    });
    const wraps = new WrapCounter(reference.words);
    const whole = miter.lanes * Math.max(1, Math.round(count / miter.lanes));
    for (const batch of runBatches(runs, inputs, { lanes: miter.lanes, count: whole, seed }))
      miter.add(batch, hasTail ? wraps.add : undefined);
    this.work += each * miter.count;
    const boundOf = (samples: Parameters<typeof upperBoundOf>[0]) =>
      upperBoundOf(
        samples.map((sample) => ({
          ...sample,
          count: vectors,
          bias: sample.bias && { ...sample.bias, count: vectors },
        })),
        kind,
        range,
        risk,
      );
    const unlucky = miter
      .samplesOf(metric)
      .map((sample) => ({ ...sample, mean: sample.mean + PASSING_SCORE * standardError(sample) }));
    const tails = hasTail
      ? tailsOf(reference, network, metric, miter, wraps, seed, vectors)
      : { wrapped: 0, hunted: 0 };
    // The part of the bound that even an exact circuit has is no error of this one's.
    const floor = Math.min(boundOf([{ count: vectors, mean: 0, variance: 0, largest: 0 }]), maxError / 2);
    return Math.max(0, boundOf(unlucky) + tails.wrapped + tails.hunted - floor) / (maxError - floor);
  }
}
