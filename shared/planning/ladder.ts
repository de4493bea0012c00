// Retry ladders (Cavelan, Robert, Sun and Vivien, 2015). A timing error repeats at the same voltage, so a retry goes higher:
// each input has a lowest voltage at which it is right, and `failure` is the share of inputs that need more.
import type { Rung } from "./curve.ts";

export interface Ladder {
  /** From the lowest voltage up to the safe one, which never fails. */
  readonly rungs: readonly Rung[];
  /** The energy of a change of voltage is `fixed` + `perVolt` × its size. */
  readonly switching: { readonly fixed: number; readonly perVolt: number };
}

export interface TaskParams {
  readonly operations: number;
  /** The energy of verifying a task, as a share of the task's. */
  readonly check: number;
  /** Divides the error rate, for errors that never reach a result. */
  readonly masking: number;
  /** Whether the check repairs a single error, as a matrix product's row and column sums do. */
  readonly correctsOne: boolean;
}

export const FREE_SWITCHING = { fixed: 0, perVolt: 0 };

/** Of two choices that differ by rounding alone, the first stays. */
export const isCheaper = (cost: number, best: number) => cost < best - 1e-13 * Math.abs(cost);

/** The chance that more than `tolerated` of the operations fail. */
export function failureOfMany(rate: number, operations: number, tolerated: 0 | 1 = 0): number {
  const others = operations - tolerated;
  if (others === 0 || rate === 0) return 0;
  return Math.max(0, -Math.expm1(others * Math.log1p(-rate) + Math.log1p(tolerated * others * rate)));
}

/** The rungs of whole tasks, up to the lowest voltage at which no operation fails. */
export function taskRungs(rungs: readonly Rung[], { operations, check, masking, correctsOne }: TaskParams): Rung[] {
  return rungs.slice(0, rungs.findIndex(({ failure }) => failure === 0) + 1).map(({ voltage, energy, failure }) => ({
    voltage,
    energy: energy * operations * (1 + check),
    failure: failureOfMany(Math.min(1, failure / masking), operations, correctsOne ? 1 : 0),
  }));
}

export function switchEnergy({ rungs, switching }: Ladder, from: number, to: number): number {
  return from === to ? 0 : switching.fixed + switching.perVolt * Math.abs(rungs[from].voltage - rungs[to].voltage);
}

/** The rung of least cost from `lowest` up, with that cost. The higher voltage wins a tie. */
export function cheapestRung({ rungs }: Ladder, lowest: number, costOf: (rung: number) => number) {
  let [rung, cost] = [rungs.length - 1, costOf(rungs.length - 1)];
  for (let lower = rung - 1; lower >= lowest; lower--) {
    const candidate = costOf(lower);
    if (isCheaper(candidate, cost)) [rung, cost] = [lower, candidate];
  }
  return { rung, cost };
}

/**
 * For one task, by the rung of its first attempt: the least expected energy, and the rung to go to on a failure.
 * `after` is what it costs to be left at a rung.
 */
export function bestRetries(ladder: Ladder, after: (rung: number) => number = () => 0) {
  const { rungs } = ladder;
  const retries = rungs.map(() => 0);
  const next = rungs.map(() => rungs.length - 1);
  for (let from = rungs.length - 2; from >= 0; from--) {
    const { failure } = rungs[from];
    const { rung, cost } = cheapestRung(ladder, from + 1, (to) => {
      const attempt = failure * (switchEnergy(ladder, from, to) + rungs[to].energy);
      return attempt + (failure - rungs[to].failure) * after(to) + retries[to];
    });
    [next[from], retries[from]] = [rung, cost];
  }
  return { next, energies: rungs.map(({ energy, failure }, at) => energy + (1 - failure) * after(at) + retries[at]) };
}

/** The rungs that a task may visit. */
export function retrySequence(first: number, next: readonly number[]): number[] {
  return next[first] === first ? [first] : [first, ...retrySequence(next[first], next)];
}

/** By voltage: the expected energy of a right result that is first tried there, when checks and switches are free. */
export function energyPerCorrect(rungs: readonly Rung[]): Map<number, number> {
  const { energies } = bestRetries({ rungs, switching: FREE_SWITCHING });
  return new Map(rungs.map(({ voltage }, at) => [voltage, energies[at]]));
}
