import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import type { Palette } from "../moves/match-library.ts";
import type { Measure } from "../state/error-terms.ts";
import { type Snapshot, toNetwork } from "../state/netlist.ts";
import { Workbench } from "../state/simulated-netlist.ts";
import type { Stimulus } from "../state/stimulus.ts";
import type { DelayLimit } from "../state/timing.ts";
import { Annealer } from "./annealer.ts";

/** What is searched. Errors are in units of what the search aims at, so a netlist is feasible up to 1. */
export interface Landscape {
  readonly palette: Palette;
  readonly measures: readonly Measure[];
  readonly stimulus: Stimulus;
  /** Needed when delay is minimised too, but may then be infinite. */
  readonly delayLimit?: DelayLimit;
  readonly minimisesDelay?: boolean;
  readonly random: Random;
}

/** A stretch of the schedule. The temperature and the error target move evenly from the first value to the second. */
export interface Stage {
  readonly nanoseconds: number;
  /** Ends the stage sooner, if it is reached first. */
  readonly visits?: number;
  readonly temperatures: readonly [number, number];
  readonly targets: readonly [number, number];
  /** How far an error may pass its target, as a factor. */
  readonly headroom: number;
  /** The most error that a sighting may have. */
  readonly feasible: number;
  readonly steeringSteps: number;
}

/** A feasible netlist, as far as the vectors in hand tell. */
export interface Sighting {
  readonly network: Network;
  readonly objective: number;
  readonly error: number;
  /** Whether those vectors were all that there are. */
  readonly isCertain: boolean;
  readonly elasticity: number;
}

/** In one steering step a price changes by at most this factor's logarithm. A quicker controller swings. */
const STEERING_RATE = 0.08;
/** The relative miss of the target at which steering is at full rate. */
const STEERING_BAND = 0.1;
/** Steering to just under the target leaves room for moves. */
const SET_POINT = 0.99;
/** Searching takes this many times as long as drawing vectors. */
const SEARCH_PER_DRAW = 8;
/** One late path is worth this share of the cost for each share of the delay limit that it is late by. */
const LATENESS_ELASTICITY = 0.1;
/** To minimise delay, paths within this share of the longest count as late, at a higher price. */
const HURRY = { share: 0.1, elasticity: 1 };
/** Among equally fast netlists the cheapest is best. */
const COST_AS_TIE_BREAK = 1e-7;
/** Running sums of equal netlists differ by less. */
const ROUNDING = 1e-9;
const MAX_OVERHEAD = 0.6;
const PRICE_RANGE = { lowest: 1e-3, highest: 10 };

/** Runs the annealer through stages, steering the price of each error towards its target. */
export class Cooling {
  readonly bench: Workbench;
  readonly annealer: Annealer;
  private readonly landscape: Landscape;
  private readonly drawNanoseconds: number;
  private lastDraw = 0;
  private scheduled = 0;
  private best?: { snapshot: Snapshot; objective: number; error: number; elasticity: number };

  /** `elasticity` is the share of the netlist's cost that the whole error budget is first taken to be worth. */
  constructor(network: Network, landscape: Landscape, elasticity: number) {
    const { palette, measures, stimulus, delayLimit, random } = landscape;
    this.landscape = landscape;
    this.bench = new Workbench(network, palette, measures, stimulus);
    this.annealer = new Annealer(this.bench, palette, random, delayLimit);
    this.annealer.prices.fill((elasticity * this.scale) / measures.length);
    this.drawNanoseconds = this.lastDraw = this.bench.workNanoseconds;
  }

  get elasticity(): number {
    return this.annealer.prices.reduce((sum, price) => sum + price, 0) / this.scale;
  }

  get isComplete(): boolean {
    return this.landscape.stimulus.isComplete;
  }

  get network(): Network {
    return toNetwork(this.bench.netlist);
  }

  private get scale(): number {
    return Math.max(this.bench.netlist.cost, 1);
  }

  run(stage: Stage): void {
    const {
      nanoseconds,
      visits = Number.POSITIVE_INFINITY,
      temperatures,
      targets,
      headroom,
      feasible,
      steeringSteps,
    } = stage;
    const { bench, annealer } = this;
    // Work done since the last stage, or in setting up, comes out of this one.
    const start = bench.workNanoseconds - Math.min(bench.workNanoseconds - this.scheduled, MAX_OVERHEAD * nanoseconds);
    const firstVisit = annealer.visits;
    for (let step = 1; step <= steeringSteps; step++) {
      const between = ([from, to]: readonly [number, number]) => from + ((to - from) * step) / steeringSteps;
      const target = between(targets);
      const end = start + (nanoseconds * step) / steeringSteps;
      const lastVisit = firstVisit + (visits * step) / steeringSteps;
      annealer.temperature = between(temperatures);
      annealer.ceiling = target * headroom;
      if (bench.workNanoseconds >= end) continue;
      if (bench.workNanoseconds - this.lastDraw > SEARCH_PER_DRAW * this.drawNanoseconds) this.redraw();
      bench.refreshActivity();
      this.steerTiming();
      this.noteIfBest(feasible);
      while (bench.workNanoseconds < end && annealer.visits < lastVisit) {
        if (annealer.step()) this.noteIfBest(feasible);
      }
      this.steer(target);
    }
    this.scheduled = bench.workNanoseconds;
  }

  /** The best netlist since the last call. */
  takeBest(): Sighting | undefined {
    const { best } = this;
    this.best = undefined;
    return best && { ...best, network: toNetwork(best.snapshot), isCertain: this.isComplete };
  }

  private redraw(): void {
    if (!this.isComplete) this.bench.redraw();
    this.lastDraw = this.bench.workNanoseconds;
  }

  private steer(target: number): void {
    const { prices } = this.annealer;
    this.bench.errors.forEach((error, index) => {
      if (this.bench.measures[index].isGuide) return;
      const miss = (Math.abs(error) / target - SET_POINT) / STEERING_BAND;
      const price = prices[index] * Math.exp(STEERING_RATE * Math.max(-1, Math.min(miss, 2)));
      prices[index] = Math.max(PRICE_RANGE.lowest * this.scale, Math.min(price, PRICE_RANGE.highest * this.scale));
    });
  }

  private steerTiming(): void {
    const { annealer, landscape } = this;
    if (!annealer.timing) return;
    const { delay, isMet } = annealer.timing;
    if (landscape.minimisesDelay) annealer.timing.goal = (1 - HURRY.share) * delay;
    const elasticity = landscape.minimisesDelay || !isMet ? HURRY.elasticity : LATENESS_ELASTICITY;
    annealer.latenessPrice = (elasticity * this.scale) / (delay || 1);
  }

  private get objective(): number {
    const { netlist, activity } = this.bench;
    const { timing } = this.annealer;
    if (timing && this.landscape.minimisesDelay) return timing.delay * (1 + COST_AS_TIE_BREAK * netlist.cost);
    return activity ? netlist.cost : netlist.objective;
  }

  private noteIfBest(feasible: number): void {
    const { netlist, errors, measures } = this.bench;
    const objective = Math.round(this.objective / ROUNDING) * ROUNDING;
    if (this.best && objective > this.best.objective) return;
    const error = errors.reduce(
      (worst, each, at) => (measures[at].isGuide ? worst : Math.max(worst, Math.abs(each))),
      0,
    );
    if (error > feasible || this.annealer.timing?.isMet === false) return;
    if (this.best && objective === this.best.objective && error >= this.best.error) return;
    this.best = { snapshot: netlist.snapshot(), objective, error, elasticity: this.elasticity };
  }
}
