import { setTimeout as sleep } from "node:timers/promises";
import { InputError, NotFoundError } from "../../shared/base/input-error.ts";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import type { Method } from "../../shared/methods/method.ts";
import type { JobResult, Study } from "../../shared/study/records/records.ts";
import { catchUp, loadSnapshot } from "../../shared/study/records/snapshots.ts";
import { changeStudy, requiredStudy, resultsAfter, type Store } from "../../shared/study/records/store.ts";
import { searchSeconds } from "../../shared/study/scheduling/pace.ts";
import type { PoolShare } from "../../shared/study/scheduling/pool-share.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import type { ResultIndex } from "../../shared/study/scheduling/result-index.ts";
import { type Scheduler, schedulerKind } from "../../shared/study/scheduling/scheduler.ts";
import { HISTORY, type StudyHistory } from "../../shared/study/view/history.ts";
import { BATCH_SIZE, Dispatcher } from "./dispatcher.ts";
import type { LiveStudies, LiveStudy } from "./live-study.ts";
import { type SnapshotSources, SnapshotWriter } from "./snapshot-writer.ts";
import { StudyClock } from "./study-clock.ts";

/** How soon it notices, without a hint from the queue, that a job has finished or the study was stopped. */
const TICK_MS = 200;
/** The same in a server, whose store is costlier to ask, until a study's time is nearly up. */
const SLOW_TICK_MS = 1000;
/** With many jobs out it lets a few finish, since reading several costs little more than reading one. */
const GATHER_MS = { perJob: 0.2, most: 40 };
const SAVE_MS = 1000;
const RETRY_MS = 1000;
/** How long it waits for recalled jobs to be stored. Later ones still count: only the tally misses them. */
const RECALL_MS = 3000;

export interface CoordinatorDeps {
  readonly store: Store;
  readonly queue: JobSender;
  readonly methods: readonly Method[];
  readonly log?: Log;
  /** It lists its study here while it runs. */
  readonly live?: LiveStudies;
  /** For a study of a server, which shares the workers and sits out failures of the store and the queue. */
  readonly pool?: {
    share(hasStarted: boolean): Promise<PoolShare>;
    /** Told, after each round of planning, how many of the study's jobs are unfinished. */
    hold(jobs: number): void;
  };
}

/**
 * Runs a study until it ends or its record says that it should stop. It may be called again after any failure, and
 * by two processes at once: all that it knows is in the store. When `shutdown` fires it returns and changes nothing, so
 * the jobs go on and another coordinator can take over.
 */
export async function coordinate(name: string, deps: CoordinatorDeps, shutdown?: AbortSignal): Promise<void> {
  const { store, methods, pool } = deps;
  const study = await requiredStudy(store, name);
  if (study.state !== "running") return;
  const kind = schedulerKind(methods);
  const scheduler = (await loadSnapshot(store, study, kind)) ?? kind.create(study);
  const history = pool && ((await loadSnapshot(store, study, HISTORY)) ?? HISTORY.create(study));
  await new Coordinator({ study, scheduler, history }, deps, shutdown).run();
}

function isNearlyOver({ budget, spec, elapsedSeconds }: Study): boolean {
  return "seconds" in budget && 1000 * (searchSeconds(budget.seconds, spec) - elapsedSeconds) < 2 * SLOW_TICK_MS;
}

class Coordinator implements LiveStudy {
  study: Study;
  readonly history: StudyHistory | undefined;
  readonly firstRead: Promise<void>;
  isCaughtUp = false;
  failure: unknown;
  private readonly deps: CoordinatorDeps;
  private readonly shutdown: AbortSignal | undefined;
  private readonly scheduler: Scheduler;
  private readonly dispatcher: Dispatcher;
  private readonly snapshots: SnapshotWriter;
  private readonly clock: StudyClock;
  private savedMs = Number.NEGATIVE_INFINITY;
  private tickMs = TICK_MS;
  private hasStarted = false;
  private isHinted = false;
  /** A result was recorded only in part, so the scheduler has to be made again. */
  private isInconsistent = false;
  private wake = () => {};
  private endFirstRead = () => {};

  constructor(sources: SnapshotSources, deps: CoordinatorDeps, shutdown?: AbortSignal) {
    const { study, scheduler, history } = sources;
    this.study = study;
    this.scheduler = scheduler;
    this.history = history;
    this.deps = deps;
    this.shutdown = shutdown;
    this.dispatcher = new Dispatcher(study.name, scheduler, deps);
    this.snapshots = new SnapshotWriter(sources, deps.store, deps.log);
    this.clock = deps.pool
      ? new StudyClock(study.elapsedSeconds, 0, 2 * SLOW_TICK_MS)
      : new StudyClock(study.elapsedSeconds, 1, Number.POSITIVE_INFINITY);
    this.firstRead = new Promise((resolve) => {
      this.endFirstRead = resolve;
    });
  }

  get resultIndex(): ResultIndex {
    return this.scheduler.resultIndex;
  }

  get pendingJobs(): number {
    return this.scheduler.pending.size;
  }

  async run(): Promise<void> {
    const { queue, live } = this.deps;
    const { name } = this.study;
    const unwatch = queue.watch(name, () => {
      this.isHinted = true;
      this.wake();
    });
    live?.set(name, this);
    try {
      while (!this.shutdown?.aborted && (await this.round().catch((error) => this.sitOut(error))));
      if (this.failure === undefined) await this.snapshots.flush();
    } finally {
      unwatch();
      this.endFirstRead();
      if (live?.get(name) === this) live.delete(name);
    }
  }

