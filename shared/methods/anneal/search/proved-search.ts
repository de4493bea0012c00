import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import type { Problem } from "../../method.ts";
import { TUNING } from "../tuning.ts";
import { CoolingSchedule } from "./cooling.ts";
import { type Link, ProofChain } from "./proof-chain.ts";
import { type ErrorBound, searchSpaceOf } from "./search-space.ts";
import type { SearchParams, SearchResult } from "./whole-search.ts";

/**
 * Annealing under a worst-case limit, which one rare input can break. While proofs succeed, one proves a whole round.
 * After a failure each move is proved before it is made, so that a further failure costs only that move.
 * Counterexamples join the vectors.
 */
export function searchWithProofs(problem: Problem, start: Link, params: SearchParams, random: Random): SearchResult {
  const { bounds, work } = params;
  const { roundWork: lengths, lastTemperature, setupWork } = TUNING.proofs;
  const maxError = Math.min(...bounds.flatMap(({ metric, error }) => (metric === "wce" ? [error] : [])));
  const guard = new ProofChain(problem, maxError, random);
  const sample = { wrongVectors: TUNING.proofs.vectors, random, counterexamples: guard.counterexamples };
  const finalists: Link[] = [];
  let { errorPenaltyWeight } = params;
  let current = start;
  let record = Number.POSITIVE_INFINITY;
  let roundWork = lengths.first;
  let visits = 0;
  for (let spent = 0; spent < work; ) {
    guard.startRound(current, TUNING.proofs.share * (spent + roundWork));
    const space = { ...searchSpaceOf(problem, current.network, bounds, sample), guard };
    const schedule = new CoolingSchedule(current.network, space, errorPenaltyWeight);
    const temperature = params.temperature * Math.max(lastTemperature, 1 - spent / work);
    schedule.run({
      nanoseconds: 1e6 * Math.min(roundWork, work - spent),
      temperatures: [temperature, lastTemperature * temperature],
      targets: [1, 1],
      headroom: 1,
      feasible: 1,
      controlSteps: 4,
    });
    const workBefore = guard.work;
    const best = schedule.takeBest();
    const proved = best && guard.confirm(best.network, best.guardedMoves);
    if (best && !proved) current = guard.lastProvedBefore(best.guardedMoves);
    if (proved && keepsMeans(problem, proved.network, bounds, random)) {
      current = proved;
      if (best.objective < record) finalists.unshift(proved);
      record = Math.min(record, best.objective);
    }
    const hasFailed = (best && !proved) || guard.rejected > 0;
    if (guard.isOpen || hasFailed) guard.provesEachMove = hasFailed;
    roundWork = clamp(roundWork * lengths.growth, lengths.first, lengths.mostShare * work);
    spent += setupWork + schedule.state.workNanoseconds / 1e6 + guard.work - workBefore;
    visits += schedule.annealer.visits;
    errorPenaltyWeight = schedule.errorPenaltyWeight;
  }
  return { finalists, errorPenaltyWeight: params.errorPenaltyWeight, visits };
}

function keepsMeans(problem: Problem, network: Network, bounds: readonly ErrorBound[], random: Random): boolean {
  const sampling = () => ({ vectors: TUNING.proofs.checkVectors, seed: random.seed() });
  return bounds.every(
    ({ metric, error }) => metric === "wce" || estimateError(problem, network, metric, sampling()) <= error,
  );
}
