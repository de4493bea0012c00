// The search of a whole-netlist job. On LUTs it takes turns with exact annealing, which is many times quicker than
// visits that weigh the error: each of the two regroups the logic so that the other finds more.
import { clamp } from "../../../base/numbers.ts";
import type { Network } from "../../../circuit/network.ts";
import { integerBound } from "../../../error/counting/totals.ts";
import type { JobContext, Problem } from "../../method.ts";
import { deadlinesOf } from "../regions/deadlines.ts";
import { optimiseExactly } from "../regions/exact-pass.ts";
import type { WholeParams } from "../schemas.ts";
import { searchWithProofs } from "../search/proved-search.ts";
import { canSimulateExhaustively, type ErrorBound } from "../search/search-space.ts";
import { type SearchResult, searchWhole } from "../search/whole-search.ts";
import { TUNING } from "../tuning.ts";
import { searchTime } from "./search-time.ts";

export interface RoundsParams extends Pick<WholeParams, "temperature" | "firstTarget" | "elasticity" | "bound"> {
  readonly bounds: readonly ErrorBound[];
  /** The part of the job's work that goes to other things, and of that to its certificate. */
  readonly overhead: number;
  readonly certifying: number;
}

/** The finalists are those of the last round that had any. */
export async function searchInRounds(
  context: JobContext,
  problem: Problem,
  start: Network,
  params: RoundsParams,
): Promise<SearchResult> {
  const { work, random, clock } = context;
  const { bounds, temperature, overhead, certifying } = params;
  const { exactLutShare, minSearchShare, lutRounds } = TUNING.wholeJob;
  const needsProofs =
    bounds.some(({ metric, error }) => metric === "wce" && error > 0) && !canSimulateExhaustively(problem, start);
  const exactWork = problem.target.kind === "lut" && problem.minimize === "area" ? exactLutShare * work : 0;
  const searchWork = Math.max(work - overhead - exactWork, minSearchShare * work);
  const affordable = (exactWork + searchWork) / (lutRounds.work.fixed + lutRounds.work.perGate * start.gates.length);
  const mayAlternate = exactWork > 0 && !needsProofs && clock?.deadlineMs === undefined;
  const rounds = mayAlternate ? clamp(Math.round(affordable), 1, lutRounds.most) : 1;
  // Resynthesis and exact annealing keep the bound.
  const bound = integerBound(params.bound);

  let found: SearchResult = { finalists: [], errorPenaltyWeight: params.elasticity, visits: 0 };
  for (let round = 0; round < rounds && !(round > 0 && clock?.isStopped()); round++) {
    const given = found.finalists[0]?.network ?? start;
    const network = exactWork > 0 ? await withFewerLuts(context, problem, given, exactWork / rounds) : given;
    const searchParams = {
      bounds,
      temperature,
      firstTarget: round === 0 ? params.firstTarget : 1,
      errorPenaltyWeight: found.errorPenaltyWeight,
      ...searchTime(context, network, { work: searchWork / rounds, certifying }),
    };
    const result = (needsProofs ? searchWithProofs : searchWhole)(problem, { network, bound }, searchParams, random);
    found = { ...(result.finalists.length > 0 ? result : found), visits: found.visits + result.visits };
  }
  return found;
}

async function withFewerLuts({ random, clock }: JobContext, problem: Problem, network: Network, work: number) {
  const deadlines = deadlinesOf(network, problem);
  const params = { target: problem.target, work: work / 2, temperature: 1, partGates: 0, deadlines, clock };
  const annealed = await optimiseExactly(network, { ...params, strategy: "exact" }, random);
  const strategy = params.work >= TUNING.regions.windows.workPerGate * network.gates.length ? "windows" : "exact";
  return optimiseExactly(annealed, { ...params, strategy }, random);
}
