import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { Annealer } from "./annealer.ts";
import type { Measure } from "./channels.ts";
import { E } from "./knob.ts";
import { type Snapshot, toNetwork } from "./netlist.ts";
import type { Palette } from "./palette.ts";
import type { Stimulus } from "./stimulus.ts";
import type { DelayLimit } from "./timing.ts";
import { Workbench } from "./workbench.ts";

/** What is searched. Errors are in units of what the search aims at, so a netlist is feasible up to 1. */
export interface Landscape {
  readonly palette: Palette;
  readonly measures: readonly Measure[];
  readonly stimulus: Stimulus;
  readonly delayLimit?: DelayLimit;
  readonly random: Random;
}

/** A stretch of the schedule. The temperature and the error target move evenly from the first value to the second. */
export interface Stage {
  readonly nanoseconds: number;
  readonly temperatures: readonly [number, number];
  readonly targets: readonly [number, number];
  /** How far an error may pass its target, as a factor. */
  readonly headroom: number;
}

/** A feasible netlist, as far as the vectors in hand tell. */
export interface Sighting {
  readonly network: Network;
  readonly objective: number;
  readonly error: number;
}

const STEERING_STEPS = E("STEER", 100);
/** In one steering step a price changes by at most this factor's logarithm. A quicker controller swings. */
const STEERING_RATE = E("RATE", 0.08);
/** The relative miss of the target at which steering is at full rate. */
const STEERING_BAND = E("BAND", 0.1);
/** Searching takes this many times as long as drawing vectors. */
const SEARCH_PER_DRAW = E("DRAW", 8);
/** One late path is worth this share of the cost for each share of the delay limit that it is late by. */
const LATENESS_ELASTICITY = E("LATE", 0.1);
const PRICE_RANGE = { lowest: 1e-3, highest: 1e3 };

/** Runs the annealer through stages, steering the price of each error towards its target. */
export class Cooling {
  readonly bench: Workbench;
  readonly annealer: Annealer;
  readonly isComplete: boolean;
  private readonly drawNanoseconds: number;
  private lastDraw = 0;
  private best?: { snapshot: Snapshot; objective: number; error: number };

  /** `elasticity` is the share of the netlist's cost that the whole error budget is first taken to be worth. */
  constructor(network: Network, { palette, measures, stimulus, delayLimit, random }: Landscape, elasticity: number) {
    this.bench = new Workbench(network, palette, measures, stimulus);
    this.annealer = new Annealer(this.bench, palette, random, delayLimit);
    this.annealer.prices.fill((elasticity * this.scale) / measures.length);
    this.annealer.latenessPrice = (LATENESS_ELASTICITY * this.scale) / (delayLimit?.maxDelay || 1);
    this.isComplete = stimulus.isComplete;
    this.drawNanoseconds = this.lastDraw = this.bench.workNanoseconds;
  }

  get elasticity(): number {
    return this.annealer.prices.reduce((sum, price) => sum + price, 0) / this.scale;
  }

  get network(): Network {
    return toNetwork(this.bench.netlist);
  }

  private get scale(): number {
    return Math.max(this.bench.netlist.cost, 1);
  }

  run({ nanoseconds, temperatures, targets, headroom }: Stage, steeringSteps = STEERING_STEPS): void {
    const { bench, annealer } = this;
    const start = bench.workNanoseconds;
    for (let step = 1; step <= steeringSteps; step++) {
      const between = ([from, to]: readonly [number, number]) => from + ((to - from) * step) / steeringSteps;
      const target = between(targets);
      const end = start + (nanoseconds * step) / steeringSteps;
      annealer.temperature = between(temperatures);
      annealer.ceiling = target * headroom;
      if (bench.workNanoseconds >= end) continue;
      if (bench.workNanoseconds - this.lastDraw > SEARCH_PER_DRAW * this.drawNanoseconds) this.redraw();
      this.noteIfBest(targets[1]);
      while (bench.workNanoseconds < end) if (annealer.step()) this.noteIfBest(targets[1]);
      this.steer(target);
    }
  }

  /** The best netlist since the last call. */
  takeBest(): Sighting | undefined {
    const { best } = this;
    this.best = undefined;
    return best && { network: toNetwork(best.snapshot), objective: best.objective, error: best.error };
  }

  private redraw(): void {
    if (!this.isComplete) this.bench.redraw();
    this.lastDraw = this.bench.workNanoseconds;
  }

  private steer(target: number): void {
    const { prices } = this.annealer;
    this.bench.errors.forEach((error, index) => {
      // Steering to just under the target leaves room for moves.
      const miss = (Math.abs(error) / target - E("SET", 0.99)) / STEERING_BAND;
      const price = prices[index] * Math.exp(STEERING_RATE * Math.max(-1, Math.min(miss, 2)));
      prices[index] = Math.max(PRICE_RANGE.lowest * this.scale, Math.min(price, PRICE_RANGE.highest * this.scale));
    });
  }

  private noteIfBest(target: number): void {
    const { netlist, errors } = this.bench;
    const objective = netlist.objective;
    if (this.best && objective > this.best.objective + 1e-6) return;
    const error = errors.reduce((worst, each) => Math.max(worst, Math.abs(each)), 0);
    if (error > target || this.annealer.timing?.isMet === false) return;
    if (this.best && objective > this.best.objective - 1e-6 && error >= this.best.error) return;
    this.best = { snapshot: netlist.snapshot(), objective, error };
  }
}
