import type { Job } from "../records/records.ts";

export interface Delivery {
  readonly job: Job;
  /** From 1. A queue with leases counts a further one each time a worker vanishes with the job. */
  readonly attempt?: number;
  /** Fires when the job's study no longer wants it. */
  readonly recalled: AbortSignal;
  /** Its outcome is in the store. */
  confirm(): Promise<void>;
  /** This worker cannot go on with it: deliver it again. That counts as no attempt. */
  retry(): Promise<void>;
}

/**
 * Carries jobs to workers. It may lose a job or deliver one twice: the store is the truth, and coordinators publish
 * unfinished jobs again. A delivery stays with its worker until it is confirmed or retried, so a backend with leases
 * renews them itself. test/study/queue-contract.js holds a backend to this.
 */
export interface Queue {
  /** Publishing a job that is still waiting or running adds nothing. Says whether it was added. */
  publish(job: Job): Promise<boolean>;
  /** Waits for one job. Resolves to nothing once `signal` fires. */
  pull(signal: AbortSignal): Promise<Delivery | undefined>;
  /** Asks the workers to cut short the study's jobs. */
  recall(study: string): Promise<void>;
  /** Calls back when one of the study's jobs is confirmed; only a hint to look in the store. Returns its undoing. */
  watch(study: string, onConfirmed: () => void): () => void;
  /** How many jobs all the workers together can run at once. */
  capacity(): Promise<number>;
}

/** The two ends, for a backend whose coordinators and workers are apart. */
export type JobReceiver = Pick<Queue, "pull">;
export type JobSender = Omit<Queue, "pull">;

/** From `publish`, for a job that the queue could never carry. */
export class UnsendableJobError extends Error {}
