import { checked } from "../../shared/base/checked.ts";
import { InputError, NotFoundError } from "../../shared/base/input-error.ts";
import { processName } from "../../shared/base/process-name.ts";
import type { Method, Point } from "../../shared/methods/method.ts";
import type { Sweep } from "../../shared/methods/voltage/settings.ts";
import type { FrontQuery } from "../../shared/study/front/objectives.ts";
import type { AdHocJobOptions } from "../../shared/study/jobs/ad-hoc-job.ts";
import type { ExternalNetlists } from "../../shared/study/jobs/import.ts";
import type { Imported } from "../../shared/study/jobs/import-job.ts";
import type { MergeOptions, MergeSummary } from "../../shared/study/jobs/merge.ts";
import { needsReview } from "../../shared/study/jobs/review-job.ts";
import { type UnreadableStudy, UnreadableStudyError } from "../../shared/study/records/record-text.ts";
import { type Budget, budgetSchema, type JobResult, type Study, serialOf } from "../../shared/study/records/records.ts";
import { isUnderWay } from "../../shared/study/records/state.ts";
import {
  type Blobs,
  type BlobTotals,
  changeStudy,
  requiredBlob,
  requiredBlobs,
  requiredStudy,
  type Store,
  type StudyFilter,
  writeWithBlobs,
} from "../../shared/study/records/store.ts";
import {
  type FrontListeners,
  type StudyEdit,
  type StudyService,
  type StudyStatus,
  type StudySummary,
  type Submission,
  studyEditSchema,
} from "../../shared/study/service.ts";
import { checkMethods } from "../../shared/study/setup/method-choice.ts";
import { collectGarbage } from "../../shared/study/storage/collect-garbage.ts";
import { compactStudy } from "../../shared/study/storage/compact.ts";
import { deviceMismatch } from "../../shared/voltage/device.ts";
import { StudyReader, type StudyReaderDeps } from "./study-reader.ts";

export interface StoredStudiesDeps extends Pick<AdHocJobOptions, "delegate">, StudyReaderDeps {
  /** By default the registry's, which only the commands that need them load. */
  readonly methods?: readonly Method[];
  /** Sees a running study to its end, or waits while something else does. */
  run(name: string): Promise<void>;
}

/** More of the same kind adds to the budget. The other kind counts from now. */
function extended({ budget, elapsedSeconds, tally }: Study, more: Budget): Budget {
  const sum =
    "jobs" in more
      ? { jobs: more.jobs + Math.max("jobs" in budget ? budget.jobs : 0, tally.jobs) }
      : { seconds: more.seconds + Math.max("seconds" in budget ? budget.seconds : 0, elapsedSeconds) };
  if (budgetSchema.safeParse(sum).success) return sum;
  throw new InputError("with what the study has already, that budget is too large to count; add less");
}

function checkSweep(spec: Study["spec"], sweep?: Sweep): void {
  const mismatch = sweep?.device && deviceMismatch(sweep.device, spec.target.kind);
  if (mismatch) throw new InputError(mismatch);
}

/** The service over a store of any kind. It only reads and writes records: coordinators act on what they find there. */
export class StoredStudies implements StudyService {
  readonly reader: StudyReader;
  private readonly deps: StoredStudiesDeps;
  private readonly store: Store;

  constructor(deps: StoredStudiesDeps) {
    this.deps = deps;
    this.store = deps.store;
    this.reader = new StudyReader(deps);
  }

  async submit(submission: Submission, blobs: Blobs): Promise<StudySummary> {
    const { spec, sweep } = submission;
    checkMethods(spec, await this.methods());
    checkSweep(spec, sweep);
    const parts = await requiredBlobs(this.store, Object.values(spec.parts), blobs);
    return writeWithBlobs(this.store, new Map([...blobs, ...parts]), () => this.add(submission));
  }

  private async add({ name, elapsedSeconds = 0, ...fields }: Submission): Promise<Study> {
    const times = { elapsedSeconds, createdAt: Date.now(), updatedAt: Date.now() };
    const stem =
      fields.spec.circuit.name
        .replace(/[^\w.-]+/g, "_")
        .replace(/^[-.]/, "_")
        .slice(0, 60) || "study";
    for (let number = 1; ; number++) {
      const start = { name: name ?? `${stem}-${number}`, revision: 0, tally: { jobs: 0, points: 0 } };
      const study: Study = { ...start, state: "running", isServed: this.deps.isServer, ...fields, ...times };
      if (await this.store.addStudy(study)) return study;
      if (name !== undefined)
        throw new InputError(`there is already a study named "${name}": resume it, or choose another name`);
    }
  }

  run(name: string): Promise<void> {
    return this.deps.run(name);
  }

  async resume(name: string, more?: Budget): Promise<StudySummary> {
    const { sequence: failuresResetAt, tally, unreviewed } = (await this.reader.read(name)).view.resultIndex;
    return changeStudy(this.store, name, (study) => {
      if (study.state === "finished" && !more && unreviewed.length === 0) return undefined;
      const budget = more ? extended({ ...study, tally }, more) : study.budget;
      // All of the added time is the search's.
      const sweep = more && study.sweep ? { ...study.sweep, isWithinBudget: false } : study.sweep;
      return { ...this.restart(failuresResetAt), budget, sweep };
    });
  }

