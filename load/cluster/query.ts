// npm run bench:query: the k6 scenarios through autocannon, on a MongoDB of a million points. `--data DIR` keeps it.
import { parseArgs } from "node:util";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { printFields, printLine } from "../../services/cli/output.ts";
import { listStudies, QUERY_CLIENTS, QUERY_P95_MS, type QueriedStudy, queryFront, submitStudy } from "../scenarios.ts";
import { fire } from "./cannon.ts";
import { fillStudy } from "./fill.ts";
import { cpuMeter, MUL8_LIMIT, percentile, printCpu, studyOf, verdict, withCluster } from "./measure.ts";

const option = (value: number) => ({ type: "string", default: `${value}` }) as const;
const { values } = parseArgs({
  options: { points: option(1_000_000), studies: option(100), seconds: option(30), data: { type: "string" } },
});

async function fill(url: string): Promise<void> {
  const { spec } = (await studyOf("gen:mul8", { limit: MUL8_LIMIT, budget: { jobs: 1 } })).submission;
  const store = await MongoStore.open(url);
  for (let seed = 1; seed <= Number(values.studies); seed++) {
    const name = `filled-${seed}`;
    const points = Number(values.points) / Number(values.studies);
    if (!(await store.study(name))) await fillStudy(store, name, { ...spec, seed }, points);
  }
  await store.close();
}

await withCluster(async (cluster) => {
  await fill(cluster.mongodb.url);
  const { url, process: coordinator } = await cluster.add(["serve", "--rate-limit=0"]);
  const listed: QueriedStudy[] = (await (await fetch(`${url}${listStudies.path}&state=finished`)).json()).items;

  const firstMs: number[] = [];
  for (const study of listed) {
    const startedAt = performance.now();
    await (await fetch(url + queryFront([study]).path)).arrayBuffer();
    firstMs.push(performance.now() - startedAt);
  }
  printFields({
    points: values.points,
    studies: listed.length,
    "median ms of a study's first query": percentile(firstMs, 0.5),
  });

  printLine();
  printLine(`Queries from ${QUERY_CLIENTS} clients`);
  const cpu = cpuMeter({ coordinator, MongoDB: cluster.mongodb.process, clients: process });
  const queries = await fire(url, () => queryFront(listed), {
    clients: QUERY_CLIENTS,
    seconds: Number(values.seconds),
  });
  printFields(queries);
  printCpu(cpu(), queries.requests, "query");

  printLine();
  printLine("Uploads from 4 clients, and one client's queries meanwhile");
  const [uploads, meanwhile] = await Promise.all([
    fire(url, submitStudy, { clients: 4, seconds: 10 }),
    fire(url, () => queryFront(listed), { clients: 1, seconds: 10 }),
  ]);
  printFields({ ...uploads, "p95 ms of the queries": meanwhile["p95 ms"] });

  printLine();
  verdict("no request fails", queries.failed + uploads.failed + meanwhile.failed === 0);
  verdict(`a front query takes under ${QUERY_P95_MS} ms at the 95th percentile`, queries["p95 ms"] < QUERY_P95_MS);
}, values.data);
