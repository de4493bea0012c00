import { methods } from "../../shared/methods/registry.ts";
import { waitForEnd } from "../../shared/study/follow.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import type { ClusterAddresses } from "../adapters/cluster.ts";
import { createLog } from "../adapters/log.ts";
import { addGauge, createRegistry, listen } from "../adapters/probes.ts";
import type { ThreadPoolOptions } from "../adapters/thread-pool.ts";
import { limitEachWasmMemory } from "../adapters/wasm-limit.ts";
import { runOnWorkers } from "./ad-hoc-job.ts";
import { openCluster, openEmbedded } from "./backends.ts";
import { checkExposure } from "./http/access.ts";
import { FileThread } from "./http/file-thread.ts";
import { type ApiOptions, createServer } from "./http/server.ts";
import { StoredStudies } from "./stored-studies.ts";
import { Supervisor } from "./supervisor.ts";

const LAST_ANSWERS_MS = 10_000;
const UPLOAD_WASM_MB = 2048;

export interface ServeOptions extends ApiOptions, ThreadPoolOptions {
  readonly host: string;
  readonly port: number;
  /** Without it, the store is the file `store`, and the jobs run on this process's threads. */
  readonly cluster?: ClusterAddresses;
  readonly store: string;
  readonly leaseMs: number;
  readonly natsReplicas?: number;
  readonly backlog: number;
  onListening(url: string): void;
}

function metricsOf(supervisor: Supervisor, queue: JobSender) {
  const registry = createRegistry();
  const gauge = addGauge.bind(undefined, registry);
  gauge("axfront_studies_running", "Studies being coordinated.", () => supervisor.activeStudies);
  gauge("axfront_studies_stalled", "Those of them that cannot go on.", () => supervisor.stalledStudies);
  gauge("axfront_studies_unreadable", "Running studies whose record is damaged.", () => supervisor.unreadable.size);
  gauge("axfront_stalled", "1 while the store or the queue fails.", () => Number(supervisor.obstacle !== undefined));
  gauge("axfront_jobs_pending", "Jobs that are queued or running.", () => supervisor.pendingJobs);
  gauge("axfront_worker_threads", "Threads of all the workers.", () => queue.capacity());
  return registry;
}

/** The coordinator and its API, until it is told to stop. Running studies go on when a server next starts. */
export async function serve(options: ServeOptions, stopSignal: () => AbortSignal): Promise<void> {
  checkExposure(options.host, options.token);
  const log = createLog("info");
  const { cluster, leaseMs, natsReplicas: replicas, backlog } = options;
  // A cluster's coordinator runs no jobs, but Yosys reads its uploads.
  if (cluster) limitEachWasmMemory(UPLOAD_WASM_MB);
  const backend = cluster
    ? await openCluster(cluster, { leaseMs, replicas }, log)
    : openEmbedded(options.store, options, log);
  // Not before: while it waits for its servers, a signal should end it at once.
  const stop = stopSignal();
  const measuring = new FileThread("measure");
  try {
    const { store, queue } = backend;
    const supervisor = new Supervisor({ ...backend, methods, log, backlog });
    const service: StoredStudies = new StoredStudies({
      store,
      methods,
      isServer: true,
      live: supervisor.live,
      measurer: (task) => measuring.run(task),
      storeOutage: backend.storeOutage,
      stallOf: (name) => supervisor.stallOf(name),
      delegate: (job) => runOnWorkers(job, store, queue, stop),
      run: (name) => waitForEnd(service, name),
    });
    const registry = metricsOf(supervisor, queue);
    const obstacle = () => backend.probe().then(() => supervisor.obstacle);
    const onChange = () => supervisor.wake();
    const app = await createServer(
      { service, reader: service.reader, store, log, registry, obstacle, onChange },
      options,
    );
    try {
      options.onListening(await listen(app, options));
      await supervisor.run(stop);
    } finally {
      setTimeout(() => app.server.closeAllConnections(), LAST_ANSWERS_MS).unref();
      await app.close();
    }
  } finally {
    await measuring.close();
    await backend.close();
  }
}
