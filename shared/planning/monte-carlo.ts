import { InputError } from "../base/input-error.ts";
import { clamp } from "../base/numbers.ts";
import { Random } from "../base/random.ts";

const USUAL_STEPS = 1e7;
const MAX_STEPS = 1e10;
const USUAL_RUNS = { least: 30, most: 100_000 };

export interface MonteCarloOptions {
  /** By default as many as take about a second. */
  readonly runs?: number;
  readonly seed: number;
}

export interface Simulation {
  readonly runs: number;
  readonly mean: number;
  readonly standardError: number;
}

/** The mean cost of independent runs. A step is about one random draw. */
export function monteCarlo(
  sampling: MonteCarloOptions,
  stepsPerRun: number,
  runOnce: (random: Random) => number,
): Simulation {
  const affordable = Math.floor(USUAL_STEPS / stepsPerRun);
  const runs = sampling.runs ?? clamp(affordable, USUAL_RUNS.least, USUAL_RUNS.most);
  if (!(runs * stepsPerRun <= MAX_STEPS)) {
    throw new InputError(`${runs} simulated runs would take too long; ask for fewer, or simulate a smaller problem`);
  }
  const random = new Random(sampling.seed);
  let [mean, squares] = [0, 0];
  for (let run = 1; run <= runs; run++) {
    const deviation = runOnce(random) - mean;
    mean += deviation / run;
    squares += deviation ** 2 * (1 - 1 / run);
  }
  return { runs, mean, standardError: Math.sqrt(squares / (runs - 1) / runs) };
}

/** The time to the next event of a Poisson process: infinite at rate 0. */
export const waitFor = (rate: number, random: Random) => -Math.log(random.float()) / rate;
