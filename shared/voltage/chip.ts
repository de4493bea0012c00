// A placed design on a device: its delay, power and temperatures under any supply.
import { sumOf } from "../base/numbers.ts";
import type { Network } from "../circuit/network.ts";
import {
  type Device,
  nominalSupply,
  type RailName,
  resourcesOf,
  type Scaling,
  type Supply,
  scalingOf,
} from "./device.ts";
import type { Environment } from "./operating-point.ts";
import { type ThermalSolver, type TileGrid, thermalSolver } from "./thermal.ts";
import type { NetworkDelays } from "./timed-network.ts";
import type { GraphTiming, TimingGraph } from "./timing-graph.ts";

/** Figures are at nominal voltage and the device's reference temperature. */
export interface PlacedDesign {
  readonly device: Device;
  readonly grid: TileGrid;
  readonly timing: TimingGraph;
  /** For each resource and tile: joules a cycle. */
  readonly energy: readonly Float64Array[];
  /** For each resource and tile: watts. */
  readonly leakage: readonly Float64Array[];
  /** The logic between the ports, registers and hard blocks. */
  readonly logic: Network;
  /** The timing node of each signal of the logic. A gate's arcs are in the order of its fanins. */
  readonly signalNodes: readonly number[];
  readonly outputNodes: readonly number[];
  /** How many of each kind of block it takes. */
  readonly usage: Readonly<Record<string, number>>;
}

/** A supply and a clock with the temperatures that they lead to. */
export interface SteadyState {
  readonly supply: Supply;
  readonly celsius: Float64Array;
  readonly junctionC: number;
  readonly power: number;
  readonly delay: number;
  readonly clock: number;
}

const SECONDS_PER_NS = 1e-9;
const SETTLED_WITHIN_C = 1e-3;
/** Above this temperature the analysis reports thermal runaway, even if a fixed point exists further up. */
const RUNAWAY_C = 400;
const MAX_THERMAL_ROUNDS = 2000;

const largest = (values: Float64Array) => values.reduce((most, value) => Math.max(most, value));

export const energyOf = (state: Pick<SteadyState, "power" | "clock">) => state.power * state.clock * SECONDS_PER_NS;

export class Chip {
  readonly design: PlacedDesign;
  thermalSolves = 0;
  private readonly resources: readonly (Scaling & { rail: RailName })[];
  private readonly solve: ThermalSolver;

  constructor(design: PlacedDesign) {
    const { device, grid } = design;
    this.design = design;
    this.resources = resourcesOf(device).map((resource) => ({ ...scalingOf(device, resource), rail: resource.rail }));
    this.solve = thermalSolver(grid, device.lateralWPerC);
  }

  uniform(celsius: number): Float64Array {
    return new Float64Array(this.design.grid.columns * this.design.grid.rows).fill(celsius);
  }

  timing(supply: Supply, celsius: Float64Array): GraphTiming {
    return this.design.timing.analyse((index, tile) => {
      const resource = this.resources[index];
      return resource.delay(supply[resource.rail], celsius[tile]);
    });
  }

  /** The critical path if every resource is at whichever of these temperatures makes it slowest. */
  slowestDelay(supply: Supply, temperatures: readonly number[]): number {
    const factors = this.resources.map((resource) =>
      Math.max(...temperatures.map((celsius) => resource.delay(supply[resource.rail], celsius))),
    );
    return this.design.timing.analyse((resource) => factors[resource]).delay;
  }

  /** What a conventional analysis reports: nominal voltages, at the slower end of the junction's range. */
  worstCaseDelay(): number {
    const { device } = this.design;
    return this.slowestDelay(nominalSupply(device), [device.junction.minC, device.junction.maxC]);
  }

  logicDelays({ supply, celsius }: SteadyState): NetworkDelays {
    const { logic, signalNodes, outputNodes } = this.design;
    const { arrivals, arcDelays } = this.timing(supply, celsius);
    return {
      inputs: signalNodes.slice(0, logic.inputCount).map((node) => arrivals[node]),
      gates: signalNodes.slice(logic.inputCount).map(arcDelays),
      outputs: outputNodes.map((node) => arcDelays(node)[0]),
    };
  }

  /** Total power at fixed temperatures. The tiles are summed once, so that each further supply is cheap to evaluate. */
  powerAt(celsius: Float64Array): (supply: Supply, clock: number) => number {
    const totals = this.resources.map((resource, index) => ({
      resource,
      energy: sumOf(this.design.energy[index]),
      leakage: sumOf(
        this.design.leakage[index].map((watts, tile) => watts * resource.leakageByTemperature(celsius[tile])),
      ),
    }));
    return (supply, clock) =>
      totals.reduce((power, { resource, energy, leakage }) => {
        const volts = supply[resource.rail];
        const dynamic = (energy * resource.energy(volts)) / (clock * SECONDS_PER_NS);
        return power + dynamic + leakage * resource.leakageByVoltage(volts);
      }, 0);
  }

  /**
   * Iterates power and temperature from the ambient up to their fixed point; nothing means thermal runaway.
   * Without a clock, the design runs as fast as its temperatures allow.
   */
  settle(supply: Supply, environment: Environment, clock?: number): SteadyState | undefined {
    let celsius = this.uniform(environment.ambientC);
    for (let round = 0; round < MAX_THERMAL_ROUNDS; round++) {
      const before = celsius;
      this.thermalSolves++;
      celsius = this.solve(this.tilePower(supply, before, clock ?? this.timing(supply, before).delay), environment);
      if (!(largest(celsius) < RUNAWAY_C)) return undefined;
      if (celsius.every((degrees, tile) => Math.abs(degrees - before[tile]) < SETTLED_WITHIN_C)) {
        return this.stateAt(supply, celsius, clock);
      }
    }
    return undefined;
  }

  stateAt(supply: Supply, celsius: Float64Array, fixedClock?: number): SteadyState {
    const { delay } = this.timing(supply, celsius);
    const clock = fixedClock ?? delay;
    return { supply, celsius, junctionC: largest(celsius), power: this.powerAt(celsius)(supply, clock), delay, clock };
  }

  private tilePower(supply: Supply, celsius: Float64Array, clock: number): Float64Array {
    const watts = new Float64Array(celsius.length);
    this.resources.forEach((resource, index) => {
      const energy = this.design.energy[index];
      const leakage = this.design.leakage[index];
      const perJoule = resource.energy(supply[resource.rail]) / (clock * SECONDS_PER_NS);
      const leakageFactor = resource.leakageByVoltage(supply[resource.rail]);
      for (let tile = 0; tile < watts.length; tile++) {
        watts[tile] += energy[tile] * perJoule;
        if (leakage[tile] > 0)
          watts[tile] += leakage[tile] * leakageFactor * resource.leakageByTemperature(celsius[tile]);
      }
    });
    return watts;
  }
}
