// Ladders for independent tasks: all that are unfinished run at one voltage, and then the failures move up together.
import { InputError } from "../base/input-error.ts";
import { bestRetries, cheapestRung, FREE_SWITCHING, type Ladder, switchEnergy } from "./ladder.ts";
import { type MonteCarloOptions, monteCarlo, type Simulation } from "./monte-carlo.ts";

const MAX_TERMS = 1e9;

export interface BatchPlan {
  readonly tasks: number;
  readonly energy: number;
  readonly first: number;
  /** By rung, and by the tasks that failed there less one: the next rung. A list's last entry holds for more tasks too. */
  readonly next: readonly (readonly number[])[];
}

/** The supply starts and ends at the safe voltage. */
export function planBatch(ladder: Ladder, tasks: number): BatchPlan {
  return ladder.switching.fixed === 0 ? planLinear(ladder, tasks) : planByLevels(ladder, tasks);
}

/** Switching costs the way down and up again whatever voltages are used, so each task takes its own best ladder. */
function planLinear(ladder: Ladder, tasks: number): BatchPlan {
  const { energies, next } = bestRetries({ ...ladder, switching: FREE_SWITCHING });
  const safe = ladder.rungs.length - 1;
  const { rung, cost } = cheapestRung(ladder, 0, (to) => 2 * switchEnergy(ladder, safe, to) + tasks * energies[to]);
  return { tasks, energy: cost, first: rung, next: next.map((to) => [to]) };
}

function planByLevels(ladder: Ladder, tasks: number): BatchPlan {
  const { rungs } = ladder;
  const safe = rungs.length - 1;
  const most = Math.floor((MAX_TERMS / (2 * rungs.length ** 2)) ** (2 / 3));
  if (tasks > most)
    throw new InputError(`with a fixed cost of switching, a batch on this curve has at most ${most} tasks`);
  // By rung and by the tasks that failed there: the energy that is still to be spent.
  const remaining = rungs.map((_, at) => [switchEnergy(ladder, at, safe)]);
  const next = rungs.map((): number[] => []);
  const bestRound = (from: number, lowest: number, count: number, failedShare: number) =>
    cheapestRung(ladder, lowest, (to) => {
      const { energy, failure } = rungs[to];
      const later = binomialMean(remaining[to], count, failure && failure / failedShare);
      return switchEnergy(ladder, from, to) + count * energy + later;
    });
  for (let from = safe - 1; from >= 0; from--) {
    for (let count = 1; count <= tasks; count++) {
      const { rung, cost } = bestRound(from, from + 1, count, rungs[from].failure);
      next[from].push(rung);
      remaining[from].push(cost);
    }
  }
  const { rung, cost } = bestRound(safe, 0, tasks, 1);
  return { tasks, energy: cost, first: rung, next };
}

/** The mean of `values[hits]`. Weights are relative to the likeliest count, so they neither overflow nor underflow. */
function binomialMean(values: readonly number[], count: number, chance: number): number {
  if (chance === 0 || chance >= 1) return values[chance === 0 ? 0 : count];
  const odds = chance / (1 - chance);
  const mode = Math.min(count, Math.floor((count + 1) * chance));
  let [sum, total] = [values[mode], 1];
  for (let hits = mode + 1, weight = 1; hits <= count && weight > 1e-18; hits++) {
    weight *= (odds * (count - hits + 1)) / hits;
    sum += weight * values[hits];
    total += weight;
  }
  for (let hits = mode - 1, weight = 1; hits >= 0 && weight > 1e-18; hits--) {
    weight *= (hits + 1) / (odds * (count - hits));
    sum += weight * values[hits];
    total += weight;
  }
  return sum / total;
}

export function simulateBatch(
  ladder: Ladder,
  { tasks, first, next }: BatchPlan,
  sampling: MonteCarloOptions,
): Simulation {
  const { rungs } = ladder;
  const safe = rungs.length - 1;
  return monteCarlo(sampling, tasks, (random) => {
    const failing = rungs.map(() => 0);
    for (let task = 0; task < tasks; task++) {
      const ease = random.float();
      for (let rung = first; ease < rungs[rung].failure; rung++) failing[rung]++;
    }
    let [supply, energy] = [safe, 0];
    for (let rung = first, left = tasks; left > 0; rung = next[rung][Math.min(left, next[rung].length) - 1]) {
      energy += switchEnergy(ladder, supply, rung) + left * rungs[rung].energy;
      [supply, left] = [rung, failing[rung]];
    }
    return energy + switchEnergy(ladder, supply, safe);
  });
}
