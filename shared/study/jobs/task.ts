import type { Json, Point } from "../../methods/method.ts";
import type { Job, StudySpec } from "../records/records.ts";
import type { Blobs } from "../records/store.ts";

/** A job with all that it reads, ready to be sent to a thread. */
export interface Task {
  readonly spec: StudySpec;
  readonly job: Job;
  readonly blobs: Blobs;
}

/** Something to store: a point with its netlist, or bytes that a method keeps. */
export interface JobOutput {
  readonly hash: string;
  readonly bytes: Uint8Array;
  readonly point?: Point;
  /** What its certificates took. */
  readonly certifySeconds?: number;
}

/**
 * Resolves to the job's report, or rejects when the job fails or `end` fires. Either way it has handed over all outputs
 * by then, so a job that is cut short loses none of its points.
 */
export type Runner = (task: Task, onOutput: (output: JobOutput) => void, end: AbortSignal) => Promise<Json>;
