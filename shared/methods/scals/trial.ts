import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import { type Network, signalCount } from "../../circuit/network.ts";
import { workPerVector } from "../../error/certification/sampling-plan.ts";
import { coversAllInputs, storeSample } from "../../error/sampling/estimate.ts";
import type { Replacement } from "../../partition/part.ts";
import { type BudgetedLimit, errorBudgetUsed } from "../finish.ts";
import type { Constraints, Problem } from "../method.ts";
import { ApproximateMoves, type Scoring } from "./approximate-moves.ts";
import { Covers } from "./covers.ts";
import { exactWork, makeExactMoves } from "./exact-moves.ts";
import { APPROXIMATE_MOVES, type ApproximateMove, EXACT_MOVES, type ExactMove, type Options } from "./records.ts";
import { subnetlistsOf, withSubnetlists } from "./subnetlists.ts";
import { TUNING } from "./tuning.ts";

type Move = ExactMove | ApproximateMove;

export interface TrialState {
  readonly network: Network;
  /** Estimated, one for each limit. */
  readonly errors: readonly number[];
  /** What `beta` is multiplied by. */
  readonly betaFactor: number;
}

export interface TrialParams {
  readonly limits: readonly BudgetedLimit[];
  /** The trial ends early when this is spent. */
  readonly work: number;
  /** The share of `draws` that are made. */
  readonly drawShare: number;
  readonly random: Random;
}

export interface TrialResult extends TrialState {
  readonly iterations: number;
  readonly approximations: number;
  /** What parts of the given netlist became in the first batch. */
  readonly replacements: readonly Replacement[];
  readonly work: number;
}

export const isExactOnly = ({ limit, furtherLimits = [] }: Constraints) =>
  [limit, ...furtherLimits].some(({ maxError }) => maxError === 0);

export function oddsOfMoves(constraints: Constraints, options: Options): (readonly [Move, number])[] {
  const moves = [...EXACT_MOVES, ...(isExactOnly(constraints) ? [] : APPROXIMATE_MOVES)];
  return moves.map((move) => [move, options[move]] as const).filter(([, odds]) => odds > 0);
}

/** At first the whole netlist is worth the whole limit, so that the cheapest moves come first. */
export function firstBetaFactor({ gates }: Network, { steer, alpha, beta }: Options): number {
  return steer ? Math.max(1, (Math.min(gates.length, TUNING.trial.betaControl.mostGates) * alpha) / beta) : 1;
}

/** Draws sub-netlists, runs a chain of moves on each, and returns them recombined. */
export async function runTrial(problem: Problem, start: TrialState, params: TrialParams, options: Options) {
  const { limits, random } = params;
  const { alpha, beta, gamma } = options;
  const covers = new Covers(problem.target, start.network);
  const count = affordableSubnetlists(start.network, params.work, options);
  let network = withSubnetlists(start.network, count, options.size, random);
  let { errors, betaFactor } = start;
  let [iterations, approximations, work] = [0, 0, TUNING.work.perGate * network.gates.length];
  let replacements: readonly Replacement[] = [];
  const drawMove = moveDrawer(problem, options, random);

  do {
    const batch = Math.min(options.batch, options.iterations - iterations);
    const parts = subnetlistsOf(network);
    const moves = new Map([...parts.keys()].map((owner) => [owner, Array.from({ length: batch }, drawMove)]));
    const movesOf = <Kind extends Move>(owner: number, kinds: readonly Kind[]) =>
      (moves.get(owner) ?? []).filter((move): move is Kind => kinds.includes(move as Kind));
    const { vectors, unseenBudgetUsed } = samplingFor(problem, network, limits);
    const tolerance = () => -Math.log(random.float()) / gamma;
    const scoring: Scoring = { covers, limits, errorPenalty: (betaFactor * beta) / alpha, unseenBudgetUsed, tolerance };
    const given = network;

    if (!isExactOnly(problem)) {
      const pages = storeSample(problem, { vectors, seed: random.seed() });
      const search = new ApproximateMoves(problem, { network, errors }, scoring, pages, random);
      const covered = [...parts.values()].reduce((sum, part) => sum + part.gates.length, 0);
      for (let draw = 0; draw < params.drawShare * options.draws && search.work < params.work; draw++) {
        for (const [owner, part] of parts) {
          for (const move of movesOf(owner, APPROXIMATE_MOVES)) search.attempt(move, part);
        }
      }
      const [before, after] = [errorBudgetUsed(errors, limits), errorBudgetUsed(search.errors(), limits)];
      if (options.steer) {
        betaFactor = Math.max(
          alpha / beta,
          betaFactor * betaStep(before, after, covered / (network.gates.length || 1)),
        );
      }
      if (search.accepted > 0) {
        [network, errors] = [search.network(), search.errors()];
        if (iterations === 0)
          replacements = [...parts.values()].map((part) => ({ part, network: search.variantOf(part) }));
      }
      approximations += search.accepted;
      work +=
        search.work + TUNING.work.perGate * network.gates.length + vectors * workPerVector(problem, network, "er");
    }

    const exact = await makeExactMoves(problem, network, (owner) => movesOf(owner, EXACT_MOVES), scoring, random);
    if (iterations === 0 && network === given) replacements = exact.replacements;
    network = exact.network;
    work += exact.work + 1;
    iterations += batch;
  } while (iterations < options.iterations && work < params.work);
  return { network, errors, betaFactor, iterations, approximations, replacements, work } satisfies TrialResult;
}

function moveDrawer(constraints: Constraints, options: Options, random: Random): () => Move {
  const moves = oddsOfMoves(constraints, options);
  const total = moves.reduce((sum, [, odds]) => sum + odds, 0);
  return () => {
    let left = total * random.float();
    for (const [move, odds] of moves) {
      left -= odds;
      if (left < 0) return move;
    }
    return moves[0][0];
  };
}

/** As many as have time for one batch. */
function affordableSubnetlists(network: Network, work: number, { subnetlists, size, batch }: Options): number {
  const workOfOne = (exactWork(network, batch) * size) / (network.gates.length + 1);
  return clamp(Math.round(work / workOfOne), 1, subnetlists);
}

function samplingFor(problem: Problem, network: Network, [{ metric, errorBudget }]: readonly BudgetedLimit[]) {
  const rarity = metric === "er" || metric === "nhd" ? 1 / errorBudget : 1;
  const fitting = (8 * TUNING.trial.maxSampleBytes) / signalCount(network);
  const wanted = Math.min(
    clamp(TUNING.trial.wrongVectors * rarity, TUNING.trial.vectors.least, TUNING.trial.vectors.most),
    fitting,
  );
  const vectors = 2 ** Math.ceil(Math.log2(wanted));
  const unseenBudgetUsed = coversAllInputs(problem, vectors)
    ? 0
    : TUNING.trial.unseenVectors * Math.max(rarity / vectors, 0.5 / TUNING.trial.wrongVectors);
  return { vectors, unseenBudgetUsed };
}

/** `coverage` is the share of the netlist that the batch worked on. */
function betaStep(usedBefore: number, budgetUsed: number, coverage: number): number {
  if (budgetUsed > TUNING.trial.betaControl.fullUse) return TUNING.trial.betaControl.tightening ** coverage;
  const used = Math.max(0, budgetUsed - usedBefore) / TUNING.trial.betaControl.steadyUse;
  return TUNING.trial.betaControl.easing ** -Math.max(0, coverage - used);
}
