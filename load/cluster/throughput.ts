// npm run bench:throughput: how many jobs a second the real coordinator, NATS and MongoDB get through. Each simulated
// worker is the real one, with its own two connections, but in place of a search it waits and replays a real job's result.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import type { LocalCluster } from "../../infra/local/cluster.ts";
import { connectToCluster } from "../../services/adapters/cluster.ts";
import { createLog } from "../../services/adapters/log.ts";
import { JetStreamReceiver } from "../../services/adapters/nats/job-receiver.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { printFields } from "../../services/cli/output.ts";
import { Worker } from "../../services/worker/worker.ts";
import { contentHash } from "../../shared/base/hash.ts";
import type { Runner } from "../../shared/study/jobs/task.ts";
import { pointId } from "../../shared/study/records/records.ts";
import { cpuMeter, MUL8_LIMIT, printCpu, studyOf, verdict, withCluster } from "./measure.ts";

const WARM_UP_MS = 10_000;

const option = (value: number) => ({ type: "string", default: `${value}` }) as const;
const { values } = parseArgs({
  options: { workers: option(200), threads: option(1), seconds: option(60), "job-ms": option(250), points: option(2) },
});

/** Runs one real job, and returns a runner that gives its report again, with new netlists near its best point. */
async function recordedRunner(cluster: LocalCluster, service: RemoteStudies, name: string): Promise<Runner> {
  const worker = await cluster.add(["worker", "--threads=1"]);
  await service.run(name);
  await worker.process.stop();
  const [, { outcome }] = await service.results(name, 0, 2);
  const model = outcome.points[outcome.points.length - 1];
  const netlist = await service.blob(model.netlist);
  return async ({ job }, onOutput) => {
    await sleep(Number(values["job-ms"]) * (0.5 + Math.random()));
    for (let offer = 1; offer <= Number(values.points); offer++) {
      const bytes = Buffer.concat([netlist, randomBytes(8)]);
      const hash = contentHash(bytes);
      const part = Math.random();
      const figures = { area: Math.round(model.area * (2 - part + 0.2 * Math.random())), error: part * model.error };
      onOutput({ hash, bytes, point: { ...model, ...figures, id: pointId(job.serial, offer), netlist: hash } });
    }
    return outcome.report ?? null;
  };
}

await withCluster(async (cluster) => {
  const coordinator = await cluster.add(["serve"]);
  const service = new RemoteStudies(coordinator);
  const { submission, blobs } = await studyOf("gen:mul8", {
    limit: MUL8_LIMIT,
    budget: { jobs: 1 },
    methods: ["anneal"],
  });
  const { name } = await service.submit(submission, blobs);
  const runner = await recordedRunner(cluster, service, name);

  const stop = new AbortController();
  const log = createLog("warn");
  const working: Promise<void>[] = [];
  const threads = Number(values.threads);
  let stored = 0;
  for (let index = 0; index < Number(values.workers); index++) {
    const { nats, store, close } = await connectToCluster({ nats: cluster.nats, mongodb: cluster.mongodb.url }, log);
    const queue = await JetStreamReceiver.open(nats, threads, log);
    const worker = new Worker({ name: `${index}`, store, queue, runner, threads, log, onStored: () => stored++ });
    working.push(worker.work(stop.signal).finally(close));
  }
  await service.resume(name, { seconds: 86_400 });
  await sleep(WARM_UP_MS + Number(values["job-ms"]));

  const servers = { coordinator: coordinator.process, MongoDB: cluster.mongodb.process, NATS: cluster.nats.process };
  const cpu = cpuMeter({ ...servers, workers: process });
  const before = { stored, ms: performance.now() };
  await sleep(1000 * Number(values.seconds));
  const jobs = stored - before.stored;
  const rate = (1000 * jobs) / (performance.now() - before.ms);
  printFields({
    workers: values.workers,
    "threads of each": threads,
    "points a job": values.points,
    jobs,
    "jobs a second": Math.round(rate),
  });
  printCpu(cpu(), jobs, "job");
  stop.abort();
  await Promise.all(working);
  const { tally, failures } = await service.status(name);
  verdict("every job is stored once", tally.jobs === stored + 1 && failures.length === 0);
  verdict("300 jobs a second", rate >= 300);
});
