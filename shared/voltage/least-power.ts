// The supply of least power that keeps a clock: at the design's own temperatures, and as a table for a regulator.
import { clamp } from "../base/numbers.ts";
import type { Chip, SteadyState } from "./chip.ts";
import { levelsOf, railOf, type Supply } from "./device.ts";
import type { Environment } from "./operating-point.ts";

/** Why no supply is feasible. */
export type SupplyFailure = "runaway" | "too-hot" | "too-slow";

export type SupplyResult = { readonly iterations: number } & (
  | { readonly state: SteadyState; readonly failure?: undefined }
  | { readonly state?: undefined; readonly failure: SupplyFailure }
);

/**
 * Delay falls and power rises with either voltage, so the best pair is on the staircase between the pairs that are
 * fast enough and those that are not. Walking it takes as many timing analyses as the rails have levels together.
 */
function cheapestSupply(
  chip: Chip,
  isFastEnough: (supply: Supply) => boolean,
  powerOf: (supply: Supply) => number,
): Supply | undefined {
  const { device } = chip.design;
  const ramLevels = levelsOf(railOf(device, "ram"));
  let best: Supply | undefined;
  let ramLevel = ramLevels.length - 1;
  for (const core of levelsOf(railOf(device, "core"))) {
    while (ramLevel >= 0 && !isFastEnough({ core, ram: ramLevels[ramLevel] })) ramLevel--;
    if (ramLevel < 0) break;
    const supply = { core, ram: ramLevels[ramLevel] };
    if (!best || powerOf(supply) <= powerOf(best)) best = supply;
  }
  return best;
}

/**
 * Chooses a supply for the present temperatures, lets the temperatures settle under it, and repeats until the choice
 * stands. The result meets the clock at its own temperatures.
 */
export function leastPower(chip: Chip, environment: Environment, clock: number): SupplyResult {
  const tried = new Map<string, SteadyState>();
  const keyOf = (supply: Supply) => `${supply.core} ${supply.ram}`;
  // Where heat speeds a design up, it must also work when it is switched on: at the ambient.
  const atAmbient = chip.uniform(environment.ambientC);
  let celsius = atAmbient;
  for (let iterations = 1; ; iterations++) {
    const isFastEnough = (supply: Supply) =>
      (tried.get(keyOf(supply))?.delay ?? chip.timing(supply, celsius).delay) <= clock &&
      (celsius === atAmbient || chip.timing(supply, atAmbient).delay <= clock);
    const power = chip.powerAt(celsius);
    const supply = cheapestSupply(chip, isFastEnough, (candidate) => power(candidate, clock));
    if (!supply) {
      const isTooHot = celsius.some((degrees) => degrees > chip.design.device.junction.maxC);
      return { failure: isTooHot ? "too-hot" : "too-slow", iterations };
    }
    const known = tried.get(keyOf(supply));
    if (known) {
      return known.junctionC > chip.design.device.junction.maxC
        ? { failure: "too-hot", iterations }
        : { state: known, iterations };
    }
    const state = chip.settle(supply, environment, clock);
    if (!state) return { failure: "runaway", iterations };
    tried.set(keyOf(supply), state);
    celsius = state.celsius;
  }
}

export interface RegulatorRow {
  /** The row holds for readings above the row before, up to this one. */
  readonly sensorC: number;
  /** Absent where no supply keeps the clock. */
  readonly state?: SteadyState;
}

export interface RegulatorParams {
  readonly clock: number;
  readonly stepC: number;
  /** How far any tile may be from the reading, either way. */
  readonly marginC: number;
}

/** Rows from the lowest junction temperature to the highest. Each `state` is that at the reading itself. */
export function regulatorTable(chip: Chip, { clock, stepC, marginC }: RegulatorParams): RegulatorRow[] {
  const { minC, maxC } = chip.design.device.junction;
  const withinRange = (celsius: number) => clamp(celsius, minC, maxC);
  return Array.from({ length: Math.ceil((maxC - minC) / stepC - 1e-9) + 1 }, (_, row) => {
    const sensorC = withinRange(Number((minC + row * stepC).toFixed(6)));
    // Near its threshold a resource is slowest when cold, so both ends of the range count, for each tile apart.
    const ends = [sensorC - stepC - marginC, sensorC + marginC].map(withinRange);
    const atReading = chip.uniform(sensorC);
    const power = chip.powerAt(atReading);
    const supply = cheapestSupply(
      chip,
      (candidate) => chip.slowestDelay(candidate, ends) <= clock,
      (candidate) => power(candidate, clock),
    );
    return { sensorC, state: supply && chip.stateAt(supply, atReading, clock) };
  });
}
