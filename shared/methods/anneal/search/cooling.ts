import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import type { JobClock } from "../../job-clock.ts";
import type { MatchLibrary } from "../moves/match-library.ts";
import type { ErrorTerm } from "../state/error-terms.ts";
import { type Snapshot, toNetwork } from "../state/netlist.ts";
import { SimulatedNetlist } from "../state/simulated-netlist.ts";
import type { Stimulus } from "../state/stimulus.ts";
import { TimedPower, type TimedPowerSetting } from "../state/timed-power.ts";
import type { DelayLimit } from "../state/timing.ts";
import { TUNING } from "../tuning.ts";
import { Annealer, type MoveGuard } from "./annealer.ts";

/** What is searched. Errors are in units of their error budgets, so a netlist is feasible up to 1. */
export interface SearchSpace {
  readonly matchLibrary: MatchLibrary;
  readonly errorTerms: readonly ErrorTerm[];
  readonly stimulus: Stimulus;
  /** Needed when delay is minimised too, but may then be infinite. */
  readonly delayLimit?: DelayLimit;
  readonly minimisesDelay?: boolean;
  /** Present when the power to minimise is that with glitches. */
  readonly timedPower?: TimedPowerSetting;
  readonly guard?: MoveGuard;
  readonly clock?: JobClock;
  readonly random: Random;
}

/** A stage of the schedule. The temperature and the error target move linearly from the first value to the second. */
export interface Stage {
  readonly nanoseconds: number;
  /** Ends the stage sooner, if it is reached first. */
  readonly visits?: number;
  readonly temperatures: readonly [number, number];
  readonly targets: readonly [number, number];
  /** How far an error may pass its target, as a factor. */
  readonly headroom: number;
  /** The most error that an incumbent may have. */
  readonly feasible: number;
  readonly controlSteps: number;
}

/** The best netlist so far that is feasible on the current vectors. */
export interface Incumbent {
  readonly network: Network;
  readonly objective: number;
  readonly error: number;
  /** Whether those vectors were exhaustive. */
  readonly isExact: boolean;
  readonly errorPenaltyWeight: number;
  /** The moves that a guard had let through by then. */
  readonly guardedMoves: number;
}

/** Running sums of equal netlists differ by less. */
const ROUNDING = 1e-9;

/** Runs the annealer through stages, adjusting each error penalty so that the error follows its target. */
export class CoolingSchedule {
  readonly state: SimulatedNetlist;
  readonly annealer: Annealer;
  private readonly space: SearchSpace;
  private readonly drawNanoseconds: number;
  private lastDraw = 0;
  private scheduled = 0;
  private best?: Omit<Incumbent, "network" | "isExact"> & { readonly snapshot: Snapshot };

  /** `errorPenaltyWeight` is the first penalty for using the whole error budget, as a share of the netlist's cost. */
  constructor(network: Network, space: SearchSpace, errorPenaltyWeight: number) {
    const { matchLibrary, errorTerms, stimulus, delayLimit, random } = space;
    this.space = space;
    if (space.clock?.deadlineMs !== undefined) this.scheduled = this.now;
    this.state = new SimulatedNetlist(network, matchLibrary, errorTerms, stimulus);
    this.annealer = new Annealer(this.state, matchLibrary, random, delayLimit);
    this.annealer.guard = space.guard;
    this.annealer.errorPenalties.fill((errorPenaltyWeight * this.scale) / errorTerms.length);
    this.drawNanoseconds = this.lastDraw = this.state.workNanoseconds;
    const spend = (nanoseconds: number) => {
      this.state.workNanoseconds += nanoseconds;
    };
    this.annealer.timedPower = space.timedPower && new TimedPower(network, space.timedPower, space, spend);
  }

  get errorPenaltyWeight(): number {
    return this.annealer.errorPenalties.reduce((sum, penalty) => sum + penalty, 0) / this.scale;
  }

  get isExhaustive(): boolean {
    return this.space.stimulus.isExhaustive;
  }

  get network(): Network {
    return toNetwork(this.state.netlist);
  }

  /** Whether its job has been stopped or is out of time. Stages then end at once. */
  get isOver(): boolean {
    const { clock } = this.space;
    return clock !== undefined && (clock.isStopped() || performance.now() > (clock.deadlineMs ?? Infinity));
  }

