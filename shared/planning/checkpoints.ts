// Checkpoints and verifications along a chain of tasks (Benoit, Cavelan, Robert and Sun, 2016). Position i is the end
// of task i. Position 0 counts as a checkpoint of both kinds, and going back to it is free.
import { InputError } from "../base/input-error.ts";
import { isCheaper } from "./ladder.ts";
import { type MonteCarloOptions, monteCarlo, type Simulation, waitFor } from "./monte-carlo.ts";

/** The search takes n⁴ steps, and n⁶ with a partial detector. */
const MAX_TASKS = { guaranteed: 300, partial: 80 };

/** Each of the last three includes the one before it. */
export type CheckpointAction = "none" | "partial" | "verify" | "memory" | "disk";

/** Times are in seconds, and rates per second of computation. */
export interface Platform {
  /** A crash is noticed at once and wipes the memory. */
  readonly crashRate: number;
  /** A silent error shows only in a verification. */
  readonly errorRate: number;
  readonly disk: number;
  readonly diskRecovery: number;
  readonly memory: number;
  readonly memoryRecovery: number;
  readonly verify: number;
  readonly detector?: { readonly cost: number; readonly recall: number };
  /** Whether a checkpoint in memory comes only with one on disk. */
  readonly isSingleLevel?: boolean;
}

export interface CheckpointPlan {
  readonly seconds: number;
  /** After each task. The last is always `disk`. */
  readonly actions: readonly CheckpointAction[];
}

/** What a failure costs on top of the work since the last guaranteed verification. */
interface RecoveryCosts {
  /** Recovering from disk and getting back to the last checkpoint in memory. */
  readonly crash: number;
  /** Recovering from memory. */
  readonly error: number;
  /** Getting from there to the last guaranteed verification. */
  readonly redo: number;
}

/** The terms of a segment of work that do not depend on the plan. */
function workTermsOf(work: number, { crashRate, errorRate }: Platform) {
  const [crashes, errors] = [Math.expm1(crashRate * work), Math.expm1(errorRate * work)];
  const untilNoCrash = crashRate > 0 ? crashes / crashRate : work;
  return { crashes, errors, untilNoCrash, failures: Math.expm1((crashRate + errorRate) * work) };
}
type WorkTerms = ReturnType<typeof workTermsOf>;

/** The expected time to get through a segment and its check without a failure. */
function timeToPass(terms: WorkTerms, check: number, { crash, redo }: RecoveryCosts, perError: number): number {
  const { crashes, errors, untilNoCrash, failures } = terms;
  return (1 + errors) * (untilNoCrash + check + crashes * crash) + failures * redo + errors * perError;
}

/** The expected time with a checkpoint on disk after each of these tasks. */
export function timeWithDiskOnly(tasks: readonly number[], platform: Platform): number {
  const { verify, memory, disk, diskRecovery, memoryRecovery } = platform;
  const total = tasks.reduce((sum, work, index) => {
    const recovery = { crash: index && diskRecovery, error: index && memoryRecovery, redo: 0 };
    return sum + timeToPass(workTermsOf(work, platform), verify, recovery, recovery.error) + memory + disk;
  }, 0);
  return Number.isNaN(total) ? Number.POSITIVE_INFINITY : total;
}

/**
 * For each position from `start` to `end`: the least time to reach it in segments, and where the last segment begins.
 */
function shortestPaths(
  start: number,
  end: number,
  segmentsFrom: (from: number, soFar: number) => (to: number) => number,
) {
  const times = new Array<number>(end + 1).fill(Number.POSITIVE_INFINITY);
  const previous = new Array<number>(end + 1).fill(start);
  times[start] = 0;
  for (let from = start; from < end; from++) {
    const timeTo = segmentsFrom(from, times[from]);
    for (let to = from + 1; to <= end; to++) {
      const time = times[from] + timeTo(to);
      if (isCheaper(time, times[to])) [times[to], previous[to]] = [time, from];
    }
  }
  const segmentsTo = (to: number): [number, number][] =>
    to === start ? [] : [...segmentsTo(previous[to]), [previous[to], to]];
  return { times, segmentsTo };
}

/**
 * Three nested searches for the shortest path: between checkpoints on disk, in memory, and guaranteed verifications.
 */
class CheckpointSearch {
  private readonly platform: Platform;
  private readonly workTerms: WorkTerms[][];
  /** By position, for the last call of `verifiedSegment`: the time from there on, that wasted if corrupt, and the next check. */
  private readonly ahead: Float64Array;
  private readonly wasted: Float64Array;
  private readonly nextCheck: Int32Array;

  constructor(tasks: readonly number[], platform: Platform) {
    const ends = [0];
    for (const work of tasks) ends.push(ends[ends.length - 1] + work);
    this.platform = platform;
    this.workTerms = ends.map((from) => ends.map((to) => workTermsOf(to - from, platform)));
    this.ahead = new Float64Array(ends.length);
    this.wasted = new Float64Array(ends.length);
    this.nextCheck = new Int32Array(ends.length);
  }

