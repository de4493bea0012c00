import type { Json, Point } from "../../methods/method.ts";
import { type Findings, mergeFindings } from "../records/findings.ts";
import type { Job, Outcome, StudySpec } from "../records/records.ts";
import type { Blobs } from "../records/store.ts";

/** A job with all that it reads, ready to be sent to a thread. */
export interface Task {
  readonly spec: StudySpec;
  readonly job: Job;
  readonly blobs: Blobs;
  /** From a runner that can ask a job to stop. */
  readonly stopFlag?: Int32Array;
}

export function inputOf({ blobs }: Task, hash: string): Uint8Array {
  const bytes = blobs.get(hash);
  if (!bytes) throw new Error(`the job read ${hash}, which is not among its inputs`);
  return bytes;
}

/** Something to store: a point with its netlist, bytes that a method keeps, or findings. */
export interface JobOutput {
  readonly hash?: string;
  readonly bytes?: Uint8Array;
  readonly findings?: Findings;
  readonly point?: Point;
  /** What its certificates took. */
  readonly certifySeconds?: number;
}

/** A job's outputs as its outcome and the store take them. */
export function gatherOutputs(outputs: readonly JobOutput[]): Pick<Outcome, "points" | "findings"> & { blobs: Blobs } {
  const findings = outputs.flatMap((output) => output.findings ?? []);
  return {
    points: outputs.flatMap(({ point }) => point ?? []),
    ...(findings.length > 0 && { findings: findings.reduce(mergeFindings) }),
    blobs: new Map(outputs.flatMap(({ hash, bytes }) => (hash && bytes ? [[hash, bytes]] : []))),
  };
}

/**
 * Resolves to the job's report, or rejects when the job fails or `end` fires. Either way it has handed over all outputs
 * by then, so a job that is cut short loses none of its points.
 */
export type Runner = (task: Task, onOutput: (output: JobOutput) => void, end: AbortSignal) => Promise<Json>;
