import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { workPerVector } from "../../../error/certification/sampling-plan.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import { delayOf } from "../../../mapping/costs.ts";
import { designCostsOf } from "../../../mapping/design-costs.ts";
import type { JobClock } from "../../job-clock.ts";
import type { Problem } from "../../method.ts";
import { focusSizeOf } from "../state/focus.ts";
import { TUNING } from "../tuning.ts";
import { CoolingSchedule, type Incumbent } from "./cooling.ts";
import type { Link } from "./proof-chain.ts";
import { rewire } from "./rewiring.ts";
import { canSimulateExhaustively, type ErrorBound, isTimed, needsProof, searchSpaceOf } from "./search-space.ts";

export interface SearchParams {
  readonly bounds: readonly ErrorBound[];
  /** In units of about a millisecond. */
  readonly work: number;
  readonly temperature: number;
  readonly errorPenaltyWeight: number;
  /** The error target at the start, as a factor of the bounds. */
  readonly firstTarget: number;
  /** With a deadline, `work` is in real milliseconds. */
  readonly clock?: JobClock;
}

export interface SearchResult {
  /** Within the bounds on vectors that the search never saw, the latest and best first. */
  readonly finalists: readonly Link[];
  readonly errorPenaltyWeight: number;
  readonly visits: number;
}

/** One anneal of a whole netlist. It keeps a worst-case limit only where it can try every input. */
export function searchWhole(problem: Problem, start: Link, params: SearchParams, random: Random): SearchResult {
  if (!isTimed(problem, start.network)) return new Search(problem, start.network, params, random).run();
  // A proof cannot follow a swap between adders.
  const mayRewire = !params.bounds.some(needsProof) || canSimulateExhaustively(problem, start.network);
  const work = mayRewire ? TUNING.rewiring.share * params.work : 0;
  const { deadlineMs } = params.clock ?? {};
  const clock = params.clock && { ...params.clock, deadlineMs: deadlineMs && deadlineMs - work };
  const powerModel = random.chance(chanceOfTiming(problem, start.network)) ? "glitch" : "zero-delay";
  const result = new Search(
    { ...problem, powerModel },
    start.network,
    { ...params, work: params.work - work, clock },
    random,
  ).run();
  const [best] = result.finalists;
  if (!best || !mayRewire) return result;
  return { ...result, finalists: [{ network: rewire(problem, best.network, work, random) }, ...result.finalists] };
}

/** Timing each move leaves time for a quarter as many, which pays only where glitches are much of the power. */
function chanceOfTiming({ target, inputs }: Problem, network: Network): number {
  const { power, zeroDelayPower = power } = designCostsOf(network, { target, inputs, powerModel: "glitch" });
  const share = Math.abs(1 - zeroDelayPower / power) || 0;
  return Math.max(TUNING.timedPower.leastChance, (share / TUNING.timedPower.fullShare) ** 2);
}

class Search {
  private readonly problem: Problem;
  private readonly start: Network;
  private readonly params: SearchParams;
  private readonly random: Random;
  private schedule: CoolingSchedule;
  private wrongVectors = TUNING.phases.hot.wrongVectors;
  /** Earlier incumbents, to roll back to. */
  private readonly history: Incumbent[] = [];
  private readonly checked = new Map<Incumbent, number>();
  private readonly finalists: Incumbent[] = [];
  private failedRounds = 0;
  private hasRolledBack = false;
  private visits = 0;
  private temperature = 0;

  constructor(problem: Problem, start: Network, params: SearchParams, random: Random) {
    this.problem = problem;
    this.start = start;
    this.params = params;
    this.random = random;
    this.schedule = this.scheduleFor(start, params.errorPenaltyWeight);
  }

  run(): SearchResult {
    this.probe();
    this.hotPhase();
    this.wrongVectors = TUNING.phases.cold.wrongVectors;
    if (!this.schedule.isExhaustive) this.restart(this.schedule);
    this.coldPhase();
    const finalists = this.finalists.map(({ network }) => ({ network }));
    const { errorPenaltyWeight, annealer } = this.schedule;
    return { finalists, errorPenaltyWeight, visits: this.visits + annealer.visits };
  }

  private probe(): void {
    const { work, temperature, firstTarget } = this.params;
    const { state, annealer } = this.schedule;
    const before = state.workNanoseconds;
    this.schedule.run({
      nanoseconds: 1e6 * work * TUNING.phases.probe.share,
      temperatures: [TUNING.phases.probe.temperature * temperature, TUNING.phases.probe.temperature * temperature],
      targets: [firstTarget, firstTarget],
      headroom: 1,
      feasible: 1,
      controlSteps: 1,
    });
    const visits = (annealer.visits * 1e6 * work) / (state.workNanoseconds - before || 1);
    const { visits: usual, exponents, mostHeat } = TUNING.phases.probe;
    const ratio = visits / (focusSizeOf(this.start) + 1) / usual;
    const heat = ratio ** (ratio < 1 ? exponents.below : exponents.above);
    this.temperature = temperature * Math.min(heat, mostHeat[this.problem.target.kind]);
  }

  private hotPhase(): void {
    const { temperature } = this;
    const { work, firstTarget } = this.params;
    const along = (from: number, to: number, round: number) =>
      [round, round + 1].map((step) => from + (to - from) * Math.min(step / TUNING.phases.hot.rounds, 1)) as [
        number,
        number,
      ];
    for (let round = 0; round < TUNING.phases.hot.rounds; round++) {
      // The target is reached a round early, which leaves time to roll back.
      const targets = along(firstTarget, TUNING.phases.hot.target, round + 1);
      this.schedule.run({
        nanoseconds: (1e6 * work * TUNING.phases.hot.share) / TUNING.phases.hot.rounds,
        temperatures: along(temperature, TUNING.phases.temperatures.handover * temperature, round),
        targets: round === 0 ? [firstTarget, targets[1]] : targets,
        headroom: this.hasRolledBack ? 1 : TUNING.phases.hot.headroom,
        feasible: 1,
        controlSteps: TUNING.phases.hot.controlSteps,
      });
      if (targets[1] <= 1) this.endRound(this.takeIncumbent() !== undefined);
    }
  }

