import { fastify } from "fastify";
import { Counter } from "prom-client";
import { type ClusterAddresses, connectToCluster } from "../adapters/cluster.ts";
import { createLog } from "../adapters/log.ts";
import { JetStreamReceiver } from "../adapters/nats/job-receiver.ts";
import { addGauge, createRegistry, listen, probeRoutes } from "../adapters/probes.ts";
import { ThreadPool, type ThreadPoolOptions } from "../adapters/thread-pool.ts";
import { Worker, type WorkerDeps } from "./worker.ts";

export interface ClusterWorkerOptions extends ThreadPoolOptions {
  readonly cluster: ClusterAddresses;
  /** How long the running jobs may go on once it is told to stop. */
  readonly drainMs: number;
  readonly patienceMs: number;
  /** Where to answer probes, if anywhere. */
  readonly host: string;
  readonly port?: number;
}

function workerMetrics(threads: number) {
  const registry = createRegistry();
  const counter = (name: string, help: string) => {
    return new Counter({ name, help, labelNames: ["method", "state"], registers: [registry] });
  };
  const jobs = counter("axfront_jobs_total", "Jobs whose outcome this worker stored.");
  const seconds = counter("axfront_job_seconds_total", "Time spent in those jobs.");
  addGauge(registry, "axfront_threads", "Jobs that this worker can run at once.", () => threads);
  const onStored: WorkerDeps["onStored"] = ({ method }, outcome) => {
    jobs.inc({ method, state: outcome.state });
    seconds.inc({ method, state: outcome.state }, outcome.seconds);
  };
  return { registry, onStored };
}

/** Runs a cluster's jobs until it is told to stop, and then drains. */
export async function workForCluster(options: ClusterWorkerOptions, stopSignal: () => AbortSignal): Promise<void> {
  const { threads, drainMs, patienceMs, host, port } = options;
  const log = createLog("info");
  const cluster = await connectToCluster(options.cluster, log);
  const stop = stopSignal();
  const pool = new ThreadPool({ ...options, limitsWasm: true });
  const probes = fastify();
  try {
    const queue = await JetStreamReceiver.open(cluster.nats, threads, log);
    const { registry, onStored } = workerMetrics(threads);
    const onOutage = (reason?: string) => queue.reportOutage(reason);
    const { store } = cluster;
    const worker = new Worker({ store, queue, runner: pool.run, threads, log, patienceMs, onStored, onOutage });
    const stall = () => queue.obstacle ?? worker.storeOutage;
    addGauge(registry, "axfront_stalled", "1 while it cannot take or store jobs.", () => Number(stall() !== undefined));
    const obstacle = async () => {
      if (stop.aborted) return "it is draining";
      return stall() ?? cluster.outages().then((outages) => outages.queue ?? outages.store);
    };
    await probeRoutes(probes, { registry, obstacle });
    const url = port === undefined ? undefined : await listen(probes, { host, port });
    log.info({ threads, url }, "the worker has started");

    const cutShort = new AbortController();
    stop.addEventListener("abort", () => {
      log.info({}, `draining: running jobs have ${drainMs / 1000} s to finish`);
      queue.leave();
      setTimeout(() => cutShort.abort(), drainMs).unref();
    });
    await worker.work(stop, cutShort.signal);
  } finally {
    await Promise.all([probes.close(), pool.close(), cluster.close()]);
  }
}
