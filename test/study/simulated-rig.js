// The real coordinator, worker and planners in one process, on jobs whose results are made up.
import { onTestFinished } from "vitest";
import { simulateJob } from "../../load/cluster/simulated-jobs.ts";
import { MemoryQueue } from "../../services/adapters/memory-queue.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { coordinate } from "../../services/coordinator/coordinator.ts";
import { StoredStudies } from "../../services/coordinator/stored-studies.ts";
import { Worker } from "../../services/worker/worker.ts";
import { methods as registry } from "../../shared/methods/registry.ts";
import { sampleBlobs, sampleSpec } from "./samples.js";

/** Every planner that there is, also those that the default portfolio leaves out. */
export const methods = registry.map((method) => ({ ...method, share: () => 1, unsupportedReason: undefined }));

/** `change` may alter each point, or throw to fail its job. */
export function simulatedRig({ store = new SqliteStore(":memory:"), threads = 8, change = (point) => point } = {}) {
  const queue = new MemoryQueue(threads);
  const runner = async ({ spec, job }, onOutput) => {
    const { report, outputs } = simulateJob(spec, job);
    for (const output of outputs) onOutput({ ...output, point: output.point && change(output.point) });
    return report;
  };
  const drain = new AbortController();
  const working = new Worker({ store, queue, runner, threads, log: { debug() {}, warn() {} } }).work(drain.signal);
  onTestFinished(() => drain.abort() ?? working);
  const run = (name, more) => coordinate(name, { store, queue, methods, ...more });
  const service = new StoredStudies({ store, methods, run });
  const submit = (name, jobs, spec) => service.submit({ name, spec: sampleSpec(spec), budget: { jobs } }, sampleBlobs);
  const explore = (name, jobs, spec) => submit(name, jobs, spec).then(() => run(name));
  return { store, queue, service, run, submit, explore };
}
