import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { Budget } from "../../../error/exact/prover-limit.ts";
import { proveWorstCase } from "../../../error/exact/worst-case.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import type { Problem } from "../../method.ts";
import type { HardVector } from "../state/stimulus.ts";
import { Cooling } from "./cooling.ts";
import { type Bound, landscapeOf } from "./search-space.ts";
import type { SearchParams, SearchResult } from "./whole-search.ts";

const VECTORS = 16_384;
const CHECK_VECTORS = 2 ** 20;
/** Rounds lengthen while their proofs succeed, and shorten while they fail. In units of work. */
const ROUND_WORK = { first: 10, least: 0.5, growth: 1.6, shrinkage: 0.7 };
/** The most that one proof may take, as a share of the job. */
const PROOF_SHARE = 0.15;
/** What starting a round or a proof takes. */
const SETUP_WORK = 4;
const LAST_TEMPERATURE = 0.15;

/**
 * Annealing under a worst-case limit, which one rare input can break. Each round's result must be proved, or the search goes back
 * to the last proved netlist, with the counterexamples among its vectors from then on.
 */
export function searchWithProofs(problem: Problem, start: Network, params: SearchParams, random: Random): SearchResult {
  const { bounds, work } = params;
  const hardVectors: HardVector[] = [];
  const finalists: Network[] = [];
  let { elasticity } = params;
  let proved = start;
  let record = Number.POSITIVE_INFINITY;
  let roundWork = ROUND_WORK.first;
  let visits = 0;
  for (let spent = 0; spent < work; ) {
    const landscape = landscapeOf(problem, proved, bounds, { wrongVectors: VECTORS, random, hardVectors });
    const cooling = new Cooling(proved, landscape, elasticity);
    const temperature = params.temperature * Math.max(LAST_TEMPERATURE, 1 - spent / work);
    cooling.run({
      nanoseconds: 1e6 * Math.min(roundWork, work - spent),
      temperatures: [temperature, LAST_TEMPERATURE * temperature],
      targets: [1, 1],
      headroom: 1,
      feasible: 1,
      steeringSteps: 4,
    });
    const best = cooling.takeBest();
    const verdicts = best ? bounds.map((bound) => examine(problem, best.network, bound, work, random)) : [];
    const holds = best !== undefined && verdicts.every((verdict) => verdict.holds);
    hardVectors.push(...verdicts.flatMap((verdict) => verdict.counterexamples));
    if (holds) proved = best.network;
    if (holds && best.objective < record) {
      record = best.objective;
      finalists.unshift(proved);
    }
    roundWork = Math.max(ROUND_WORK.least, roundWork * (holds ? ROUND_WORK.growth : ROUND_WORK.shrinkage));
    spent += verdicts.reduce((sum, verdict) => sum + verdict.work, SETUP_WORK + cooling.bench.workNanoseconds / 1e6);
    visits += cooling.annealer.visits;
    elasticity = cooling.elasticity;
  }
  return { finalists, elasticity: params.elasticity, visits };
}

function examine(problem: Problem, network: Network, bound: Bound, jobWork: number, random: Random) {
  const seed = random.seed();
  if (bound.metric !== "wce") {
    const holds = estimateError(problem, network, bound.metric, { vectors: CHECK_VECTORS, seed }) <= bound.error;
    return { holds, counterexamples: [], work: SETUP_WORK };
  }
  const meter = new Budget(Number.POSITIVE_INFINITY);
  const options = { seed, work: PROOF_SHARE * jobWork, meter };
  const { verdict, counterexamples } = proveWorstCase(problem, network, { maxError: bound.error }, options);
  return { holds: verdict === "proved", counterexamples, work: SETUP_WORK + meter.spent };
}
