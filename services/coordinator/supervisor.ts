import { setTimeout as sleep } from "node:timers/promises";
import { NotFoundError } from "../../shared/base/input-error.ts";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import { outageOf } from "../../shared/base/unavailable-error.ts";
import { UnreadableStudyError } from "../../shared/study/records/record-text.ts";
import { shareOfPool } from "../../shared/study/scheduling/pool-share.ts";
import type { Backend } from "./backends.ts";
import { type CoordinatorDeps, coordinate } from "./coordinator.ts";
import type { LiveStudies } from "./live-study.ts";

/** How soon it finds a study that another coordinator took in. */
const SCAN_MS = 1000;
/** How long it waits to take a study up again: after an outage, and after a fault that is likely to come back. */
const RETRY_MS = { outage: 1000, fault: 10_000 };
/** Each running study costs memory and polling. Beyond this many, or one a thread, the later ones wait. */
const STUDIES_AT_ONCE = 16;

export interface SupervisorDeps
  extends Omit<CoordinatorDeps, "pool" | "live">,
    Pick<Backend, "obstacle" | "workerObstacle"> {
  readonly log: Log;
  /** Jobs to keep waiting in the queue, as a part of the threads. */
  readonly backlog: number;
}

/** Coordinates every running study in a store, and divides the workers among them. */
export class Supervisor {
  readonly live: LiveStudies = new Map();
  /** The running studies that the last scan could not read. */
  unreadable = new Set<string>();
  private readonly deps: SupervisorDeps;
  /** What ended a study's coordinator, until the next one starts. */
  private readonly failures = new Map<string, unknown>();
  private scanFailure: unknown;
  private threads = 0;
  /** The number of unfinished jobs of each study that it coordinates. */
  private readonly held = new Map<string, number>();
  private readonly runs = new Set<Promise<void>>();
  private wakeUp = new AbortController();

  constructor(deps: SupervisorDeps) {
    this.deps = deps;
  }

  get activeStudies(): number {
    return this.held.size;
  }

  get pendingJobs(): number {
    return [...this.held.values()].reduce((sum, jobs) => sum + jobs, 0);
  }

  get stalledStudies(): number {
    return [...this.held.keys()].filter((name) => this.stallOf(name) !== undefined).length;
  }

  /** The outage of a store or a queue that holds up the studies, if there is one. */
  get obstacle(): string | undefined {
    const failures = [this.scanFailure, ...[...this.held.keys()].map((name) => this.failureOf(name))];
    return this.deps.obstacle() ?? failures.map(outageOf).find((reason) => reason !== undefined);
  }

  /** Why a running study makes no progress, if that is not just its turn to wait. */
  stallOf(name: string): string | undefined {
    const failure = this.failureOf(name) ?? this.scanFailure;
    const reason = this.deps.obstacle() ?? outageOf(failure);
    if (reason !== undefined) return reason;
    if (failure !== undefined) return "its coordinator fails; the server's log says how";
    if (this.threads > 0) return undefined;
    const ofWorker = this.deps.workerObstacle();
    return ofWorker === undefined ? "no worker is connected" : `no worker takes jobs: ${ofWorker}`;
  }

  /** Looks for new studies at once. */
  wake(): void {
    this.wakeUp.abort();
  }

  /** When `shutdown` fires it returns, and the studies stay running for the next coordinator. */
  async run(shutdown: AbortSignal): Promise<void> {
    shutdown.addEventListener("abort", () => this.wake());
    while (!shutdown.aborted) {
      this.wakeUp = new AbortController();
      const failure = await this.admit(shutdown).catch((error: unknown) => error);
      if (failure && !this.scanFailure) this.deps.log.warn({}, `cannot read the store: ${messageOf(failure)}`);
      this.scanFailure = failure;
      await sleep(SCAN_MS, undefined, { signal: this.wakeUp.signal }).catch(() => {});
    }
    await Promise.all(this.runs);
  }

  private failureOf(name: string): unknown {
    return this.failures.get(name) ?? this.live.get(name)?.failure;
  }

  private async admit(shutdown: AbortSignal): Promise<void> {
    const { store, queue, log } = this.deps;
    this.threads = await queue.capacity();
    const room = Math.max(STUDIES_AT_ONCE, this.threads);
    const unreadable = new Set<string>();
    const studies = await store.studies({ state: "running" }, ({ name, reason }) => {
      if (!this.unreadable.has(name)) log.warn({ study: name }, reason);
      unreadable.add(name);
    });
    this.unreadable = unreadable;
    for (const { name, isServed } of studies) {
      // A study that is not served belongs to a command that shares this store.
      if (!isServed || this.held.has(name) || this.held.size >= room || shutdown.aborted) continue;
      this.held.set(name, 0);
      const run = this.supervise(name, shutdown).finally(() => {
        this.held.delete(name);
        this.failures.delete(name);
        this.runs.delete(run);
        this.wake();
      });
      this.runs.add(run);
    }
  }

  /** After a failure the study is still running, so the next scan starts afresh from the store. */
  private async supervise(name: string, shutdown: AbortSignal): Promise<void> {
    const { queue, backlog, log } = this.deps;
    const pool: CoordinatorDeps["pool"] = {
      hold: (jobs) => this.held.set(name, jobs),
      share: async (hasStarted) => {
        const heldByOthers = this.pendingJobs - (this.held.get(name) ?? 0);
        this.threads = await queue.capacity();
        const share = shareOfPool({
          threads: this.threads,
          studies: this.held.size,
          heldByOthers,
          hasStarted,
          backlog,
        });
        return this.deps.obstacle() === undefined ? share : { ...share, clockRate: 0 };
      },
    };
    try {
      await coordinate(name, { ...this.deps, pool, live: this.live }, shutdown);
    } catch (error) {
      // It was deleted, or the next scan reports it as unreadable.
      if (error instanceof NotFoundError || error instanceof UnreadableStudyError) return;
      log.warn({ study: name }, `the study is stalled, and will be taken up again: ${messageOf(error)}`);
      this.failures.set(name, error);
      const delayMs = outageOf(error) === undefined ? RETRY_MS.fault : RETRY_MS.outage;
      await sleep(delayMs, undefined, { signal: shutdown }).catch(() => {});
    }
  }
}
