import type { Random } from "../../base/random.ts";
import { type Network, signalCount } from "../../circuit/network.ts";
import { workPerVector } from "../../error/certification/sampling-plan.ts";
import { coversAllInputs, holdSample } from "../../error/sampling/estimate.ts";
import type { Replacement } from "../../partition/part.ts";
import { type AimedLimit, loadOf } from "../finish.ts";
import type { Aim, Problem } from "../method.ts";
import { ApproximateMoves, type Scoring } from "./approximate-moves.ts";
import { Covers } from "./covers.ts";
import { exactWork, makeExactMoves } from "./exact-moves.ts";
import { APPROXIMATE_MOVES, type ApproximateMove, EXACT_MOVES, type ExactMove, type Options } from "./records.ts";
import { subnetlistsOf, withSubnetlists } from "./subnetlists.ts";

type Move = ExactMove | ApproximateMove;

export interface Design {
  readonly network: Network;
  /** Estimated, one for each limit. */
  readonly errors: readonly number[];
  /** What `beta` is multiplied by. */
  readonly steering: number;
}

export interface TrialParams {
  readonly limits: readonly AimedLimit[];
  /** The trial ends early when this is spent. */
  readonly work: number;
  /** The share of `draws` that are made. */
  readonly boldness: number;
  readonly random: Random;
}

export interface TrialResult extends Design {
  readonly iterations: number;
  readonly approximations: number;
  /** What parts of the given netlist became in the first batch. */
  readonly replacements: readonly Replacement[];
  readonly work: number;
}

/** The sample should have about this many wrong vectors at the limit. */
const WRONG_VECTORS = 500;
const VECTORS = { least: 2 ** 14, most: 2 ** 17 };
const MAX_SAMPLE_BYTES = 2 ** 26;
/** The wrong vectors that a move is taken to have beyond those that it shows. */
const UNSEEN_VECTORS = 0.25;
/** For each gate: the work of splitting the netlist, or of building a graph of it. */
const GATE_WORK = 0.02;
/** For a batch on the whole netlist: error gets cheaper by `easing` if it used none, and not at all at `steadyLoad`. */
const STEERING = { easing: 2, tightening: 1.15, steadyLoad: 0.15, fullLoad: 0.93, mostGates: 1000 };

export const isExactOnly = ({ limit, furtherLimits = [] }: Aim) =>
  [limit, ...furtherLimits].some(({ maxError }) => maxError === 0);

export function oddsOfMoves(aim: Aim, options: Options): (readonly [Move, number])[] {
  const moves = [...EXACT_MOVES, ...(isExactOnly(aim) ? [] : APPROXIMATE_MOVES)];
  return moves.map((move) => [move, options[move]] as const).filter(([, odds]) => odds > 0);
}

/** At first the whole netlist is worth the whole limit, so that the cheapest moves come first. */
export function firstSteering({ gates }: Network, { steer, alpha, beta }: Options): number {
  return steer ? Math.max(1, (Math.min(gates.length, STEERING.mostGates) * alpha) / beta) : 1;
}

/** Draws sub-netlists, runs a chain of moves on each, and returns them recombined. */
export async function runTrial(problem: Problem, start: Design, params: TrialParams, options: Options) {
  const { limits, random } = params;
  const { alpha, beta, gamma } = options;
  const covers = new Covers(problem.target, start.network);
  const count = affordableSubnetlists(start.network, params.work, options);
  let network = withSubnetlists(start.network, count, options.size, random);
  let { errors, steering } = start;
  let [iterations, approximations, work] = [0, 0, GATE_WORK * network.gates.length];
  let replacements: readonly Replacement[] = [];
  const drawMove = moveDrawer(problem, options, random);

  do {
    const batch = Math.min(options.batch, options.iterations - iterations);
    const parts = subnetlistsOf(network);
    const moves = new Map([...parts.keys()].map((owner) => [owner, Array.from({ length: batch }, drawMove)]));
    const movesOf = <Kind extends Move>(owner: number, kinds: readonly Kind[]) =>
      (moves.get(owner) ?? []).filter((move): move is Kind => kinds.includes(move as Kind));
    const { vectors, unseenLoad } = samplingFor(problem, network, limits);
    const tolerance = () => -Math.log(random.float()) / gamma;
    const scoring: Scoring = { covers, limits, errorPrice: (steering * beta) / alpha, unseenLoad, tolerance };
    const given = network;

    if (!isExactOnly(problem)) {
      const pages = holdSample(problem, { vectors, seed: random.seed() });
      const search = new ApproximateMoves(problem, { network, errors }, scoring, pages, random);
      const covered = [...parts.values()].reduce((sum, part) => sum + part.gates.length, 0);
      for (let draw = 0; draw < params.boldness * options.draws && search.work < params.work; draw++) {
        for (const [owner, part] of parts) {
          for (const move of movesOf(owner, APPROXIMATE_MOVES)) search.attempt(move, part);
        }
      }
      const [before, after] = [loadOf(errors, limits), loadOf(search.errors(), limits)];
      if (options.steer) {
        steering = Math.max(
          alpha / beta,
          steering * steeringStep(before, after, covered / (network.gates.length || 1)),
        );
      }
      if (search.accepted > 0) {
        [network, errors] = [search.network(), search.errors()];
        if (iterations === 0)
          replacements = [...parts.values()].map((part) => ({ part, network: search.variantOf(part) }));
      }
      approximations += search.accepted;
      work += search.work + GATE_WORK * network.gates.length + vectors * workPerVector(problem, network, "er");
    }

    const exact = await makeExactMoves(problem, network, (owner) => movesOf(owner, EXACT_MOVES), scoring, random);
    if (iterations === 0 && network === given) replacements = exact.replacements;
    network = exact.network;
    work += exact.work + 1;
    iterations += batch;
  } while (iterations < options.iterations && work < params.work);
  return { network, errors, steering, iterations, approximations, replacements, work } satisfies TrialResult;
}

function moveDrawer(aim: Aim, options: Options, random: Random): () => Move {
  const moves = oddsOfMoves(aim, options);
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
  return Math.min(Math.max(Math.round(work / workOfOne), 1), subnetlists);
}

function samplingFor(problem: Problem, network: Network, [{ metric, aim }]: readonly AimedLimit[]) {
  const rarity = metric === "er" || metric === "nhd" ? 1 / aim : 1;
  const fitting = (8 * MAX_SAMPLE_BYTES) / signalCount(network);
  const wanted = Math.min(Math.max(WRONG_VECTORS * rarity, VECTORS.least), VECTORS.most, fitting);
  const vectors = 2 ** Math.ceil(Math.log2(wanted));
  const unseenLoad = coversAllInputs(problem, vectors)
    ? 0
    : UNSEEN_VECTORS * Math.max(rarity / vectors, 0.5 / WRONG_VECTORS);
  return { vectors, unseenLoad };
}

/** `coverage` is the share of the netlist that the batch worked on. */
function steeringStep(loadBefore: number, load: number, coverage: number): number {
  if (load > STEERING.fullLoad) return STEERING.tightening ** coverage;
  const used = Math.max(0, load - loadBefore) / STEERING.steadyLoad;
  return STEERING.easing ** -Math.max(0, coverage - used);
}
