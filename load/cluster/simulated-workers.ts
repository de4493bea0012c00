// A process of real workers, each with its own two connections, whose jobs only wait and then make up their results.
// It prints a line of JSON for each outcome that the store has acknowledged.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { connectToCluster } from "../../services/adapters/cluster.ts";
import { createLog } from "../../services/adapters/log.ts";
import { JetStreamReceiver } from "../../services/adapters/nats/job-receiver.ts";
import { Worker, type WorkerDeps } from "../../services/worker/worker.ts";
import type { Runner } from "../../shared/study/jobs/task.ts";
import { simulateJob } from "./simulated-jobs.ts";

const option = (value: number | string) => ({ type: "string", default: `${value}` }) as const;
const { values } = parseArgs({
  options: {
    nats: option(""),
    mongodb: option(""),
    workers: option(1),
    threads: option(1),
    /** Milliseconds for a unit of work: at 1, jobs take as long as planned. */
    pace: option(1),
    "patience-ms": option(300_000),
  },
});

const runner: Runner = async ({ spec, job }, onOutput, signal) => {
  await sleep(job.work * Number(values.pace) * (0.8 + 0.4 * Math.random()), undefined, { signal });
  const { report, outputs } = simulateJob(spec, job);
  for (const output of outputs) onOutput(output);
  return report;
};

const onStored: WorkerDeps["onStored"] = ({ study, studyCreatedAt, serial }, { finishedAt }) =>
  console.log(JSON.stringify({ study, studyCreatedAt, serial, finishedAt }));

const log = createLog("warn");
const [threads, patienceMs] = [Number(values.threads), Number(values["patience-ms"])];
for (let index = 0; index < Number(values.workers); index++) {
  const { nats, store } = await connectToCluster({ nats: { url: values.nats }, mongodb: values.mongodb }, log);
  const queue = await JetStreamReceiver.open(nats, threads, log);
  const onOutage = (reason?: string) => queue.reportOutage(reason);
  const deps = { name: `${process.pid}-${index}`, store, queue, runner, threads, log, patienceMs, onStored, onOutage };
  void new Worker(deps).work(new AbortController().signal);
}
