import { z } from "zod";
import type { Point } from "../methods/method.ts";
import { type Sweep, sweepSchema } from "../methods/voltage/settings.ts";
import type { FrontQuery } from "./front/objectives.ts";
import type { ExternalNetlists } from "./jobs/import.ts";
import type { Imported } from "./jobs/import-job.ts";
import type { MergeOptions, MergeSummary } from "./jobs/merge.ts";
import type { StudyFindings } from "./records/findings.ts";
import type { UnreadableStudy } from "./records/record-text.ts";
import {
  type Budget,
  budgetSchema,
  type JobResult,
  type Study,
  specSchema,
  studyNameSchema,
  studyNoteSchema,
} from "./records/records.ts";
import type { Blobs, BlobTotals, StudyFilter } from "./records/store.ts";
import type { JobBound } from "./scheduling/job-length.ts";
import type { Failure, MethodStats } from "./scheduling/result-index.ts";

export const submissionSchema = z.object({
  /** By default the circuit's name and a number. */
  name: studyNameSchema.optional(),
  spec: specSchema,
  budget: budgetSchema,
  /** What reading the circuit has already taken of the time. */
  elapsedSeconds: z.number().nonnegative().optional(),
  out: z.string().optional(),
  sweep: sweepSchema.optional(),
});
export type Submission = z.infer<typeof submissionSchema>;

export interface StudySummary extends Omit<Study, "state"> {
  /** A running study that no coordinator attends to is `waiting` for its turn on a server, and else `interrupted`. */
  readonly state: Study["state"] | "waiting" | "interrupted";
  /** Why a server's running study makes no progress. Its time stands still meanwhile. */
  readonly stall?: string;
}

export interface StudyStatus extends StudySummary {
  readonly baseline?: Point;
  /** The best exact circuit, against which savings are stated. Absent from a server of an earlier release. */
  readonly exact?: Point;
  /** The point of least cost within the limits. */
  readonly best?: Point;
  /** In the target's unit. */
  readonly maxDelay?: number;
  readonly score: number;
  readonly pendingJobs: number;
  /** How long jobs are planned to be, and the bound that the loss of workers sets. */
  readonly jobLength: JobBound & { readonly seconds: number };
  /** `front` counts the method's points that are on the front now. */
  readonly methods: readonly (MethodStats & { readonly front: number })[];
  readonly failures: readonly Failure[];
  /** Absent from a server of an earlier release. */
  readonly findings?: StudyFindings;
}

export interface FrontListeners {
  /** Told what a filter or an objective on a metric rests on, where that is less than a guarantee. */
  onCaution?(caution: string): void;
  /** Told how many points are left, while a local service measures some. */
  onMeasuring?(left: number): void;
}

/** What a user may change of a study. An empty note removes it. */
export const studyEditSchema = z.strictObject({ name: studyNameSchema.optional(), note: studyNoteSchema.optional() });
export type StudyEdit = z.infer<typeof studyEditSchema>;

/** All that commands can do with studies, here or on a server. Arguments and results are JSON, or bytes. */
export interface StudyService {
  /** Stores a new study, as running. `blobs` holds the spec's parts. */
  submit(submission: Submission, blobs: Blobs): Promise<StudySummary>;
  /** Resolves when the study is no longer running. A local service does the work meanwhile. */
  run(name: string): Promise<void>;
  /** Marks the study as running again, with `more` added to its budget. */
  resume(name: string, more?: Budget): Promise<StudySummary>;
  /** Marks the study as running, with a voltage sweep to follow whatever search is left. */
  sweep(name: string, sweep: Sweep): Promise<StudySummary>;
  /** Both stop the running jobs and keep all points. A paused study is expected to go on; either can be resumed. */
  pause(name: string): Promise<StudySummary>;
  cancel(name: string): Promise<StudySummary>;
  /** A running study keeps its name. */
  edit(name: string, changes: StudyEdit): Promise<StudySummary>;
  /** Resolves when the merged points are stored. */
  merge(names: readonly string[], options?: MergeOptions): Promise<MergeSummary>;
  /** Maps and certifies outside netlists as the study's own, and resolves when they are stored. */
  import(name: string, externals: ExternalNetlists, onNote?: (note: string) => void): Promise<Imported[]>;
  /** Of studies that are not running. Unless `collect` is false, it then removes the blobs that nothing names. */
  delete(names: readonly string[], options?: { readonly collect?: boolean }): Promise<BlobTotals>;
  /** Removes the netlists that these studies no longer need, and all blobs that nothing names. */
  compact(names: readonly string[]): Promise<BlobTotals>;

  /** The readable ones. */
  studies(
    filter?: Pick<StudyFilter, "circuit">,
    onUnreadable?: (study: UnreadableStudy) => void,
  ): Promise<StudySummary[]>;
  /** The study's record alone, without reading its results. */
  summary(name: string): Promise<StudySummary>;
  status(name: string): Promise<StudyStatus>;
  front(name: string, query?: FrontQuery, listeners?: FrontListeners): Promise<Point[]>;
  point(name: string, id: string): Promise<Point>;
  /** Finished jobs with all their points, dominated ones too, in the order in which they finished. */
  results(name: string, after: number, limit: number): Promise<JobResult[]>;
  /** A point's netlist or a part of a spec. */
  blob(hash: string): Promise<Uint8Array>;

  close(): Promise<void>;
}
