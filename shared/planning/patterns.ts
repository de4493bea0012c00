// Periodic patterns of partial detectors against silent errors (Bautista-Gomez and others, 2015). A pattern is segments
// of work with a detector after each, but for the last: a guaranteed verification and a checkpoint follow that.

import { InputError } from "../base/input-error.ts";
import { sumOf } from "../base/numbers.ts";
import { checkpointInterval } from "./interval.ts";
import { type MonteCarloOptions, monteCarlo, type Simulation, waitFor } from "./monte-carlo.ts";

const MAX_DETECTORS = 10_000;
export const MAX_DETECTOR_TYPES = 4;

export interface Detector {
  readonly cost: number;
  /** The chance of noticing an error, anew at each check. */
  readonly recall: number;
  /** The chance of staying silent when there is none. */
  readonly precision: number;
}

/** Times are in seconds, and the rate per second of computation. */
export interface PatternCosts {
  readonly errorRate: number;
  readonly checkpoint: number;
  readonly recovery: number;
  readonly verify: number;
}

export interface Segment extends Detector {
  readonly work: number;
}

export interface Pattern {
  /** How many of each type of detector it holds. */
  readonly counts: readonly number[];
  readonly work: number;
  readonly seconds: number;
  readonly segments: readonly Segment[];
  /** The closed form that the search starts from, and the overhead that its period really has. */
  readonly firstOrder: { readonly work: number; readonly overhead: number; readonly exactOverhead: number };
}

const accuracyOf = ({ recall }: Detector) => recall / (2 - recall);

/** The exact expected time to get through a pattern. Any alarm starts it again. */
export function patternSeconds(
  segments: readonly Segment[],
  { errorRate, checkpoint, recovery }: PatternCosts,
): number {
  let [clean, corrupt, time] = [1, 0, 0];
  for (const { work, cost, recall, precision } of segments) {
    time += (clean + corrupt) * (work + cost);
    corrupt = (corrupt - clean * Math.expm1(-errorRate * work)) * (1 - recall);
    clean *= Math.exp(-errorRate * work) * precision;
  }
  return checkpoint + (time + (1 - clean) * recovery) / clean;
}

/** The best share of the work for each segment, and the share that an error then makes us redo. */
export function placeDetectors(detectors: readonly Detector[]) {
  const accuracy = 1 + sumOf(detectors.map(accuracyOf));
  const misses = [0, ...detectors.map(({ recall }) => 1 - recall), 0];
  const shares = misses
    .slice(1)
    .map((miss, at) => (1 - misses[at] * miss) / ((1 + misses[at]) * (1 + miss) * accuracy));
  return { shares, redone: (1 + 1 / accuracy) / 2 };
}

/** The counts of least first-order overhead, by branch and bound. False alarms are not counted. */
export function chooseCounts(types: readonly Detector[], { checkpoint, verify }: PatternCosts): number[] {
  const counts = types.map(() => 0);
  // Costs are relative to the checkpoint and its verification, which count as 1, as does the verification's accuracy.
  const [top, ...others] = types
    .map((type, index) => ({ index, accuracy: accuracyOf(type), cost: type.cost / (checkpoint + verify) }))
    .filter(({ accuracy }) => accuracy > 0)
    .sort((one, other) => other.accuracy / other.cost - one.accuracy / one.cost);
  if (!top) return counts;
  let best = { loss: 2, counts: [...counts] };
  const visit = (depth: number, accuracy: number, cost: number): boolean => {
    // No mix beats filling up with a fractional count of the type that has the most accuracy for its cost.
    const root = Math.sqrt(Math.max(0, (cost * top.accuracy) / top.cost - accuracy));
    const ideal = Math.max(0, (root - accuracy) / top.accuracy);
    if (ideal > MAX_DETECTORS) {
      throw new InputError(
        `detector ${top.index + 1} is so cheap that a pattern would hold over ${MAX_DETECTORS} of it`,
      );
    }
    const lossWith = (count: number) => (1 + 1 / (accuracy + count * top.accuracy)) * (cost + count * top.cost);
    if (lossWith(ideal) >= best.loss - 1e-9) return false;
    if (depth === others.length) {
      const count = lossWith(Math.ceil(ideal)) < lossWith(Math.floor(ideal)) ? Math.ceil(ideal) : Math.floor(ideal);
      if (lossWith(count) < best.loss) best = { loss: lossWith(count), counts: counts.with(top.index, count) };
      return true;
    }
    const type = others[depth];
    for (let count = 0; count <= MAX_DETECTORS; count++) {
      counts[type.index] = count;
      if (!visit(depth + 1, accuracy + count * type.accuracy, cost + count * type.cost)) break;
    }
    return true;
  };
  visit(0, 1, 1);
  return best.counts;
}