  /** In nanoseconds: the work counted or, under a deadline, real time. */
  private get now(): number {
    return this.space.clock?.deadlineMs === undefined ? this.state.workNanoseconds : 1e6 * performance.now();
  }

  private get scale(): number {
    return Math.max(this.state.netlist.cost, 1);
  }

  run(stage: Stage): void {
    const {
      nanoseconds,
      visits = Number.POSITIVE_INFINITY,
      temperatures,
      targets,
      headroom,
      feasible,
      controlSteps,
    } = stage;
    const { state, annealer } = this;
    // Work done since the last stage, or in setting up, comes out of this one.
    const start = this.now - Math.min(this.now - this.scheduled, TUNING.schedule.maxOverhead * nanoseconds);
    const firstVisit = annealer.visits;
    for (let step = 1; step <= controlSteps && !this.isOver; step++) {
      const between = ([from, to]: readonly [number, number]) => from + ((to - from) * step) / controlSteps;
      const target = between(targets);
      const end = start + (nanoseconds * step) / controlSteps;
      const lastVisit = firstVisit + (visits * step) / controlSteps;
      annealer.temperature = between(temperatures);
      annealer.ceiling = target * headroom;
      if (this.now >= end) continue;
      if (state.workNanoseconds - this.lastDraw > TUNING.schedule.searchPerDraw * this.drawNanoseconds) this.redraw();
      state.refreshActivity();
      annealer.timedPower?.redraw();
      this.adjustLatenessPenalty();
      this.noteIfBest(feasible);
      while (this.now < end && annealer.visits < lastVisit && annealer.hasGates && !this.space.clock?.isStopped()) {
        if (annealer.step()) this.noteIfBest(feasible);
      }
      this.adjustErrorPenalties(target);
    }
    this.scheduled = this.now;
  }

  /** The best netlist since the last call. */
  takeBest(): Incumbent | undefined {
    const { best } = this;
    this.best = undefined;
    return best && { ...best, network: toNetwork(best.snapshot), isExact: this.isExhaustive };
  }

  private redraw(): void {
    if (!this.isExhaustive) this.state.redraw();
    this.lastDraw = this.state.workNanoseconds;
  }

  private adjustErrorPenalties(target: number): void {
    const { errorPenalties } = this.annealer;
    this.state.errors.forEach((error, index) => {
      if (this.state.errorTerms[index].isSoft) return;
      const miss = (Math.abs(error) / target - TUNING.penalties.setPoint) / TUNING.penalties.controlBand;
      const penalty = errorPenalties[index] * Math.exp(TUNING.penalties.controlRate * clamp(miss, -1, 2));
      errorPenalties[index] = clamp(
        penalty,
        TUNING.penalties.range.lowest * this.scale,
        TUNING.penalties.range.highest * this.scale,
      );
    });
  }

  private adjustLatenessPenalty(): void {
    const { annealer, space } = this;
    if (!annealer.timing) return;
    const { delay, isMet } = annealer.timing;
    if (space.minimisesDelay) annealer.timing.goal = (1 - TUNING.penalties.minimisingDelay.share) * delay;
    const weight =
      space.minimisesDelay || !isMet ? TUNING.penalties.minimisingDelay.weight : TUNING.penalties.latenessWeight;
    annealer.latenessPenalty = (weight * this.scale) / (delay || 1);
  }

  private get objective(): number {
    const { netlist, activity } = this.state;
    const { timing } = this.annealer;
    if (timing && this.space.minimisesDelay) return timing.delay * (1 + TUNING.schedule.costAsTieBreak * netlist.cost);
    return activity ? (this.annealer.timedPower ?? netlist).cost : netlist.objective;
  }

  private noteIfBest(feasible: number): void {
    const { netlist, errors, errorTerms } = this.state;
    const objective = Math.round(this.objective / ROUNDING) * ROUNDING;
    if (this.best && objective > this.best.objective) return;
    const error = errors.reduce(
      (worst, each, at) => (errorTerms[at].isSoft ? worst : Math.max(worst, Math.abs(each))),
      0,
    );
    if (error > feasible || this.annealer.timing?.isMet === false) return;
    if (this.best && objective === this.best.objective && error >= this.best.error) return;
    const { errorPenaltyWeight, annealer } = this;
    this.best = {
      snapshot: netlist.snapshot(),
      objective,
      error,
      errorPenaltyWeight,
      guardedMoves: annealer.guardedMoves,
    };
  }
}
