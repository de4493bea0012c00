import { LRUCache } from "lru-cache";
import { InputError, NotFoundError } from "../../shared/base/input-error.ts";
import { processName } from "../../shared/base/process-name.ts";
import type { Method, Point } from "../../shared/methods/method.ts";
import type { Sweep } from "../../shared/methods/voltage/settings.ts";
import { bestOf, type FrontQuery } from "../../shared/study/front/objectives.ts";
import type { AdHocJobOptions } from "../../shared/study/jobs/ad-hoc-job.ts";
import { type ExternalNetlists, importNetlists } from "../../shared/study/jobs/import.ts";
import type { Imported } from "../../shared/study/jobs/import-job.ts";
import { type MergeOptions, type MergeSummary, mergeStudies } from "../../shared/study/jobs/merge.ts";
import { type Budget, type JobResult, type Study, serialOf } from "../../shared/study/records/records.ts";
import {
  type Blobs,
  changeStudy,
  requiredBlob,
  requiredStudy,
  type Store,
  type StudyFilter,
} from "../../shared/study/records/store.ts";
import { usualJobSeconds } from "../../shared/study/scheduling/pace.ts";
import { searchPart } from "../../shared/study/scheduling/sweep-plan.ts";
import type { StudyService, StudyStatus, StudySummary, Submission } from "../../shared/study/service.ts";
import { checkMethods } from "../../shared/study/setup/method-choice.ts";
import { deviceMismatch } from "../../shared/voltage/device.ts";
import { StudyView } from "./study-view.ts";

const SILENCE_MS = 15_000;
const KEPT = { studies: 2000, points: 250_000 };

export interface StoredStudiesDeps extends Pick<AdHocJobOptions, "delegate"> {
  readonly store: Store;
  readonly methods: readonly Method[];
  /** A server runs the studies that it starts or resumes, whenever it is up. */
  readonly isServer?: boolean;
  /** Sees a running study to its end, or waits while something else does. */
  run(name: string): Promise<void>;
}

/** More of the same kind adds to the budget. The other kind counts from now. */
function extended({ budget, elapsedSeconds, tally }: Study, more: Budget): Budget {
  if ("jobs" in more) return { jobs: more.jobs + ("jobs" in budget ? budget.jobs : tally.jobs) };
  return { seconds: more.seconds + Math.max("seconds" in budget ? budget.seconds : 0, elapsedSeconds) };
}

function checkSweep(spec: Study["spec"], sweep?: Sweep): void {
  const mismatch = sweep?.device && deviceMismatch(sweep.device, spec.target.kind);
  if (mismatch) throw new InputError(mismatch);
}

/** The service over a store of any kind. It only reads and writes records: coordinators act on what they find there. */
export class StoredStudies implements StudyService {
  private readonly deps: StoredStudiesDeps;
  private readonly store: Store;
  private readonly views = new LRUCache<string, StudyView>({ max: KEPT.studies, maxSize: KEPT.points });

  constructor(deps: StoredStudiesDeps) {
    this.deps = deps;
    this.store = deps.store;
  }

  async submit({ name, elapsedSeconds = 0, ...fields }: Submission, blobs: Blobs): Promise<StudySummary> {
    checkMethods(fields.spec, this.deps.methods);
    checkSweep(fields.spec, fields.sweep);
    await this.store.addBlobs(blobs);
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
    const { sequence: failuresResetAt, tally } = (await this.read(name)).view.resultIndex;
    return changeStudy(this.store, name, (study) => {
      if (study.state === "finished" && !more) return undefined;
      const budget = more ? extended({ ...study, tally }, more) : study.budget;
      // All of the added time is the search's.
      const sweep = more && study.sweep ? { ...study.sweep, isWithinBudget: false } : study.sweep;
      return { ...this.restart(failuresResetAt), budget, sweep };
    });
  }

  async sweep(name: string, sweep: Sweep): Promise<StudySummary> {
    const { study: stored, view } = await this.read(name);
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

  merge(names: readonly string[], options: MergeOptions = {}): Promise<MergeSummary> {
    return mergeStudies(this.store, names, { ...options, worker: processName(), delegate: this.deps.delegate });
  }

  import(name: string, externals: ExternalNetlists, onNote?: (note: string) => void): Promise<Imported[]> {
    return importNetlists(this.store, name, externals, { onNote, worker: processName(), delegate: this.deps.delegate });
  }

  async summary(name: string): Promise<StudySummary> {
    return this.summaryOf(await requiredStudy(this.store, name));
  }

  async studies(filter?: Pick<StudyFilter, "circuit">): Promise<StudySummary[]> {
    return (await this.store.studies(filter)).map((study) => this.summaryOf(study));
  }

  async status(name: string): Promise<StudyStatus> {
    const { study, view } = await this.read(name);
    const { resultIndex } = view;
    const pendingJobs = (await this.store.unfinishedJobs(name)).length;
    const { baseline, maxDelay, score, tally } = resultIndex;
    const front = view.front({});
    const methods = [...resultIndex.methodStats.values()].map((account) => {
      return { ...account, front: front.filter((point) => point.method === account.method).length };
    });
    const best = bestOf(front, study.spec.minimize);
    const failures = [...resultIndex.failures];
    const { bound } = resultIndex.lossRecord;
    const jobLength = { seconds: usualJobSeconds(searchPart(study), bound.longestSeconds), ...bound };
    return {
      ...this.summaryOf(study),
      tally,
      baseline,
      best,
      maxDelay,
      score,
      pendingJobs,
      jobLength,
      methods,
      failures,
    };
  }

  /** A server answers many of these, so there a running study's front may be a moment old. */
  async front(name: string, query: FrontQuery = {}): Promise<Point[]> {
    return (await this.read(name, { mayBeRecent: this.deps.isServer })).view.front(query);
  }

  async point(name: string, id: string): Promise<Point> {
    await requiredStudy(this.store, name);
    const serial = serialOf(id);
    const result = serial === undefined ? undefined : await this.store.result(name, serial);
    const point = result?.outcome.points.find((candidate) => candidate.id === id);
    if (!point) throw new NotFoundError(`the study "${name}" has no point "${id}"; "axfront front" lists its points`);
    return point;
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

  private summaryOf(study: Study): StudySummary {
    if (study.state !== "running" || Date.now() - study.updatedAt <= SILENCE_MS) return study;
    return { ...study, state: study.isServed && this.deps.isServer ? "waiting" : "interrupted" };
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

  private async read(name: string, options?: { mayBeRecent?: boolean }): Promise<{ study: Study; view: StudyView }> {
    const study = await requiredStudy(this.store, name);
    const view = this.views.get(name) ?? new StudyView(this.store, study);
    if (!this.views.has(name)) this.views.set(name, view, { size: 1 });
    const { sequence } = view.resultIndex;
    await view.catchUp(study, options);
    if (view.resultIndex.sequence > sequence) {
      // The cache takes a new size only with a new entry.
      this.views.delete(name);
      this.views.set(name, view, { size: Math.min(1 + view.resultIndex.candidates.length, KEPT.points) });
    }
    return { study, view };
  }
}
