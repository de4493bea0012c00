// A clock controlled by checksum alarms (Marty, Yuki and Derrien, 2020). Times count tiles at the rated clock.
import { InputError } from "../base/input-error.ts";
import { checksumCost, type TileShape } from "./checksum.ts";
import type { ClockStep } from "./curve.ts";
import { failureOfMany } from "./ladder.ts";

const MAX_LEVELS = 10_000;
const MAX_UPDATES = 1e9;

export interface OverclockParams {
  /** The error rate of one multiplication, from the slowest clock up. */
  readonly curve: readonly ClockStep[];
  readonly shape: TileShape;
  readonly tiles: number;
  readonly ratedMhz: number;
  readonly stepMhz: number;
  /** The clean tiles in a row after which the clock goes up. */
  readonly interval: number;
  /** The tiles that are redone, at the rated clock, for each alarm. */
  readonly stages: number;
}

/** Up after every tile until the first alarm. From then on down on an alarm, and up after an interval without one. */
export class ClockController {
  /** Steps above the rated clock. */
  level = 0;
  private readonly interval: number;
  private patience = 1;
  private cleanTiles = 0;

  constructor(interval: number) {
    this.interval = interval;
  }

  observe(isAlarm: boolean): void {
    if (isAlarm) this.patience = this.interval;
    else if (++this.cleanTiles < this.patience) return;
    this.level = Math.max(0, this.level + (isAlarm ? -1 : 1));
    this.cleanTiles = 0;
  }
}

/** `ratio` is the clock over the rated one, and `failure` the share of tiles that are redone. */
export const speedUpAt = (ratio: number, failure: number, stages: number) => 1 / (1 / ratio + stages * failure);

/** The share of failed tiles at which a faster clock gains nothing. */
export const breakEvenFailure = (ratio: number, stages: number) => (ratio - 1) / (ratio * stages);

/** Linear between rows. Beyond the last nothing is known, so everything fails. */
export function failureAt(curve: readonly ClockStep[], mhz: number): number {
  const above = curve.findIndex((step) => step.mhz >= mhz * (1 - 1e-12));
  if (above <= 0) return above === 0 ? curve[0].failure : 1;
  const [low, high] = [curve[above - 1], curve[above]];
  return low.failure + (high.failure - low.failure) * Math.min(1, (mhz - low.mhz) / (high.mhz - low.mhz));
}

/** Each clock that the controller can reach, with the chance that a tile fails there. */
function levelsOf({ curve, shape, ratedMhz, stepMhz }: OverclockParams): ClockStep[] {
  if (failureAt(curve, ratedMhz) > 0) {
    throw new InputError(`failed tiles are redone at the rated ${ratedMhz} MHz, but the curve is not error-free there`);
  }
  const { multiplyAdds, checkMultiplications } = checksumCost(shape);
  const levels: ClockStep[] = [];
  while (levels.at(-1)?.failure !== 1) {
    if (levels.length === MAX_LEVELS)
      throw new InputError(`the curve spans over ${MAX_LEVELS} steps; take larger ones`);
    const mhz = ratedMhz + levels.length * stepMhz;
    levels.push({ mhz, failure: failureOfMany(failureAt(curve, mhz), multiplyAdds + checkMultiplications) });
  }
  return levels;
}

/** What the controller achieves on average, from the chance of each of its states at each tile. Every fault is taken to raise an alarm. */
export function planOverclock(params: OverclockParams) {
  const { tiles, ratedMhz, stages } = params;
  const levels = levelsOf(params);
  const interval = Math.min(params.interval, tiles);
  if (levels.length * Math.max(tiles, 30 * interval) > MAX_UPDATES) {
    throw new InputError("too many tiles for so small a step; take fewer tiles, a shorter interval or a larger step");
  }
  const lasting = levels.map(({ failure }) => (1 - failure) ** interval);
  // The chance of being at each level after the first alarm, and of having entered it at each of the last tiles.
  const present = new Float64Array(levels.length);
  const entered = new Float64Array(levels.length * interval);
  const entering = new Float64Array(levels.length + 1);
  let [rising, time, alarms, mhzSum] = [1, 0, 0, 0];
  for (let tile = 0; tile < tiles; tile++) {
    const oldest = (tile % interval) * levels.length;
    entering.fill(0);
    for (let level = 0; level < levels.length; level++) {
      const { mhz, failure } = levels[level];
      const chance = present[level] + (level === tile ? rising : 0);
      const promoted = entered[oldest + level] * lasting[level];
      time += chance * (ratedMhz / mhz + stages * failure);
      alarms += chance * failure;
      mhzSum += chance * mhz;
      entering[Math.max(0, level - 1)] += chance * failure;
      entering[level + 1] += promoted;
      present[level] = present[level] * (1 - failure) - promoted;
    }
    if (tile < levels.length) rising *= 1 - levels[tile].failure;
    for (let level = 0; level < levels.length; level++) {
      present[level] += entering[level];
      entered[oldest + level] = entering[level];
    }
  }
  const meanMhz = mhzSum / tiles;
  const bestFixed = levels
    .map(({ mhz, failure }) => ({ mhz, speedUp: speedUpAt(mhz / ratedMhz, failure, stages) }))
    .reduce((best, level) => (level.speedUp > best.speedUp ? level : best));
  const breakEven = breakEvenFailure(meanMhz / ratedMhz, stages);
  return { time, speedUp: tiles / time, meanMhz, alarms, breakEven, bestFixed };
}
