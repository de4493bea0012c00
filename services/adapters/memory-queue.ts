import { EventEmitter } from "node:events";
import type { Job } from "../../shared/study/records/records.ts";
import type { Delivery, Queue } from "../../shared/study/scheduling/queue.ts";

interface Entry {
  readonly job: Job;
  readonly recall: AbortController;
}

const keyOf = (job: Job) => `${job.serial} ${job.study}`;

/** The queue of a coordinator and a worker that share a process. */
export class MemoryQueue implements Queue {
  private readonly unconfirmed = new Map<string, Entry>();
  private readonly waiting: Entry[] = [];
  private readonly pullers = new Set<(entry: Entry) => void>();
  private readonly confirmations = new EventEmitter().setMaxListeners(0);
  private readonly threads: number;

  constructor(threads: number) {
    this.threads = threads;
  }

  async publish(job: Job): Promise<boolean> {
    if (this.unconfirmed.has(keyOf(job))) return false;
    const entry = { job, recall: new AbortController() };
    this.unconfirmed.set(keyOf(job), entry);
    this.offer(entry);
    return true;
  }

  async pull(signal: AbortSignal): Promise<Delivery | undefined> {
    if (signal.aborted) return undefined;
    const entry = this.waiting.shift() ?? (await this.nextEntry(signal));
    if (!entry) return undefined;
    return {
      job: entry.job,
      recalled: entry.recall.signal,
      retry: async () => this.offer(entry),
      confirm: async () => {
        this.unconfirmed.delete(keyOf(entry.job));
        this.confirmations.emit("confirmed", entry.job.study);
      },
    };
  }

  async recall(study: string): Promise<void> {
    for (const { job, recall } of this.unconfirmed.values()) if (job.study === study) recall.abort();
  }

  watch(study: string, onConfirmed: () => void): () => void {
    const listener = (confirmed: string) => confirmed === study && onConfirmed();
    this.confirmations.on("confirmed", listener);
    return () => this.confirmations.off("confirmed", listener);
  }

  async capacity(): Promise<number> {
    return this.threads;
  }

  private offer(entry: Entry): void {
    const [puller] = this.pullers;
    if (puller) puller(entry);
    else this.waiting.push(entry);
  }

  private nextEntry(signal: AbortSignal): Promise<Entry | undefined> {
    return new Promise((resolve) => {
      const giveUp = () => settle(undefined);
      const settle = (entry: Entry | undefined) => {
        this.pullers.delete(settle);
        signal.removeEventListener("abort", giveUp);
        resolve(entry);
      };
      this.pullers.add(settle);
      signal.addEventListener("abort", giveUp);
    });
  }
}
