import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { ProverLimit } from "../../../error/exact/prover-limit.ts";
import { proveWorstCase } from "../../../error/exact/worst-case.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import type { Problem } from "../../method.ts";
import type { Counterexample } from "../state/stimulus.ts";
import { TUNING } from "../tuning.ts";
import { CoolingSchedule } from "./cooling.ts";
import { type ErrorBound, searchSpaceOf } from "./search-space.ts";
import type { SearchParams, SearchResult } from "./whole-search.ts";

/**
 * Annealing under a worst-case limit, which one rare input can break. Each round's result must be proved, or the search goes back
 * to the last proved netlist, with the counterexamples among its vectors from then on.
 */
export function searchWithProofs(problem: Problem, start: Network, params: SearchParams, random: Random): SearchResult {
  const { bounds, work } = params;
  const counterexamples: Counterexample[] = [];
  const finalists: Network[] = [];
  let { errorPenaltyWeight } = params;
  let proved = start;
  let record = Number.POSITIVE_INFINITY;
  let roundWork = TUNING.proofs.roundWork.first;
  let visits = 0;
  for (let spent = 0; spent < work; ) {
    const space = searchSpaceOf(problem, proved, bounds, {
      wrongVectors: TUNING.proofs.vectors,
      random,
      counterexamples,
    });
    const schedule = new CoolingSchedule(proved, space, errorPenaltyWeight);
    const temperature = params.temperature * Math.max(TUNING.proofs.lastTemperature, 1 - spent / work);
    schedule.run({
      nanoseconds: 1e6 * Math.min(roundWork, work - spent),
      temperatures: [temperature, TUNING.proofs.lastTemperature * temperature],
      targets: [1, 1],
      headroom: 1,
      feasible: 1,
      controlSteps: 4,
    });
    const best = schedule.takeBest();
    const verdicts = best ? bounds.map((bound) => examine(problem, best.network, bound, work, random)) : [];
    const holds = best !== undefined && verdicts.every((verdict) => verdict.holds);
    counterexamples.push(...verdicts.flatMap((verdict) => verdict.counterexamples));
    if (holds) proved = best.network;
    if (holds && best.objective < record) {
      record = best.objective;
      finalists.unshift(proved);
    }
    roundWork = Math.max(
      TUNING.proofs.roundWork.least,
      roundWork * (holds ? TUNING.proofs.roundWork.growth : TUNING.proofs.roundWork.shrinkage),
    );
    spent += verdicts.reduce(
      (sum, verdict) => sum + verdict.work,
      TUNING.proofs.setupWork + schedule.state.workNanoseconds / 1e6,
    );
    visits += schedule.annealer.visits;
    errorPenaltyWeight = schedule.errorPenaltyWeight;
  }
  return { finalists, errorPenaltyWeight: params.errorPenaltyWeight, visits };
}

function examine(problem: Problem, network: Network, bound: ErrorBound, jobWork: number, random: Random) {
  const seed = random.seed();
  if (bound.metric !== "wce") {
    const holds =
      estimateError(problem, network, bound.metric, { vectors: TUNING.proofs.checkVectors, seed }) <= bound.error;
    return { holds, counterexamples: [], work: TUNING.proofs.setupWork };
  }
  const meter = new ProverLimit(Number.POSITIVE_INFINITY);
  const options = { seed, work: TUNING.proofs.proofShare * jobWork, meter };
  const { verdict, counterexamples } = proveWorstCase(problem, network, { maxError: bound.error }, options);
  return { holds: verdict === "proved", counterexamples, work: TUNING.proofs.setupWork + meter.spent };
}
