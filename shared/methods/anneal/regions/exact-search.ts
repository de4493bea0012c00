// Anneals a piece of logic on its own, and keeps the function of each of its outputs.
import type { Random } from "../../../base/random.ts";
import type { Target } from "../../../circuit/cell-library.ts";
import type { Network } from "../../../circuit/network.ts";
import { annealLuts, type Deadlines } from "../../../mapping/luts/lut-annealer.ts";
import type { JobClock } from "../../job-clock.ts";
import type { Problem } from "../../method.ts";
import { CoolingSchedule } from "../search/cooling.ts";
import { searchSpaceOf } from "../search/search-space.ts";
import { TUNING } from "../tuning.ts";

export interface ExactSearchParams {
  readonly target: Target;
  /** In units of about a millisecond. */
  readonly work: number;
  /** Scales the usual temperature. */
  readonly temperature: number;
  readonly deadlines?: Deadlines;
  readonly clock?: JobClock;
}

/** The share of the usual temperature from which so much work can cool so many gates. */
export function settlingOf(work: number, gateCount: number): number {
  const { settledWork, exponent } = TUNING.regions.exactCells;
  return Math.min(1, (work / gateCount / settledWork) ** exponent);
}

/** Nothing if no netlist met the deadlines. */
export function searchExactly(network: Network, params: ExactSearchParams, random: Random): Network | undefined {
  const { target, work, deadlines, clock } = params;
  if (target.kind === "lut") {
    const isStopped = () => clock?.isStopped() ?? false;
    return annealLuts(network, { lutSize: target.size, work, deadlines, isStopped }, random).network;
  }
  const limit = { metric: "er", maxError: 0, confidence: 1 } as const;
  const problem: Problem = {
    exact: network,
    words: [],
    inputs: { kind: "uniform" },
    target,
    limit,
    goal: "bound",
    minimize: "area",
  };
  const space = searchSpaceOf(problem, network, [{ metric: "er", error: 0 }], { wrongVectors: 0, random });
  const maxDelay = Math.max(0, ...(deadlines?.required ?? []));
  const delaysToOutput = deadlines?.required.map((time) => maxDelay - time) ?? [];
  const delayLimit = deadlines && {
    maxDelay,
    aliasDelay: 0,
    surroundings: { arrivals: deadlines.arrivals, delaysToOutput },
  };
  const schedule = new CoolingSchedule(
    network,
    { ...space, delayLimit, clock: clock && { ...clock, deadlineMs: undefined } },
    1,
  );
  const temperature = params.temperature * TUNING.planner.temperatures.cells * settlingOf(work, network.gates.length);
  schedule.run({
    nanoseconds: 1e6 * work,
    temperatures: [temperature, TUNING.phases.temperatures.last * temperature],
    targets: [1, 1],
    headroom: 1,
    feasible: 1,
    controlSteps: 20,
  });
  return schedule.takeBest()?.network;
}