/** The pattern with these detectors, at the period of least exact overhead. */
export function patternOf(types: readonly Detector[], counts: readonly number[], costs: PatternCosts): Pattern {
  const detectors = types.flatMap((type, index) => new Array<Detector>(counts[index]).fill(type));
  const checks = [...detectors, { cost: costs.verify, recall: 1, precision: 1 }];
  const { shares, redone } = placeDetectors(detectors);
  const segmentsOf = (work: number) => checks.map((check, at) => ({ ...check, work: work * shares[at] }));
  const overheadAt = (work: number) => patternSeconds(segmentsOf(work), costs) / work - 1;
  const faultFree = costs.checkpoint + sumOf(checks.map(({ cost }) => cost));
  // An error undoes more than the half period that a crash would, as if it came that much more often.
  const estimate = checkpointInterval(faultFree, 1 / (2 * redone * costs.errorRate));
  let [low, high] = [Math.min(estimate, 1 / costs.errorRate) / 100, 100 * Math.min(estimate, 1 / costs.errorRate)];
  while (high > low * (1 + 1e-6)) {
    const third = Math.cbrt(high / low);
    if (overheadAt(low * third) <= overheadAt(high / third)) high /= third;
    else low *= third;
  }
  const segments = segmentsOf(low);
  const firstOrder = { work: estimate, overhead: (2 * faultFree) / estimate, exactOverhead: overheadAt(estimate) };
  return { counts, work: low, seconds: patternSeconds(segments, costs), segments, firstOrder };
}

export const overheadOf = ({ seconds, work }: Pattern) => seconds / work - 1;

/**
 * To first order a false alarm is never worth it, so the best mix is of precise detectors. At a finite error rate one
 * that is nearly precise may still win: each type is also tried alone, by its exact cost.
 */
export function planPattern(types: readonly Detector[], costs: PatternCosts): Pattern {
  const none = types.map(() => 0);
  const precise = types.map((type) => (type.precision < 1 ? { ...type, recall: 0 } : type));
  const candidates = [patternOf(types, none, costs), patternOf(types, chooseCounts(precise, costs), costs)];
  types.forEach((type, index) => {
    const withCount = (count: number) => patternOf(types, none.with(index, count), costs);
    let [low, high] = [0, Math.min(2 * chooseCounts([type], costs)[0], MAX_DETECTORS)];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (overheadOf(withCount(middle + 1)) < overheadOf(withCount(middle))) low = middle + 1;
      else high = middle;
    }
    candidates.push(withCount(low));
  });
  return candidates.reduce((best, pattern) => (overheadOf(pattern) < overheadOf(best) ? pattern : best));
}

export function simulatePattern(
  { segments, seconds, work }: Pattern,
  costs: PatternCosts,
  sampling: MonteCarloOptions,
): Simulation {
  return monteCarlo(sampling, (2 * segments.length * seconds) / work, (random) => {
    let [time, isCorrupt] = [costs.checkpoint, false];
    for (let at = 0; at < segments.length; ) {
      const { work, cost, recall, precision } = segments[at++];
      time += work + cost;
      isCorrupt ||= waitFor(costs.errorRate, random) < work;
      if (random.chance(isCorrupt ? recall : 1 - precision)) [time, at, isCorrupt] = [time + costs.recovery, 0, false];
    }
    return time;
  });
}
