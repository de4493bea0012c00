import { methods } from "../../shared/methods/registry.ts";
import { waitForEnd } from "../../shared/study/follow.ts";
import type { StudyService } from "../../shared/study/service.ts";
import type { ClusterAddresses } from "../adapters/cluster.ts";
import { createLog } from "../adapters/log.ts";
import { addGauge, createRegistry, listen } from "../adapters/probes.ts";
import type { ThreadPoolOptions } from "../adapters/thread-pool.ts";
import { runOnWorkers } from "./ad-hoc-job.ts";
import { openCluster, openEmbedded } from "./backends.ts";
import { checkExposure } from "./http/access.ts";
import { type ApiOptions, createServer } from "./http/server.ts";
import { StoredStudies } from "./stored-studies.ts";
import { Supervisor } from "./supervisor.ts";

const LAST_ANSWERS_MS = 10_000;

export interface ServeOptions extends ApiOptions, ThreadPoolOptions {
  readonly host: string;
  readonly port: number;
  /** Without it, the store is the file `store`, and the jobs run on this process's threads. */
  readonly cluster?: ClusterAddresses;
  readonly store: string;
  readonly leaseMs: number;
  readonly backlog: number;
  onListening(url: string): void;
}

/** The coordinator and its API, until it is told to stop. Running studies go on when a server next starts. */
export async function serve(options: ServeOptions, stopSignal: () => AbortSignal): Promise<void> {
  checkExposure(options.host, options.token);
  const log = createLog("info");
  const { cluster, leaseMs, backlog } = options;
  const backend = cluster ? await openCluster(cluster, leaseMs, log) : openEmbedded(options.store, options, log);
  // Not before: while it waits for its servers, a signal should end it at once.
  const stop = stopSignal();
  try {
    const { store, queue, obstacle } = backend;
    const supervisor = new Supervisor({ store, queue, methods, log, backlog });
    const service: StudyService = new StoredStudies({
      store,
      methods,
      isServer: true,
      delegate: (job) => runOnWorkers(job, store, queue, stop),
      run: (name) => waitForEnd(service, name),
    });
    const registry = createRegistry();
    addGauge(registry, "axfront_studies_running", "Studies being coordinated.", () => supervisor.activeStudies);
    addGauge(registry, "axfront_jobs_pending", "Jobs that are queued or running.", () => supervisor.pendingJobs);
    addGauge(registry, "axfront_worker_threads", "Threads of all the workers.", () => queue.capacity());
    const onChange = () => supervisor.wake();
    const app = await createServer({ service, store, log, registry, obstacle, onChange }, options);
    try {
      options.onListening(await listen(app, options));
      await supervisor.run(stop);
    } finally {
      setTimeout(() => app.server.closeAllConnections(), LAST_ANSWERS_MS).unref();
      await app.close();
    }
  } finally {
    await backend.close();
  }
}
