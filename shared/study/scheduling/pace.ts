// How much of a budget is left, and how large the next job should be.
import { clamp } from "../../base/numbers.ts";
import type { Study, StudySpec } from "../records/records.ts";

/** Units of work a second, by their definition. */
export const NOMINAL_SPEED = 1000;

export const DEFAULT_SECONDS = 30;
export const DEFAULT_MERGE_JOBS = 4;

const JOBS_IN_A_ROW = 15;
const SHORTEST_JOB_SECONDS = 0.5;
const LONGEST_JOB_SECONDS = 30;
/** A long study begins with short jobs, so that it has results for someone who stops it early. */
const FIRST_JOB_SECONDS = 4;
/** Loading and certifying a large circuit takes a while, which a short job would spend all its time on. */
const GATES_PER_JOB_SECOND = { atFirst: 800, later: 2000 };
const COUNTED_JOB_SECONDS = 2;
/** The last job aims to end this early, because one that is stopped loses what it has not yet offered. */
const LAST_JOB_FILL = 0.85;
/** In a study of fewer jobs in a row, too little is known of their speed for that. */
const FEW_JOBS = { inARow: 10, fill: 0.6 };
/** Starting a thread and ABC. */
const STARTING_WORK = 700;
/** A method's first job runs code that is not yet optimised, and no longer has the machine to itself. */
const FIRST_JOB_SPEED = 0.6;
/** One anneal of a few seconds gets further than several shorter ones in a row. A front needs many, though. */
const ANNEAL_SECONDS = { bound: 4, front: 1.5 };
/** A small circuit is annealed whole. In a short study of one, jobs follow the clock, and only methods that pay run. */
const SMALL_GATES = 4000;
const SHORT_STUDY_SECONDS = 25;
/** The least time in which a job finds a point. */
export const QUICKEST_JOB_SECONDS = 0.2;
/** A short study that has run no search yet gets one job, up to this long after its time. */
const FIRST_JOB_GRACE_SECONDS = 2;
/** From a job's end to the study's. */
const HAND_OVER_SECONDS = 0.03;
const EXPORT_SECONDS_PER_GATE = 1e-4;

export interface Pace {
  /** The share of the budget that is spent, 0 to 1. */
  readonly progress: number;
  /** The next job's length. Under a budget of jobs it is nominal, so that no result depends on the clock. */
  readonly jobSeconds: number;
  /** Over all slots. */
  readonly remainingSeconds: number;
}

export const isSmall = ({ circuit }: StudySpec) => circuit.gateCount <= SMALL_GATES;

export const isShort = ({ budget, spec }: Study) =>
  "seconds" in budget && budget.seconds <= SHORT_STUDY_SECONDS && isSmall(spec);

/** Whether running jobs must stop. `jobs` counts the finished ones. */
export function isOverdue(study: Study, jobs: number): boolean {
  const { budget, spec, elapsedSeconds } = study;
  const grace = jobs === 0 && isShort(study) ? FIRST_JOB_GRACE_SECONDS : 0;
  return "seconds" in budget && elapsedSeconds >= searchSeconds(budget.seconds, spec) + grace;
}

/** How long a report may measure the points of a study that took this long. */
export const reportSeconds = (seconds: number) => Math.min(0.01 * seconds, 10);

/** When the search must end so that the results are written within the time. */
export function searchSeconds(seconds: number, spec: StudySpec): number {
  return seconds - Math.min(0.05 * seconds, spec.circuit.gateCount * EXPORT_SECONDS_PER_GATE + reportSeconds(seconds));
}

/** The length of a job, but for a study's last ones. `longestSeconds` is what the loss of workers allows. */
export function usualJobSeconds({ budget, spec, elapsedSeconds }: Study, longestSeconds = LONGEST_JOB_SECONDS): number {
  const { gateCount } = spec.circuit;
  const { atFirst, later } = GATES_PER_JOB_SECOND;
  const forSizeAtFirst = Math.min(gateCount / atFirst, FIRST_JOB_SECONDS);
  const forSize = Math.max(forSizeAtFirst, gateCount / later);
  if ("jobs" in budget) return clamp(forSize, COUNTED_JOB_SECONDS, LONGEST_JOB_SECONDS);
  const total = searchSeconds(budget.seconds, spec);
  const byBudget = Math.min(total / JOBS_IN_A_ROW, longestSeconds);
  const bySize = Math.min(forSize, total / 4);
  const byMethod = isSmall(spec) ? Math.min(ANNEAL_SECONDS[spec.goal], total / (spec.goal === "front" ? 3 : 1)) : 0;
  const wanted = Math.max(byBudget, bySize, Math.min(byMethod, longestSeconds), SHORTEST_JOB_SECONDS);
  const rampUp = Math.max(FIRST_JOB_SECONDS, forSize, elapsedSeconds / 2);
  return Math.min(wanted, LONGEST_JOB_SECONDS, rampUp);
}

/** Nothing when the budget has no room for another job. `jobs` counts the finished and the running ones. */
export function paceOf(study: Study, jobs: number, slots: number, longestSeconds?: number): Pace | undefined {
  const { budget, spec, elapsedSeconds } = study;
  const usual = usualJobSeconds(study, longestSeconds);
  if ("jobs" in budget) {
    if (jobs >= budget.jobs) return undefined;
    return { progress: jobs / budget.jobs, jobSeconds: usual, remainingSeconds: (budget.jobs - jobs) * usual };
  }
  const total = searchSeconds(budget.seconds, spec);
  const left = total - elapsedSeconds;
  if (isShort(study)) {
    if (left < QUICKEST_JOB_SECONDS && (jobs > 0 || isOverdue(study, jobs))) return undefined;
    const jobSeconds = Math.max(left / Math.max(1, Math.round(left / usual)) - HAND_OVER_SECONDS, QUICKEST_JOB_SECONDS);
    return {
      progress: Math.min(elapsedSeconds / total, 1),
      jobSeconds,
      remainingSeconds: Math.max(left, jobSeconds) * slots,
    };
  }
  if (left < Math.min(SHORTEST_JOB_SECONDS, 0.04 * total)) return undefined;
  const fill = total < FEW_JOBS.inARow * usual ? FEW_JOBS.fill : LAST_JOB_FILL;
  const jobSeconds = left < 1.5 * usual ? fill * left : usual;
  return { progress: elapsedSeconds / total, jobSeconds, remainingSeconds: left * slots };
}

/** The work that a method's recent jobs got through in a second. */
export class SpeedEstimate {
  private work = 0.1 * NOMINAL_SPEED;
  private seconds = 0.1;

  /** Before a method has run, the baseline's job tells whether the machine is slow. */
  calibrate(work: number, seconds: number): void {
    this.work = FIRST_JOB_SPEED * this.seconds * Math.min((work + STARTING_WORK) / seconds, NOMINAL_SPEED);
  }

  record(work: number, seconds: number): void {
    this.work = this.work / 2 + work;
    this.seconds = this.seconds / 2 + seconds;
  }

  /** Bounded, because a job may end early or have a fixed cost, and neither says how fast its search is. */
  get speed(): number {
    return clamp(this.work / this.seconds, 0.1 * NOMINAL_SPEED, 1.5 * NOMINAL_SPEED);
  }
}
