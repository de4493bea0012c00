// npm run bench:soak: memory of both services under a steady stream of studies, tiny jobs, queries and event streams.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import type { LocalService } from "../../infra/local/cluster.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { printFields, printTable } from "../../services/cli/output.ts";
import { builtFile } from "../../shared/base/built-file.ts";
import type { Budget } from "../../shared/study/records/records.ts";
import { type QueriedStudy, queryFront } from "../scenarios.ts";
import { percentile, studyOf, verdict, withCluster } from "./measure.ts";

const { values } = parseArgs({ options: { minutes: { type: "string", default: "20" } } });
const PERIODS = 5;
/** From the second period to the last: the first is spent warming up. */
const GROWTH_ALLOWED = 0.1;

const samples: { period: number; service: string; rss: number; heap: number }[] = [];

async function sample(period: number, service: string, { url }: LocalService): Promise<void> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const megabytes = (name: string) => Number(new RegExp(`^${name} (\\S+)$`, "m").exec(text)?.[1]) / 1e6;
  samples.push({
    period,
    service,
    rss: megabytes("process_resident_memory_bytes"),
    heap: megabytes("nodejs_heap_size_used_bytes"),
  });
}

/** The heap's least size in a period is about what survives a collection. */
function memoryOf(service: string, period: number) {
  const own = samples.filter((taken) => taken.service === service && taken.period === period);
  return {
    rss: percentile(
      own.map(({ rss }) => rss),
      0.5,
    ),
    heap: Math.min(...own.map(({ heap }) => heap)),
  };
}

await withCluster(async (cluster) => {
  const withTiny = { nodeArguments: ["--import", builtFile("load/tiny-method.js")] };
  const services = {
    coordinator: await cluster.add(["serve"], withTiny),
    worker: await cluster.add(["worker", "--threads=2"], withTiny),
  };
  const { url } = services.coordinator;
  const client = new RemoteStudies({ url });
  const studies: QueriedStudy[] = [];
  const submit = async (budget: Budget) => {
    const limit = { metric: "er", maxError: 1, confidence: 0.95 } as const;
    const { submission, blobs } = await studyOf("gen:mul4", {
      limit,
      budget,
      methods: ["tiny"],
      options: { tiny: { restMs: 200 } },
    });
    const spec = { ...submission.spec, baseline: { effort: "plain", work: 100 } } as const;
    const study = await client.submit({ ...submission, spec }, blobs);
    studies.push(study);
    return study.name;
  };

  const [startedAt, lengthMs] = [performance.now(), 60_000 * Number(values.minutes)];
  const periodNow = () => Math.floor((PERIODS * (performance.now() - startedAt)) / lengthMs);
  const repeat = async (pauseMs: number, act: (period: number) => Promise<unknown>) => {
    let count = 0;
    for (; periodNow() < PERIODS; count++) await Promise.all([act(periodNow()), sleep(pauseMs)]);
    return count;
  };
  const read = async (path: string) => {
    const response = await fetch(url + path);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${text}`);
  };
  await submit({ seconds: lengthMs });
  const [queries] = await Promise.all([
    repeat(200, () => read(queryFront(studies).path)),
    repeat(0, async () => read(`/api/v1/studies/${await submit({ jobs: 50 })}/events`)),
    repeat(2000, (period) =>
      Promise.all(Object.entries(services).map(([name, service]) => sample(period, name, service))),
    ),
  ]);

  const jobs = (await client.studies()).reduce((sum, { tally }) => sum + tally.jobs, 0);
  printFields({ studies: studies.length, jobs, queries });
  printTable([...Array(PERIODS).keys()], {
    "until minute": (period) => ((period + 1) * Number(values.minutes)) / PERIODS,
    "coordinator RSS MB": (period) => Math.round(memoryOf("coordinator", period).rss),
    "its heap": (period) => memoryOf("coordinator", period).heap.toFixed(1),
    "worker RSS MB": (period) => Math.round(memoryOf("worker", period).rss),
    "its main heap": (period) => memoryOf("worker", period).heap.toFixed(1),
  });
  for (const name of Object.keys(services)) {
    const growth = memoryOf(name, PERIODS - 1).rss / memoryOf(name, 1).rss - 1;
    verdict(`the ${name}'s memory is flat (${(100 * growth).toFixed(1)}%)`, growth < GROWTH_ALLOWED);
  }
});
