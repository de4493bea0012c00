import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import { shareOfPool } from "../../shared/study/scheduling/pool-share.ts";
import { type CoordinatorDeps, coordinate } from "./coordinator.ts";

/** How soon it finds a study that another coordinator took in. */
const SCAN_MS = 1000;
const RETRY_MS = 1000;
/** Each running study costs memory and polling. Beyond this many, or one a thread, the later ones wait. */
const STUDIES_AT_ONCE = 16;

export interface SupervisorDeps extends Omit<CoordinatorDeps, "pool"> {
  readonly log: Log;
  /** Jobs to keep waiting in the queue, as a part of the threads. */
  readonly backlog: number;
}

/** Coordinates every running study in a store, and divides the workers among them. */
export class Supervisor {
  private readonly deps: SupervisorDeps;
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

  /** Looks for new studies at once. */
  wake(): void {
    this.wakeUp.abort();
  }

  /** When `shutdown` fires it returns, and the studies stay running for the next coordinator. */
  async run(shutdown: AbortSignal): Promise<void> {
    shutdown.addEventListener("abort", () => this.wake());
    while (!shutdown.aborted) {
      this.wakeUp = new AbortController();
      await this.admit(shutdown).catch((error) => this.deps.log.warn({}, `cannot read the store: ${messageOf(error)}`));
      await sleep(SCAN_MS, undefined, { signal: this.wakeUp.signal }).catch(() => {});
    }
    await Promise.all(this.runs);
  }

  private async admit(shutdown: AbortSignal): Promise<void> {
    const room = Math.max(STUDIES_AT_ONCE, await this.deps.queue.capacity());
    for (const { name, isServed } of await this.deps.store.studies({ state: "running" })) {
      // A study that is not served belongs to a command that shares this store.
      if (!isServed || this.held.has(name) || this.held.size >= room || shutdown.aborted) continue;
      this.held.set(name, 0);
      const run = this.supervise(name, shutdown).finally(() => {
        this.held.delete(name);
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
        return shareOfPool({
          threads: await queue.capacity(),
          studies: this.held.size,
          heldByOthers,
          hasStarted,
          backlog,
        });
      },
    };
    try {
      await coordinate(name, { ...this.deps, pool }, shutdown);
    } catch (error) {
      log.warn({ study: name }, `the study is held up, and will be taken up again: ${messageOf(error)}`);
      await sleep(RETRY_MS);
    }
  }
}
