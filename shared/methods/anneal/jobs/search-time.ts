import type { Network } from "../../../circuit/network.ts";
import type { JobContext } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import type { SearchParams } from "../search/whole-search.ts";
import { TUNING } from "../tuning.ts";

/** A few visits to each gate, which already take most of what the error allows. */
export const briefestWork = ({ gates }: Network) => TUNING.brief.work.least + TUNING.brief.work.perGate * gates.length;

/** The job's counted `work` or, if it has a deadline, the time until then but for that of `certifying`. */
export function searchTime(
  { clock, problem }: JobContext,
  start: Network,
  { work, certifying }: { work: number; certifying: number },
): Pick<SearchParams, "work" | "clock"> {
  if (clock?.deadlineMs === undefined) return { work, clock };
  // A thread's first search builds this, which must not come out of its first stages.
  matchLibraryFor(problem.target, problem.minimize === "power");
  const deadlineMs = clock.deadlineMs - certifying - TUNING.brief.reserve;
  const leftMs = deadlineMs - performance.now();
  const least = briefestWork(start);
  return leftMs < TUNING.brief.coldSlowdown * least
    ? { work: least, clock: { ...clock, deadlineMs: undefined } }
    : { work: leftMs, clock: { ...clock, deadlineMs } };
}
