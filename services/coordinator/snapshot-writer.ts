import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import type { Study } from "../../shared/study/records/records.ts";
import { SNAPSHOT_MIN_RESULTS, saveSnapshot } from "../../shared/study/records/snapshots.ts";
import type { Store } from "../../shared/study/records/store.ts";
import { RESULT_INDEX } from "../../shared/study/scheduling/result-index.ts";
import { SCHEDULER_SNAPSHOT, type Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { HISTORY, type StudyHistory } from "../../shared/study/view/history.ts";

/** A snapshot is due after this many results, which take under a second to replay, or else after this long. */
export const SNAPSHOT_DUE = { results: 5000, ms: 300_000 };

export interface SnapshotSources {
  readonly study: Study;
  readonly scheduler: Scheduler;
  readonly history?: StudyHistory;
}

export async function writeSnapshots(store: Store, { study, scheduler, history }: SnapshotSources): Promise<void> {
  // The round that asked for them has had its turn of the event loop.
  await new Promise(setImmediate);
  await saveSnapshot(store, study, RESULT_INDEX.name, scheduler.resultIndex);
  if (history?.sequence) await saveSnapshot(store, study, HISTORY.name, history);
  await saveSnapshot(store, study, SCHEDULER_SNAPSHOT, scheduler);
}

/** Writes a running study's snapshots beside its coordinator's rounds. A failure costs only a longer replay. */
export class SnapshotWriter {
  private readonly sources: SnapshotSources;
  private readonly store: Store;
  private readonly log: Log | undefined;
  private last: { readonly sequence: number; readonly ms: number };
  private writing: Promise<void> | undefined;

  constructor(sources: SnapshotSources, store: Store, log?: Log) {
    this.sources = sources;
    this.store = store;
    this.log = log;
    this.last = { sequence: sources.scheduler.sequence, ms: performance.now() };
  }

  writeIfDue(): void {
    if (this.unsaved >= SNAPSHOT_DUE.results || performance.now() - this.last.ms > SNAPSHOT_DUE.ms) this.start();
  }

  /** For a coordinator that is leaving. */
  async flush(): Promise<void> {
    await this.writing;
    this.start();
    await this.writing;
  }

  private get unsaved(): number {
    return this.sources.scheduler.sequence - this.last.sequence;
  }

  private start(): void {
    if (this.writing || this.unsaved < SNAPSHOT_MIN_RESULTS) return;
    const { study, scheduler } = this.sources;
    this.last = { sequence: scheduler.sequence, ms: performance.now() };
    this.writing = writeSnapshots(this.store, this.sources)
      .catch((error) => this.log?.warn({ study: study.name }, `a snapshot was not written: ${messageOf(error)}`))
      .finally(() => {
        this.writing = undefined;
      });
  }
}
