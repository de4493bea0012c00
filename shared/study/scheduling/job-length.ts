// A job's outcome is a checkpoint: a worker that vanishes takes with it only the job that it was running. Short jobs
// lose little that way but pay for many hand-overs.
import { checkpointInterval } from "../../planning/interval.ts";
import type { Outcome } from "../records/records.ts";

/** Counted as if seen without a loss, since one loss in a study's first seconds says little of the rate. */
const PRIOR_SECONDS = 600;
/** What is left of the record after a further hour of jobs, so that the bound lifts when the losses end. */
const MEMORY_PER_HOUR = 0.9;

export interface JobBound {
  /** The mean of the jobs' `handOverSeconds`. */
  readonly handOverSeconds: number;
  /** Deliveries that were lost with their worker. */
  readonly losses: number;
  /** These two are absent until there is a loss. Both count a thread's time in jobs. */
  readonly secondsPerLoss?: number;
  readonly longestSeconds?: number;
}

/** The longest job that is worth its risk, from a study's outcomes. */
export class LossRecord {
  private jobs = 0;
  private handOverSeconds = 0;
  private losses = 0;
  private recentLosses = 0;
  private recentSeconds = 0;

  record({ state, seconds, handOverSeconds, losses = 0 }: Outcome): void {
    // A job that failed may have been the cause of its losses.
    if (handOverSeconds === undefined || state === "failed") return;
    this.jobs++;
    this.handOverSeconds += handOverSeconds;
    this.losses += losses;
    const kept = MEMORY_PER_HOUR ** (seconds / 3600);
    this.recentLosses = kept * this.recentLosses + losses;
    this.recentSeconds = kept * this.recentSeconds + seconds;
  }

  get bound(): JobBound {
    const { losses } = this;
    const handOverSeconds = this.handOverSeconds / Math.max(1, this.jobs);
    const secondsPerLoss = (PRIOR_SECONDS + this.recentSeconds) / this.recentLosses;
    if (!Number.isFinite(secondsPerLoss)) return { handOverSeconds, losses };
    return {
      handOverSeconds,
      losses,
      secondsPerLoss,
      longestSeconds: checkpointInterval(handOverSeconds, secondsPerLoss),
    };
  }
}
