// npm run bench:throughput: the real coordinator, NATS and MongoDB, feeding simulated workers with the jobs of a default
// study that is under way. It measures the filling of the pool, and then what a job costs each process.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { LocalProcess } from "../../infra/local/process.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { printFields } from "../../services/cli/output.ts";
import { builtFile } from "../../shared/base/built-file.ts";
import { cpuMeter, gaugeOf, MUL8_LIMIT, NIGHT, printCpu, studyOf, until, verdict, withCluster } from "./measure.ts";

const option = (value: number) => ({ type: "string", default: `${value}` }) as const;
const { values } = parseArgs({
  options: { workers: option(125), threads: option(8), seconds: option(40), pace: option(1), "warm-up": option(20) },
});
const threads = Number(values.workers) * Number(values.threads);

async function longestPause(process: LocalProcess): Promise<{ wallMs: number; cpuMs: number }> {
  process.log = "";
  process.signal("SIGUSR2");
  return JSON.parse(await until(() => /longest pause (.*)\n/.exec(process.log)?.[1]));
}

const pauseText = ({ wallMs, cpuMs }: { wallMs: number; cpuMs: number }) =>
  `${Math.round(wallMs)} ms, and at most ${Math.round(cpuMs)} ms of CPU`;

await withCluster(async (cluster) => {
  const nodeArguments = ["--import", builtFile("load/cluster/pause-hook.js")];
  const coordinator = await cluster.add(["serve", "--rate-limit=0"], { nodeArguments });
  const flags = {
    nats: cluster.nats.url,
    mongodb: cluster.mongodb.url,
    workers: values.workers,
    threads: values.threads,
    pace: values.pace,
  };
  const script = builtFile("load/cluster/simulated-workers.js");
  let stored = 0;
  const onOutput = (text: string) => {
    stored += text.split('"finishedAt"').length - 1;
  };
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  const workers = await new LocalProcess([process.execPath, script, ...args], { onOutput }).start();
  await until(async () => (await gaugeOf(coordinator, "axfront_worker_threads")) === threads);

  const service = new RemoteStudies(coordinator);
  const { submission, blobs } = await studyOf("gen:mul8", { limit: MUL8_LIMIT, budget: NIGHT });
  const { name } = await service.submit({ ...submission, elapsedSeconds: NIGHT.seconds / 2 }, blobs);
  await longestPause(coordinator.process);
  await until(() => stored > 0);
  const fillingFrom = performance.now();
  await until(async () => (await gaugeOf(coordinator, "axfront_jobs_pending")) >= threads);
  const fillSeconds = (performance.now() - fillingFrom) / 1000;
  await sleep(1000);
  const whileFilling = await longestPause(coordinator.process);
  printFields({ threads, "filled in": `${fillSeconds.toFixed(1)} s`, "longest pause": pauseText(whileFilling) });

  await sleep(1000 * Number(values["warm-up"]));
  const servers = { coordinator: coordinator.process, MongoDB: cluster.mongodb.process, NATS: cluster.nats.process };
  const cpu = cpuMeter({ ...servers, workers });
  const before = { stored, ms: performance.now() };
  await sleep(1000 * Number(values.seconds));
  const [jobs, used] = [stored - before.stored, cpu()];
  const rate = (1000 * jobs) / (performance.now() - before.ms);
  printFields({
    jobs,
    "jobs a second": Math.round(rate),
    "longest pause": pauseText(await longestPause(coordinator.process)),
  });
  printCpu(used, jobs, "job");

  await workers.stop("SIGKILL");
  await service.pause(name);
  const { tally, failures } = await service.status(name);
  verdict("every acknowledged job is stored, and none failed", tally.jobs >= stored - 1 && failures.length === 0);
  verdict("no pause over 100 ms while the pool is filled", whileFilling.wallMs <= 100);
});
