import { setTimeout as sleep } from "node:timers/promises";
import type { Method } from "../../shared/methods/method.ts";
import type { Job, Study } from "../../shared/study/records/records.ts";
import { changeStudy, requiredStudy, resultsAfter, type Store } from "../../shared/study/records/store.ts";
import { searchSeconds } from "../../shared/study/scheduling/pace.ts";
import type { PoolShare } from "../../shared/study/scheduling/pool-share.ts";
import { type JobSender, UnsendableJobError } from "../../shared/study/scheduling/queue.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";

/** How soon it notices, without a hint from the queue, that a job has finished or the study was stopped. */
const TICK_MS = 200;
/** The same in a server, whose store is costlier to ask, until a study's time is nearly up. */
const SLOW_TICK_MS = 1000;
/** With many jobs out it lets a few finish, since reading several costs little more than reading one. */
const GATHER_MS = { perJob: 0.2, most: 40 };
const SAVE_MS = 1000;
const REPUBLISH_MS = 5000;
/** How long it waits for recalled jobs to be stored. Later ones still count: only the tally misses them. */
const RECALL_MS = 3000;

export interface CoordinatorDeps {
  readonly store: Store;
  readonly queue: JobSender;
  readonly methods: readonly Method[];
  /** For a study that shares the workers. By default it has them all. */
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
  const study = await requiredStudy(deps.store, name);
  if (study.state === "running") await new Coordinator(study, deps).run(shutdown);
}

function isNearlyOver({ budget, spec, elapsedSeconds }: Study): boolean {
  return "seconds" in budget && 1000 * (searchSeconds(budget.seconds, spec) - elapsedSeconds) < 2 * SLOW_TICK_MS;
}

class Coordinator {
  private readonly deps: CoordinatorDeps;
  private readonly name: string;
  private readonly scheduler: Scheduler;
  private clock: { readonly seconds: number; readonly sinceMs: number; readonly rate: number };
  private savedMs = Number.NEGATIVE_INFINITY;
  private republishedMs = Number.NEGATIVE_INFINITY;
  private tickMs = TICK_MS;
  private hasStarted = false;
  private isHinted = false;
  private wake = () => {};

  constructor(study: Study, deps: CoordinatorDeps) {
    this.deps = deps;
    this.name = study.name;
    this.scheduler = new Scheduler(study, deps.methods);
    this.clock = { seconds: study.elapsedSeconds, sinceMs: performance.now(), rate: deps.pool ? 0 : 1 };
  }

  async run(shutdown?: AbortSignal): Promise<void> {
    const unwatch = this.deps.queue.watch(this.name, () => {
      this.isHinted = true;
      this.wake();
    });
    try {
      while (!shutdown?.aborted && (await this.step())) await this.waitForTick(this.tickMs);
    } finally {
      unwatch();
    }
  }

  /** Says whether the study goes on. */
  private async step(): Promise<boolean> {
    const stored = await requiredStudy(this.deps.store, this.name);
    if (performance.now() - this.republishedMs > REPUBLISH_MS) await this.republish();
    else await this.readResults();
    const study = { ...stored, elapsedSeconds: Math.max(stored.elapsedSeconds, this.elapsedSeconds) };
    if (study.state === "running") {
      const jobs = this.scheduler.newJobs(study, await this.claimSlots());
      this.deps.pool?.hold(this.scheduler.pending.length);
      await this.publish(jobs);
      const ending = this.scheduler.ending(study);
      if (!ending) {
        this.tickMs = this.deps.pool && !isNearlyOver(study) ? SLOW_TICK_MS : TICK_MS;
        if (performance.now() - this.savedMs > SAVE_MS) await this.save();
        return true;
      }
      await this.recall();
      // A budget that was extended meanwhile is not spent, nor a new sweep done.
      const isSameBudget = (now: Study) =>
        JSON.stringify([now.budget, now.sweep]) === JSON.stringify([study.budget, study.sweep]);
      const saved = await this.save((now) => (now.state === "running" && isSameBudget(now) ? ending : {}));
      return saved.state === "running";
    }
    await this.recall();
    await this.save();
    return false;
  }

  private get elapsedSeconds(): number {
    const { seconds, sinceMs, rate } = this.clock;
    return seconds + (rate * (performance.now() - sinceMs)) / 1000;
  }

  private async claimSlots(): Promise<number> {
    if (!this.deps.pool) return Math.max(1, await this.deps.queue.capacity());
    const { slots, clockRate } = await this.deps.pool.share(this.hasStarted);
    this.clock = { seconds: this.elapsedSeconds, sinceMs: performance.now(), rate: clockRate };
    return slots;
  }

  private async readResults(): Promise<void> {
    const expected = this.scheduler.pending.length;
    for await (const result of resultsAfter(this.deps.store, this.name, this.scheduler.resultIndex.sequence)) {
      this.scheduler.observe(result);
    }
    this.hasStarted ||= this.scheduler.pending.length < expected;
  }

  /** Learns of jobs from before a restart or from another coordinator, and replaces any that the queue has lost. */
  private async republish(): Promise<void> {
    // Unfinished jobs are read first: one that finishes between the two reads is then in both, and never in neither.
    for (const job of await this.deps.store.unfinishedJobs(this.name)) this.scheduler.expect(job);
    await this.readResults();
    await Promise.all(this.scheduler.pending.map((job) => this.send(job)));
    this.republishedMs = performance.now();
  }

  private async publish(jobs: readonly Job[]): Promise<void> {
    const publishOne = async (job: Job) => {
      if (await this.deps.store.addJob(job)) await this.send(job);
      else this.republishedMs = Number.NEGATIVE_INFINITY;
    };
    await Promise.all(jobs.map(publishOne));
  }

  private async send(job: Job): Promise<void> {
    await this.deps.queue.publish(job).catch((error: unknown) => {
      if (!(error instanceof UnsendableJobError)) throw error;
      const unrun = { points: [], seconds: 0, worker: "", finishedAt: Date.now() };
      return this.deps.store.finishJob(job, { ...unrun, state: "failed", reason: error.message }, new Map());
    });
  }

  private async recall(): Promise<void> {
    if (this.scheduler.pending.length === 0) return;
    await this.deps.queue.recall(this.name);
    const giveUpMs = performance.now() + RECALL_MS;
    while (this.scheduler.pending.length > 0 && performance.now() < giveUpMs) {
      await this.waitForTick();
      await this.readResults();
    }
  }

  private save(further: (study: Study) => Partial<Study> = () => ({})): Promise<Study> {
    this.savedMs = performance.now();
    return changeStudy(this.deps.store, this.name, (study) => ({
      elapsedSeconds: Math.max(study.elapsedSeconds, this.elapsedSeconds),
      updatedAt: Date.now(),
      tally: this.scheduler.resultIndex.tally,
      ...further(study),
    }));
  }

  /** Always lets timers and signals run, however fast the jobs come. */
  private async waitForTick(tickMs = TICK_MS): Promise<void> {
    const gatherMs = Math.floor(Math.min(GATHER_MS.perJob * this.scheduler.pending.length, GATHER_MS.most));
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
