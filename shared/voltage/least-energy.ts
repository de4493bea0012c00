// The supply and clock of least energy per cycle. Each supply runs as fast as it can: a slower clock only adds leakage.
import { type Chip, energyOf, type SteadyState } from "./chip.ts";
import { levelsOf, railOf } from "./device.ts";
import type { SupplyResult } from "./least-power.ts";
import type { Environment } from "./operating-point.ts";

/** Supplies whose power differs by less than this much heating share one thermal solution. */
const SHARED_WITHIN_C = 0.1;
/** What a shared solution may misjudge the energy by. Anything this close to the best is solved for itself. */
const SHARED_ENERGY_MARGIN = 1.01;

/**
 * Prunes in two ways. Energy at the ambient is a lower bound, since heat adds leakage faster than it can add speed;
 * so supplies are tried in the order of that bound, until it passes the best found. And a supply is first judged at the
 * temperatures of an earlier one of nearly equal power. `iterations` counts the supplies that were solved in full.
 */
export function leastEnergy(chip: Chip, environment: Environment): SupplyResult {
  const { device } = chip.design;
  const atAmbient = chip.uniform(environment.ambientC);
  const coldPower = chip.powerAt(atAmbient);
  const candidates = levelsOf(railOf(device, "core"))
    .flatMap((core) => levelsOf(railOf(device, "ram")).map((ram) => ({ core, ram })))
    .map((supply) => ({ supply, clock: chip.slowestDelay(supply, [environment.ambientC]) }))
    .filter(({ clock }) => Number.isFinite(clock))
    .map((candidate) => ({ ...candidate, power: coldPower(candidate.supply, candidate.clock) }))
    .sort((left, right) => energyOf(left) - energyOf(right));

  const solved: { coldPower: number; celsius: Float64Array }[] = [];
  let best: SteadyState | undefined;
  let iterations = 0;
  for (const candidate of candidates) {
    const { supply, power } = candidate;
    if (best) {
      if (energyOf(candidate) >= energyOf(best)) break;
      const alike = solved.find((other) => Math.abs(other.coldPower - power) * environment.thetaJa < SHARED_WITHIN_C);
      if (alike && energyOf(chip.stateAt(supply, alike.celsius)) > SHARED_ENERGY_MARGIN * energyOf(best)) continue;
    }
    iterations++;
    const state = atFastestClock(chip, candidate, environment);
    if (!state) continue;
    solved.push({ coldPower: power, celsius: state.celsius });
    if (state.junctionC <= device.junction.maxC && (!best || energyOf(state) < energyOf(best))) best = state;
  }
  if (best) return { state: best, iterations };
  return { failure: candidates.length === 0 ? "too-slow" : solved.length === 0 ? "runaway" : "too-hot", iterations };
}

/** At the fastest clock that holds both when switched on, at the ambient, and when warm. */
function atFastestClock(chip: Chip, cold: Pick<SteadyState, "supply" | "clock">, environment: Environment) {
  const warm = chip.settle(cold.supply, environment);
  return warm && warm.clock < cold.clock ? chip.settle(cold.supply, environment, cold.clock) : warm;
}