  private coldPhase(): void {
    const { temperature } = this;
    const { work } = this.params;
    const temperatureAt = (step: number) =>
      temperature *
      Math.max(
        TUNING.phases.temperatures.last,
        TUNING.phases.temperatures.handover * (1 - step / TUNING.phases.cold.rounds),
      );
    let target = this.schedule.isExhaustive ? 1 : TUNING.phases.coldTargets.first;
    const rounds = () =>
      TUNING.phases.cold.rounds + (this.hasRolledBack || this.finalists.length === 0 ? TUNING.phases.extraRounds : 0);
    for (let round = 0; round < rounds(); round++) {
      this.schedule.run({
        nanoseconds:
          (1e6 * work * (1 - TUNING.phases.hot.share - TUNING.phases.probe.share)) / TUNING.phases.cold.rounds,
        temperatures: [temperatureAt(round), temperatureAt(round + 1)],
        targets: [target, target],
        headroom: 1,
        // A netlist that exceeds the target only by sampling noise is still checked.
        feasible: this.schedule.isExhaustive ? 1 : target + TUNING.phases.cold.noise,
        controlSteps: TUNING.phases.cold.controlSteps,
      });
      const incumbent = this.takeIncumbent();
      const isRecord = incumbent && incumbent.objective < (this.finalists[0]?.objective ?? Number.POSITIVE_INFINITY);
      if (!isRecord) {
        this.endRound(incumbent !== undefined);
      } else if (this.isTooSlow(incumbent.network)) {
        this.restart(this.schedule);
      } else {
        const error = this.check(incumbent);
        target = clamp(target + (TUNING.phases.coldTargets.checked - error) / 2, TUNING.phases.coldTargets.lowest, 1);
        if (this.schedule.isExhaustive) target = 1;
        this.endRound(error <= 1);
      }
    }
    if (this.finalists.length === 0) this.lastVerifiedIncumbent();
  }

  private takeIncumbent(): Incumbent | undefined {
    const incumbent = this.schedule.takeBest();
    if (incumbent) this.history.push(incumbent);
    return incumbent;
  }

  /** Removed logic seldom comes back, so an error that stays too high is fixed by a rollback. */
  private endRound(wasFeasible: boolean): void {
    this.failedRounds = wasFeasible ? 0 : this.failedRounds + 1;
    if (this.failedRounds < 2 || this.schedule.annealer.timing?.isMet === false) return;
    this.restart(
      this.lastVerifiedIncumbent() ?? { network: this.start, errorPenaltyWeight: this.params.errorPenaltyWeight },
    );
    this.hasRolledBack = true;
    this.failedRounds = 0;
  }

  /** Drops the incumbents that were feasible only on their own sample. */
  private lastVerifiedIncumbent(): Incumbent | undefined {
    const { history } = this;
    while (history.length > 0 && this.check(history[history.length - 1]) > 1) history.pop();
    return history.at(-1);
  }

  /** True delays depend on loads, which the search ignores. A new start scales its limit to them again. */
  private isTooSlow(network: Network): boolean {
    const { maxDelay, target } = this.problem;
    return maxDelay !== undefined && delayOf(network, target) > maxDelay;
  }

  /** The worst of the errors as a share of its bound, on new vectors. One that passes may become a finalist. */
  private check(incumbent: Incumbent): number {
    const error =
      this.checked.get(incumbent) ?? (incumbent.isExact ? incumbent.error : this.measure(incumbent.network));
    this.checked.set(incumbent, error);
    const isRecord = incumbent.objective < (this.finalists[0]?.objective ?? Number.POSITIVE_INFINITY);
    if (error <= 1 && isRecord) this.finalists.unshift(incumbent);
    return error;
  }

  private measure(network: Network): number {
    const { problem, params, random } = this;
    const searched = 8 * this.schedule.state.rowBytes;
    const shares = params.bounds.map(({ metric, error }) => {
      const vectorWork = workPerVector(problem, network, metric);
      const affordable = Math.floor((TUNING.phases.checkShare * params.work) / vectorWork / searched);
      const vectors = searched * clamp(affordable, 4, 64);
      this.schedule.state.workNanoseconds += 1e6 * vectors * vectorWork;
      // Its own recorded vectors cannot show how far a search has fitted itself to them.
      const reference = { ...problem, inputs: problem.recorded ?? problem.inputs };
      return estimateError(reference, network, metric, { vectors, seed: random.seed() }) / (error || Number.MIN_VALUE);
    });
    return Math.max(...shares);
  }

  private restart({ network, errorPenaltyWeight }: { network: Network; errorPenaltyWeight: number }): void {
    if (this.schedule.isOver) return;
    this.visits += this.schedule.annealer.visits;
    this.schedule = this.scheduleFor(network, errorPenaltyWeight);
  }

  private scheduleFor(network: Network, errorPenaltyWeight: number): CoolingSchedule {
    const { problem, params, wrongVectors, random } = this;
    return new CoolingSchedule(
      network,
      { ...searchSpaceOf(problem, network, params.bounds, { wrongVectors, random }), clock: params.clock },
      errorPenaltyWeight,
    );
  }
}