  /** Says whether the study goes on. */
  private async round(): Promise<boolean> {
    this.study = this.checked(await requiredStudy(this.deps.store, this.study.name));
    await this.dispatcher.adopt();
    await this.readResults();
    if (this.shutdown?.aborted) return false;
    if (!this.isCaughtUp) this.finishFirstRead();
    const study = { ...this.study, elapsedSeconds: Math.max(this.study.elapsedSeconds, this.clock.advance()) };
    if (study.state !== "running") return this.stop();

    // Reading and planning each get a turn of the event loop.
    await new Promise(setImmediate);
    const jobs = this.scheduler.newJobs(study, await this.claimSlots(), BATCH_SIZE);
    this.deps.pool?.hold(this.pendingJobs);
    await this.dispatcher.dispatch(jobs);
    const ending = this.scheduler.ending(study);
    // A budget that was extended meanwhile is not spent, nor a new sweep done.
    const isSameBudget = (now: Study) =>
      JSON.stringify([now.budget, now.sweep]) === JSON.stringify([study.budget, study.sweep]);
    if (ending) return this.stop((now) => (now.state === "running" && isSameBudget(now) ? ending : {}));

    if (performance.now() - this.savedMs > SAVE_MS) await this.save();
    this.failure = undefined;
    this.snapshots.writeIfDue();
    this.tickMs = this.deps.pool && !isNearlyOver(study) ? SLOW_TICK_MS : TICK_MS;
    await (jobs.length === BATCH_SIZE ? new Promise(setImmediate) : this.waitForTick(this.tickMs));
    return true;
  }

  /** Keeps what it has read and planned, and tries the round again. */
  private async sitOut(error: unknown): Promise<boolean> {
    if (!this.deps.pool || this.isInconsistent || error instanceof InputError) throw error;
    if (this.failure === undefined || messageOf(this.failure) !== messageOf(error)) {
      this.deps.log?.warn({ study: this.study.name }, `the study is stalled: ${messageOf(error)}`);
    }
    this.failure = error;
    this.clock.stop();
    this.endFirstRead();
    await sleep(RETRY_MS);
    return true;
  }

  /** Recalls the jobs and saves the study. Says whether it was resumed meanwhile. */
  private async stop(further?: (study: Study) => Partial<Study>): Promise<boolean> {
    if (this.pendingJobs > 0) await this.deps.queue.recall(this.study.name);
    const giveUpMs = performance.now() + RECALL_MS;
    while (this.pendingJobs > 0 && performance.now() < giveUpMs) {
      await this.waitForTick();
      await this.readResults();
    }
    // Whoever sees that the study has ended will want its results at once.
    if (further) await this.snapshots.flush();
    const { state } = await this.save(further);
    this.failure = undefined;
    return state === "running";
  }

  private checked(study: Study): Study {
    if (study.createdAt !== this.study.createdAt) throw new NotFoundError(`the study "${study.name}" was deleted`);
    return study;
  }

  private async claimSlots(): Promise<number> {
    if (!this.deps.pool) return Math.max(1, await this.deps.queue.capacity());
    const { slots, clockRate } = await this.deps.pool.share(this.hasStarted);
    this.clock.advance(this.failure === undefined ? clockRate : 0);
    return slots;
  }

  private async readResults(): Promise<void> {
    const expected = this.pendingJobs;
    for await (const result of resultsAfter(this.deps.store, this.study.name, this.scheduler.sequence)) {
      if (this.shutdown?.aborted) return;
      this.record(result);
    }
    this.hasStarted ||= this.pendingJobs < expected;
  }

  private record(result: JobResult): void {
    this.isInconsistent = true;
    if (this.history?.sequence === this.scheduler.sequence) this.history.record(result);
    this.scheduler.record(result);
    this.dispatcher.forget(result.job.serial);
    this.isInconsistent = false;
  }

  private finishFirstRead(): void {
    this.isCaughtUp = true;
    this.endFirstRead();
    // Its snapshot may be older than the scheduler's. If this fails, the dashboard does it.
    if (this.history && this.history.sequence < this.scheduler.sequence) {
      const signal = this.shutdown;
      const source: Pick<Store, "results"> = {
        results: async (...page) => (signal?.aborted ? [] : this.deps.store.results(...page)),
      };
      catchUp(source, this.study.name, this.history).catch(() => {});
    }
  }

  private async save(further: (study: Study) => Partial<Study> = () => ({})): Promise<Study> {
    this.study = await changeStudy(this.deps.store, this.study.name, (study) => ({
      elapsedSeconds: Math.max(this.checked(study).elapsedSeconds, this.clock.advance()),
      updatedAt: Date.now(),
      tally: this.resultIndex.tally,
      ...further(study),
    }));
    this.savedMs = performance.now();
    return this.study;
  }

  /** Always lets timers and signals run, however fast the jobs come. */
  private async waitForTick(tickMs = TICK_MS): Promise<void> {
    const gatherMs = Math.floor(Math.min(GATHER_MS.perJob * this.pendingJobs, GATHER_MS.most));
    if (gatherMs > 0) await sleep(gatherMs);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, tickMs);
      this.wake = () => {
        clearTimeout(timer);
        setImmediate(resolve);
      };
      if (this.isHinted) this.wake();
    });
    this.isHinted = false;
  }
}
