// The two sets of store and queue that a server can stand on.
import type { Logger } from "pino";
import type { Store } from "../../shared/study/records/store.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import { type ClusterAddresses, connectToCluster } from "../adapters/cluster.ts";
import { MemoryQueue } from "../adapters/memory-queue.ts";
import { JetStreamSender } from "../adapters/nats/job-sender.ts";
import type { StreamOptions } from "../adapters/nats/stream-monitor.ts";
import { SqliteStore } from "../adapters/sqlite-store.ts";
import { ThreadPool, type ThreadPoolOptions } from "../adapters/thread-pool.ts";
import { Worker } from "../worker/worker.ts";

const PROBE_MS = 1000;

/** The three reasons are as last seen, and cost nothing to ask for. */
export interface Backend {
  readonly store: Store;
  readonly queue: JobSender;
  /** Asks the servers now. */
  probe(): Promise<void>;
  /** Why the store cannot be read. */
  storeOutage(): string | undefined;
  /** Why no study can go on. */
  obstacle(): string | undefined;
  /** Why a worker takes no jobs. */
  workerObstacle(): string | undefined;
  close(): Promise<void>;
}

/** A file, and a worker in this process. On closing, the running jobs are cut short and keep their points. */
export function openEmbedded(path: string, options: ThreadPoolOptions, log: Logger): Backend {
  const { threads } = options;
  const store = new SqliteStore(path);
  const queue = new MemoryQueue(threads);
  const pool = new ThreadPool({ ...options, limitsWasm: true });
  const stop = new AbortController();
  const worker = new Worker({ store, queue, runner: pool.run, threads, log });
  const working = worker.work(stop.signal, stop.signal);
  return {
    store,
    queue,
    probe: async () => {},
    storeOutage: () => undefined,
    obstacle: () => worker.storeOutage,
    workerObstacle: () => undefined,
    async close() {
      stop.abort();
      await working;
      await pool.close();
      await store.close();
    },
  };
}

export async function openCluster(addresses: ClusterAddresses, stream: StreamOptions, log: Logger): Promise<Backend> {
  const cluster = await connectToCluster(addresses, log);
  const queue = await JetStreamSender.open(cluster.nats, stream.leaseMs, stream.replicas).catch(async (error) => {
    await cluster.close();
    throw error;
  });
  let outages: Awaited<ReturnType<typeof cluster.outages>> = {};
  const probe = async () => {
    outages = await cluster.outages();
  };
  const timer = setInterval(probe, PROBE_MS);
  return {
    store: cluster.store,
    queue,
    probe,
    storeOutage: () => outages.store,
    obstacle: () => outages.queue ?? outages.store ?? queue.obstacle,
    workerObstacle: () => queue.workerObstacle,
    close() {
      clearInterval(timer);
      return cluster.close();
    },
  };
}
