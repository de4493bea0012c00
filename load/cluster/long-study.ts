// npm run bench:long-study: how soon a coordinator takes up a study of a million results, and how fast status answers.
// The real planners make the jobs and their results are simulated. Filling MongoDB takes minutes; --data keeps it.
import { parseArgs } from "node:util";
import { MongoClient } from "mongodb";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { printFields } from "../../services/cli/output.ts";
import { SNAPSHOT_DUE, writeSnapshots } from "../../services/coordinator/snapshot-writer.ts";
import { Random } from "../../shared/base/random.ts";
import { methods } from "../../shared/methods/registry.ts";
import { BASELINE, type Job, type Study } from "../../shared/study/records/records.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { StudyHistory } from "../../shared/study/view/history.ts";
import { gaugeOf, MUL8_LIMIT, NIGHT, percentile, studyOf, until, verdict, withCluster } from "./measure.ts";
import { simulatedOutcome } from "./simulated-jobs.ts";

const NAME = "night";
const THREADS = 1000;
const BATCH = 100;

const { values } = parseArgs({
  options: { results: { type: "string", default: "1000000" }, data: { type: "string" } },
});

/** As a coordinator that was killed just before its next snapshot leaves it. Finished jobs are inserted in bulk. */
async function fill(url: string, store: MongoStore, results: number): Promise<void> {
  const { submission, blobs } = await studyOf("gen:mul8", { limit: MUL8_LIMIT, budget: NIGHT });
  const times = { elapsedSeconds: 0, createdAt: Date.now(), updatedAt: Date.now() };
  const start = { name: NAME, revision: 0, state: "running", isServed: true } as const;
  let study: Study = { ...submission, ...start, ...times, tally: { jobs: 0, points: 0 } };
  const [scheduler, history] = [new Scheduler(study, methods), new StudyHistory(study.spec)];
  const client = new MongoClient(url);
  const random = new Random(1);
  const running: Job[] = [];
  let seconds = 0;
  while (scheduler.sequence < results) {
    study = { ...study, elapsedSeconds: (0.75 * NIGHT.seconds * scheduler.sequence) / results };
    running.push(...scheduler.newJobs(study, THREADS));
    const documents = [];
    while (documents.length < BATCH && running.length > 0 && scheduler.sequence < results) {
      const [job] = running.splice(random.below(running.length), 1);
      const { outcome } = simulatedOutcome(study.spec, job);
      const place = scheduler.sequence + 1;
      for (const fold of [scheduler, history]) fold.record({ job, outcome, sequence: place });
      if (job.method !== BASELINE) seconds += outcome.seconds;
      const texts = { job: JSON.stringify(job), outcome: JSON.stringify(outcome) };
      documents.push({ _id: `${job.serial} ${NAME}`, study: NAME, place, ...texts });
      if (place === results - SNAPSHOT_DUE.results) await writeSnapshots(store, { study, scheduler, history });
    }
    await client.db("axfront").collection<{ _id: string }>("jobs").insertMany(documents);
  }
  running.push(...scheduler.newJobs(study, THREADS));
  await Promise.all(running.map((job) => store.addJob(job)));
  await store.addBlobs(blobs);
  await store.addStudy(study);
  await client.close();
  printFields({
    "mean job": `${(seconds / results).toFixed(1)} s`,
    "undominated points": scheduler.resultIndex.candidates.length,
  });
}

async function timed(request: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await request();
  return Math.round(performance.now() - startedAt);
}

async function timesOf(request: () => Promise<unknown>) {
  const times: number[] = [];
  while (times.length < 20) times.push(await timed(request));
  return { first: times[0], median: percentile(times, 0.5), most: Math.max(...times) };
}

await withCluster(async (cluster) => {
  const store = await MongoStore.open(cluster.mongodb.url);
  if (!(await store.study(NAME))) await fill(cluster.mongodb.url, store, Number(values.results));
  const coordinator = await cluster.add(["serve", "--rate-limit=0"]);
  // It begins with the studies as soon as it listens. Its first save comes after it has published the unfinished jobs.
  const { revision } = (await store.study(NAME)) as Study;
  const takeUpMs = await timed(() => until(async () => (await store.study(NAME))?.revision !== revision));
  const service = new RemoteStudies(coordinator);
  const running = await timesOf(() => service.status(NAME));
  const dashboardMs = await timed(async () =>
    (await fetch(`${coordinator.url}/api/v1/dashboard/studies/${NAME}`)).text(),
  );
  const { tally } = await service.status(NAME);
  const residentMb = Math.round((await gaugeOf(coordinator, "process_resident_memory_bytes")) / 1e6);

  await service.pause(NAME);
  await until(async () => (await gaugeOf(coordinator, "axfront_studies_running")) === 0);
  await coordinator.process.stop();
  await coordinator.process.start();
  await service.studies();
  const stopped = await timesOf(() => service.status(NAME));
  await service.resume(NAME);
  await store.close();

  const text = ({ first, median }: typeof running) => `${first} ms at first, then ${median} ms`;
  printFields({
    results: tally.jobs + 1,
    "taken up in": `${takeUpMs} ms`,
    "status, running": text(running),
    "status, paused, on a new server": text(stopped),
    "the dashboard's first view": `${dashboardMs} ms`,
    "coordinator's memory": `${residentMb} MB`,
  });
  verdict("taken up in 5 s", takeUpMs < 5000);
  verdict("status in 100 ms", Math.max(running.most, stopped.most) <= 100);
}, values.data);
