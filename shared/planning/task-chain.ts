// Ladders for equal tasks that run in order. Each starts from the voltage at which the one before it succeeded.
import { InputError } from "../base/input-error.ts";
import { bestRetries, cheapestRung, type Ladder, switchEnergy } from "./ladder.ts";
import { type MonteCarloOptions, monteCarlo, type Simulation } from "./monte-carlo.ts";

const MAX_COMPARISONS = 1e9;
/** What a task costs the planner besides its comparisons, in that unit. */
const COMPARISONS_PER_TASK = 200;

/** The policy of a run of consecutive tasks. */
export interface Phase {
  readonly tasks: number;
  /** By the rung that the supply is at: where a task is first tried. */
  readonly first: readonly number[];
  /** By the rung that failed: where it is tried next. */
  readonly next: readonly number[];
}

export interface ChainPlan {
  readonly energy: number;
  readonly phases: readonly Phase[];
}

/** The supply starts at the safe voltage, and stays where the last task ends. */
export function planChain(ladder: Ladder, tasks: number): ChainPlan {
  const { rungs } = ladder;
  const phases: { -readonly [Key in keyof Phase]: Phase[Key] }[] = [];
  // The tasks to come cost `energy` from the safe voltage and `offsets` more from each rung, so no digits are lost.
  let energy = 0;
  let offsets = rungs.map(() => 0);
  for (let left = tasks; left > 0; ) {
    if ((tasks - left) * (rungs.length ** 2 + COMPARISONS_PER_TASK) > MAX_COMPARISONS) {
      throw new InputError("a switch costs too many tasks' energy to plan so long a chain; make the tasks larger");
    }
    const { energies, next } = bestRetries(ladder, (rung) => offsets[rung]);
    const starts = rungs.map((_, at) => cheapestRung(ladder, 0, (to) => switchEnergy(ladder, at, to) + energies[to]));
    const added = starts[rungs.length - 1].cost;
    // Once the offsets repeat, every earlier task has this policy and this cost.
    const isSteady = starts.every(({ cost }, at) => {
      return Math.abs(cost - added - offsets[at]) <= 1e-12 * (Math.abs(added) + Math.abs(offsets[at]));
    });
    const count = isSteady ? left : 1;
    const first = starts.map(({ rung }) => rung);
    const later = phases.at(-1);
    if (later && first.every((rung, at) => rung === later.first[at] && next[at] === later.next[at]))
      later.tasks += count;
    else phases.push({ tasks: count, first, next });
    offsets = starts.map(({ cost }) => cost - added);
    energy += count * added;
    left -= count;
  }
  return { energy, phases: phases.reverse() };
}

export function simulateChain(ladder: Ladder, { phases }: ChainPlan, sampling: MonteCarloOptions): Simulation {
  const { rungs } = ladder;
  const total = phases.reduce((sum, { tasks }) => sum + tasks, 0);
  return monteCarlo(sampling, total, (random) => {
    let [supply, energy] = [rungs.length - 1, 0];
    for (const { tasks, first, next } of phases) {
      for (let task = 0; task < tasks; task++) {
        const ease = random.float();
        for (let rung = first[supply]; ; rung = next[rung]) {
          energy += switchEnergy(ladder, supply, rung) + rungs[rung].energy;
          supply = rung;
          if (ease >= rungs[rung].failure) break;
        }
      }
    }
    return energy;
  });
}
