// The two sets of store and queue that a server can stand on.
import type { Logger } from "pino";
import type { Store } from "../../shared/study/records/store.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import { type ClusterAddresses, connectToCluster } from "../adapters/cluster.ts";
import { MemoryQueue } from "../adapters/memory-queue.ts";
import { JetStreamSender } from "../adapters/nats/job-sender.ts";
import { SqliteStore } from "../adapters/sqlite-store.ts";
import { ThreadPool, type ThreadPoolOptions } from "../adapters/thread-pool.ts";
import { Worker } from "../worker/worker.ts";

export interface Backend {
  readonly store: Store;
  readonly queue: JobSender;
  obstacle(): Promise<string | undefined>;
  close(): Promise<void>;
}

/** A file, and a worker in this process. On closing, the running jobs are cut short and keep their points. */
export function openEmbedded(path: string, options: ThreadPoolOptions, log: Logger): Backend {
  const { threads } = options;
  const store = new SqliteStore(path);
  const queue = new MemoryQueue(threads);
  const pool = new ThreadPool(options);
  const stop = new AbortController();
  const working = new Worker({ store, queue, runner: pool.run, threads, log }).work(stop.signal, stop.signal);
  return {
    store,
    queue,
    obstacle: async () => undefined,
    async close() {
      stop.abort();
      await working;
      await pool.close();
      await store.close();
    },
  };
}

export async function openCluster(addresses: ClusterAddresses, leaseMs: number, log: Logger): Promise<Backend> {
  const cluster = await connectToCluster(addresses, log);
  try {
    return { ...cluster, queue: await JetStreamSender.open(cluster.nats, leaseMs) };
  } catch (error) {
    await cluster.close();
    throw error;
  }
}