  async sweep(name: string, sweep: Sweep): Promise<StudySummary> {
    const { study: stored, view } = await this.reader.read(name);
    const { resultIndex } = view;
    checkSweep(stored.spec, sweep);
    return changeStudy(this.store, name, (study) => {
      if (study.state === "paused") throw new InputError(`the study "${name}" is paused: resume or cancel it first`);
      // A search that has ended must not start again on what it left of its budget.
      const isSpent = "jobs" in study.budget && resultIndex.jobs >= study.budget.jobs;
      const budget =
        study.state === "running" || isSpent ? study.budget : { seconds: Math.max(study.elapsedSeconds, 1e-3) };
      return { ...this.restart(resultIndex.sequence), budget, sweep };
    });
  }

  pause(name: string): Promise<StudySummary> {
    return changeStudy(this.store, name, ({ state }) => (state === "running" ? { state: "paused" } : undefined));
  }

  cancel(name: string): Promise<StudySummary> {
    return changeStudy(this.store, name, ({ state }) => {
      return state === "running" || state === "paused" ? { state: "cancelled" } : undefined;
    });
  }

  async edit(name: string, changes: StudyEdit): Promise<StudySummary> {
    const { name: newName = name, note } = checked(studyEditSchema, changes);
    if (newName !== name && !(await this.store.renameStudy(await this.stoppedStudy(name), newName))) {
      const isTaken = await this.store.study(newName).then(Boolean, () => true);
      throw new InputError(
        isTaken ? `there is already a study named "${newName}"` : `the study "${name}" changed meanwhile; try again`,
      );
    }
    const noted = () => (note === undefined ? undefined : { note: note.trim() || undefined });
    return this.reader.summaryOf(await changeStudy(this.store, newName, noted));
  }

  async merge(names: readonly string[], options: MergeOptions = {}): Promise<MergeSummary> {
    const { mergeStudies } = await import("../../shared/study/jobs/merge.ts");
    return mergeStudies(this.store, names, { ...options, worker: processName(), delegate: this.deps.delegate });
  }

  async import(name: string, externals: ExternalNetlists, onNote?: (note: string) => void): Promise<Imported[]> {
    const { importNetlists } = await import("../../shared/study/jobs/import.ts");
    return importNetlists(this.store, name, externals, { onNote, worker: processName(), delegate: this.deps.delegate });
  }

  async delete(names: readonly string[], { collect = true } = {}): Promise<BlobTotals> {
    for (const name of names) {
      await this.stoppedStudy(name).catch((error) => {
        if (!(error instanceof UnreadableStudyError)) throw error;
      });
    }
    for (const name of names) await this.store.deleteStudy(name);
    return collect ? this.collect() : { blobs: 0, bytes: 0 };
  }

  async compact(names: readonly string[]): Promise<BlobTotals> {
    const studies = await Promise.all(names.map((name) => this.stoppedStudy(name)));
    for (const study of studies) await compactStudy(this.store, study, await this.methods());
    return this.collect();
  }

  summary(name: string): Promise<StudySummary> {
    return this.reader.summary(name);
  }

  studies(filter?: Pick<StudyFilter, "circuit">, onUnreadable?: (study: UnreadableStudy) => void) {
    return this.reader.studies(filter, onUnreadable);
  }

  status(name: string): Promise<StudyStatus> {
    return this.reader.status(name);
  }

  front(name: string, query: FrontQuery = {}, listeners?: FrontListeners): Promise<Point[]> {
    return this.reader.front(name, query, listeners);
  }

  async point(name: string, id: string): Promise<Point> {
    await requiredStudy(this.store, name);
    const serial = serialOf(id);
    const result = serial === undefined ? undefined : await this.store.result(name, serial);
    const stored = result?.outcome.points.find((candidate) => candidate.id === id);
    if (!stored) throw new NotFoundError(`the study "${name}" has no point "${id}"; "axfront front" lists its points`);
    const [point] = await this.reader.measured(name, [stored]);
    if (!needsReview(point)) return point;
    const refuted = (await this.reader.read(name)).view.resultIndex.reviews.refuted.get(id);
    return refuted ? { ...point, refuted } : point;
  }

  async results(name: string, after: number, limit: number): Promise<JobResult[]> {
    await requiredStudy(this.store, name);
    return this.store.results(name, after, limit);
  }

  blob(hash: string): Promise<Uint8Array> {
    return requiredBlob(this.store, hash);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  private async methods(): Promise<readonly Method[]> {
    return this.deps.methods ?? (await import("../../shared/methods/registry.ts")).methods;
  }

  private async stoppedStudy(name: string): Promise<Study> {
    const study = await requiredStudy(this.store, name);
    if (!isUnderWay(this.reader.summaryOf(study))) return study;
    throw new InputError(`the study "${name}" is running; "axfront cancel" stops it`);
  }

  private async collect(): Promise<BlobTotals> {
    const removed = await collectGarbage(this.store);
    // Shrinking would stop a server, and hold up the commands that are running studies.
    if (!this.deps.isServer && !(await this.studies()).some(isUnderWay)) await this.store.shrink?.();
    return removed;
  }

  private restart(failuresResetAt: number): Partial<Study> {
    return {
      state: "running",
      reason: undefined,
      forgiven: failuresResetAt,
      isServed: this.deps.isServer,
      updatedAt: Date.now(),
    };
  }
}