  plan(): CheckpointPlan {
    const end = this.workTerms.length - 1;
    const disks = shortestPaths(0, end, (from) => {
      const { times } = this.memorySegments(from, end);
      return (to) => times[to] + this.platform.disk;
    });
    const actions = new Array<CheckpointAction>(end).fill("none");
    for (const [disk, nextDisk] of disks.segmentsTo(end)) {
      const memories = this.memorySegments(disk, nextDisk);
      for (const [memory, nextMemory] of memories.segmentsTo(nextDisk)) {
        const recovery = this.recoveryCostsAt(disk, memory, memories.times[memory]);
        const checks = this.verifiedSegments(memory, nextMemory, recovery);
        for (const [from, to] of checks.segmentsTo(nextMemory)) {
          this.verifiedSegment(from, to, { ...recovery, redo: checks.times[from] });
          for (let at = this.nextCheck[from]; at < to; at = this.nextCheck[at]) actions[at - 1] = "partial";
          actions[to - 1] = to === nextDisk ? "disk" : to === nextMemory ? "memory" : "verify";
        }
      }
    }
    return { seconds: disks.times[end], actions };
  }

  private recoveryCostsAt(disk: number, memory: number, sinceDisk: number): RecoveryCosts {
    const { diskRecovery, memoryRecovery } = this.platform;
    return { crash: (disk && diskRecovery) + sinceDisk, error: memory && memoryRecovery, redo: 0 };
  }

  private memorySegments(disk: number, end: number) {
    return shortestPaths(disk, end, (from, sinceDisk) => {
      if (this.platform.isSingleLevel && from > disk) return () => Number.POSITIVE_INFINITY;
      const { times } = this.verifiedSegments(from, end, this.recoveryCostsAt(disk, from, sinceDisk));
      return (to) => times[to] + this.platform.memory;
    });
  }

  private verifiedSegments(memory: number, end: number, { crash, error }: RecoveryCosts) {
    return shortestPaths(memory, end, (from, redo) => {
      const recovery = { crash, error, redo };
      return (to) => this.verifiedSegment(from, to, recovery);
    });
  }

  /** Places partial checks from right to left, because what a missed error costs depends on the later ones. */
  private verifiedSegment(from: number, to: number, recovery: RecoveryCosts): number {
    const { workTerms, ahead, wasted, nextCheck } = this;
    const { verify, detector } = this.platform;
    nextCheck[from] = to;
    if (!detector) return timeToPass(workTerms[from][to], verify, recovery, recovery.error);
    const perErrorAt = (check: number) => detector.recall * recovery.error + (1 - detector.recall) * wasted[check];
    wasted[to] = recovery.error;
    for (let at = to - 1; at >= from; at--) {
      let [best, least] = [to, timeToPass(workTerms[at][to], verify, recovery, recovery.error)];
      for (let check = to - 1; check > at; check--) {
        const once = timeToPass(workTerms[at][check], detector.cost, recovery, perErrorAt(check));
        const time = once * (1 + workTerms[check][to].failures) + ahead[check];
        if (isCheaper(time, least)) [best, least] = [check, time];
      }
      const { crashes, untilNoCrash } = workTerms[at][best];
      const checked = (best === to ? verify : detector.cost) + perErrorAt(best);
      wasted[at] = (untilNoCrash + crashes * recovery.crash + checked) / (1 + crashes);
      ahead[at] = least;
      nextCheck[at] = best;
    }
    return ahead[from];
  }
}

/** The least expected time. With a partial detector the plan may be off the best, but its time is exact. */
export function planCheckpoints(tasks: readonly number[], platform: Platform): CheckpointPlan {
  checkTaskCount(tasks.length, platform);
  const plan = new CheckpointSearch(tasks, platform).plan();
  if (Number.isFinite(plan.seconds)) return plan;
  throw new InputError("failures are so frequent that the longest task would never finish; split it");
}

export function checkTaskCount(count: number, { detector }: Platform): void {
  const [most, condition] = detector ? [MAX_TASKS.partial, " with a detector"] : [MAX_TASKS.guaranteed, ""];
  if (count > most) throw new InputError(`a chain${condition} has at most ${most} tasks; join some of these ${count}`);
}

export function simulateCheckpoints(
  tasks: readonly number[],
  platform: Platform,
  { seconds, actions }: CheckpointPlan,
  sampling: MonteCarloOptions,
): Simulation {
  const { crashRate, errorRate, verify, detector = { cost: 0, recall: 0 } } = platform;
  const attempts = (tasks.length * seconds) / tasks.reduce((sum, work) => sum + work);
  return monteCarlo(sampling, 3 * attempts, (random) => {
    let [time, at, onDisk, inMemory, isCorrupt] = [0, 0, 0, 0, false];
    while (at < tasks.length) {
      const [work, action] = [tasks[at], actions[at]];
      const crash = waitFor(crashRate, random);
      if (crash < work) {
        time += crash + (onDisk && platform.diskRecovery);
        [at, inMemory, isCorrupt] = [onDisk, onDisk, false];
        continue;
      }
      isCorrupt ||= waitFor(errorRate, random) < work;
      const [cost, recall] =
        action === "none" ? [0, 0] : action === "partial" ? [detector.cost, detector.recall] : [verify, 1];
      time += work + cost;
      at++;
      if (isCorrupt && random.chance(recall)) {
        time += inMemory && platform.memoryRecovery;
        [at, isCorrupt] = [inMemory, false];
      } else if (action === "memory" || action === "disk") {
        time += platform.memory + (action === "disk" ? platform.disk : 0);
        [inMemory, onDisk] = [at, action === "disk" ? at : onDisk];
      }
    }
    return time;
  });
}
