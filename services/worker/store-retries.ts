import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../../shared/base/log.ts";
import { messageOf } from "../../shared/base/message.ts";
import { outageOf } from "../../shared/base/unavailable-error.ts";
import { RecordError } from "../../shared/study/records/record-text.ts";

const RETRY_DELAY_MS = 1000;

export interface RetryOptions {
  readonly cutShort: AbortSignal;
  /** After this long `onOverdue` is called, and an error that is no outage is thrown. */
  readonly patienceMs: number;
  onOverdue(): Promise<void>;
}

/** Sits out outages of the store, of any length, for all of a worker's threads. */
export class StoreRetries {
  private readonly reasons = new Map<object, string>();
  private readonly log: Log;
  private readonly onOutage: ((reason: string | undefined) => void) | undefined;

  constructor(log: Log, onOutage?: (reason: string | undefined) => void) {
    this.log = log;
    this.onOutage = onOutage;
  }

  /** Why a thread is waiting for the store, if one is. */
  get outage(): string | undefined {
    return this.reasons.values().next().value;
  }

  /** `ms` times the try that succeeded. */
  async run<Value>(use: () => Promise<Value>, { cutShort, patienceMs, onOverdue }: RetryOptions) {
    const overdueMs = performance.now() + patienceMs;
    try {
      for (; ; await sleep(RETRY_DELAY_MS)) {
        const startedAt = performance.now();
        try {
          return { value: await use(), ms: performance.now() - startedAt };
        } catch (error) {
          const outage = outageOf(error);
          const isOverdue = performance.now() > overdueMs;
          if (cutShort.aborted || error instanceof RecordError || (isOverdue && outage === undefined)) throw error;
          if (this.outage === undefined) this.log.warn({}, `waiting for the store: ${messageOf(error)}`);
          this.note(use, outage ?? "the store fails; the worker's log says how");
          if (isOverdue) await onOverdue();
        }
      }
    } finally {
      this.note(use, undefined);
    }
  }

  private note(waiter: object, reason: string | undefined): void {
    const before = this.outage;
    if (reason === undefined) this.reasons.delete(waiter);
    else this.reasons.set(waiter, reason);
    if (this.outage !== before) this.onOutage?.(this.outage);
  }
}
