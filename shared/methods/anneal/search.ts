import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { estimateError } from "../../error/estimate.ts";
import { workPerVector } from "../../error/sampling-plan.ts";
import type { Problem } from "../method.ts";
import { Cooling, type Sighting } from "./cooling.ts";
import { E } from "./knob.ts";
import { type Bound, delayLimitFor, measuresOf, stimulusFor } from "./landscape.ts";
import { paletteFor } from "./palette.ts";

export interface SearchParams {
  readonly bounds: readonly Bound[];
  /** In units of about a millisecond. */
  readonly work: number;
  readonly temperature: number;
  readonly elasticity: number;
  /** The error target at the start, as a factor of the bounds. */
  readonly firstTarget: number;
}

export interface SearchResult {
  /** Within the bounds on vectors that the search never saw, the best first. */
  readonly finalists: readonly Sighting[];
  readonly elasticity: number;
  readonly visits: number;
  readonly debug: string;
}

const HOT_SHARE = E("HOT", 0.7);
const ROUNDS = E("ROUNDS", 4);
const WRONG_VECTORS = { hot: E("WH", 300), cold: E("WC", 2000) };

export function searchWhole(problem: Problem, start: Network, params: SearchParams, random: Random): SearchResult {
  const { bounds, work, temperature, firstTarget } = params;
  const { target, maxDelay } = problem;
  const palette = paletteFor(target);
  const measures = measuresOf(problem, bounds);
  const coolingOf = (network: Network, wrongVectors: number, elasticity: number) => {
    const stimulus = stimulusFor(problem, network, bounds, { wrongVectors, random });
    const delayLimit = maxDelay === undefined ? undefined : delayLimitFor(network, target, maxDelay);
    return new Cooling(network, { palette, measures, stimulus, delayLimit, random }, elasticity);
  };
  const nanoseconds = 1e6 * work;
  const t0 = process.cpuUsage().user;
  const hot = coolingOf(start, WRONG_VECTORS.hot, params.elasticity);
  const handover = E("HAND", 0.4) * temperature;
  hot.run({
    nanoseconds: HOT_SHARE * nanoseconds,
    temperatures: [temperature, handover],
    targets: [firstTarget, 1],
    headroom: E("HEAD", 1.15),
  });
  const t1 = process.cpuUsage().user;
  let debug = `hot ${hot.bench.netlist.objective.toFixed(0)} e${hot.bench.errors[0].toFixed(2)} el${hot.elasticity.toFixed(3)} V${hot.bench.rowBytes * 8} ${Object.values(hot.annealer.counts)} ${((t1 - t0) / 1000 / (HOT_SHARE * work)).toFixed(2)}x;`;
  const cold = hot.isComplete ? hot : coolingOf(hot.network, WRONG_VECTORS.cold, hot.elasticity);
  const roundNanoseconds = ((1 - HOT_SHARE) * nanoseconds) / ROUNDS;
  const affordable = (0.3 * roundNanoseconds) / 1e6 / workPerVector(problem, start, bounds[0].metric);
  const vectors =
    4096 * Math.ceil(Math.min(Math.max(affordable, 32 * cold.bench.rowBytes), 512 * cold.bench.rowBytes) / 4096);
  const finalists: Sighting[] = [];
  let aim = cold.isComplete ? 1 : E("AIM", 0.98);
  for (let round = 0; round < ROUNDS || (finalists.length === 0 && round < 3 * ROUNDS); round++) {
    const temperatureAt = (step: number) => handover * Math.max(E("LAST", 0.2), 1 - step / ROUNDS);
    const temperatures = [temperatureAt(round), temperatureAt(round + 1)] as const;
    cold.run({ nanoseconds: roundNanoseconds, temperatures, targets: [aim, aim], headroom: E("HEADC", 1.02) }, 10);
    const sighting = cold.takeBest();
    debug += ` ${sighting?.objective.toFixed(0)}/${sighting?.error.toFixed(3)}`;
    if (!sighting || sighting.objective >= (finalists[0]?.objective ?? Number.POSITIVE_INFINITY)) continue;
    const shareOf = ({ metric, error }: Bound) =>
      estimateError(problem, sighting.network, metric, { vectors, seed: random.seed() }) / (error || Number.MIN_VALUE);
    const error = cold.isComplete ? sighting.error : Math.max(...bounds.map(shareOf));
    debug += `>${error.toFixed(3)}`;
    if (error <= 1) finalists.unshift({ ...sighting, error });
    const optimism = Math.min(error - sighting.error, 0.5);
    aim = error <= 1 ? (aim + 1 - optimism) / 2 : Math.min(aim, 1 - optimism);
  }
  debug += ` ${Object.values(cold.annealer.counts)} ${((process.cpuUsage().user - t1) / 1000 / ((1 - HOT_SHARE) * work)).toFixed(2)}x`;
  return { finalists, elasticity: cold.elasticity, visits: hot.annealer.counts.visits, debug };
}
