// Each test strikes while two jobs are running, with finished jobs before them and more to come.
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { CONSUMER, SIGNATURE, STREAM, subjects } from "../../services/adapters/nats/job-stream.ts";
import { contentHash } from "../../shared/base/hash.ts";
import {
  call,
  ended,
  eventually,
  metricOf,
  newGate,
  resultsOf,
  stagedStudy,
  submit,
  useCluster,
  withStagedMethod,
} from "./support.js";

const LEASE_SECONDS = 2;
const JOBS = 10;
const JOBS_BEFORE = 4;

const cluster = useCluster();
const startCoordinator = () => cluster().add(["serve", `--lease=${LEASE_SECONDS}s`], withStagedMethod);
let coordinator;
let workers;

beforeAll(async () => {
  const startWorker = () => cluster().add(["worker", "--threads=1", "--drain=5m"], withStagedMethod);
  [coordinator, ...workers] = await Promise.all([startCoordinator(), startWorker(), startWorker()]);
});

beforeEach(async () => {
  await Promise.all(workers.map(({ process }) => process.isRunning || process.start()));
  await eventually(async () => expect(await metricOf(coordinator, "axfront_worker_threads")).toBe(2));
});

const workerWith = (pid) => workers.find(({ process }) => process.pid === pid);

async function broker() {
  const connection = await connect({ servers: cluster().nats.url });
  onTestFinished(() => connection.close());
  return { connection, manager: await jetstreamManager(connection) };
}

async function mongoStore() {
  const store = await MongoStore.open(cluster().mongodb.url);
  onTestFinished(() => store.close());
  return store;
}

/** Runs a study through `strike`, and checks that it completes with nothing lost and nothing twice. */
async function survive(strike) {
  const gate = newGate();
  const name = await submit(coordinator.url, stagedStudy(JOBS, { from: JOBS_BEFORE, gate: gate.path }));
  const [victim] = (await gate.reachedBy(2)).map(workerWith);
  const visible = await resultsOf(coordinator.url, name);
  expect(visible.flatMap(({ outcome }) => outcome.points).length).toBeGreaterThan(1);

  await strike({ name, gate, victim });
  gate.open();

  const status = await ended(coordinator.url, name);
  expect(status).toMatchObject({ state: "finished", tally: { jobs: JOBS }, failures: [], pendingJobs: 0 });
  const results = await resultsOf(coordinator.url, name);
  expect(results.slice(0, visible.length)).toEqual(visible);
  // The baseline's job comes first.
  const serials = results.map(({ job }) => job.serial).sort((first, second) => first - second);
  expect(serials).toEqual([...Array(JOBS + 1).keys()]);
  const points = results.flatMap(({ outcome }) => outcome.points);
  expect(new Set(points.map(({ id }) => id)).size).toBe(points.length);
  const store = await mongoStore();
  for (const { netlist } of points) expect(contentHash(await store.blob(netlist))).toBe(netlist);
  return { name, status, results };
}

const lossesIn = (results) => results.reduce((sum, { outcome }) => sum + (outcome.losses ?? 0), 0);

test("a worker is killed", async () => {
  const { results, status } = await survive(({ victim }) => victim.process.stop("SIGKILL"));
  expect(lossesIn(results)).toBeGreaterThan(0);
  expect(status.jobLength.losses).toBe(lossesIn(results));
  expect(status.jobLength.longestSeconds).toBeGreaterThan(0);
});

test("a worker is frozen past its lease, and wakes with a job that another has finished", async () => {
  let frozen;
  const { name, results } = await survive(({ victim }) => {
    frozen = victim;
    victim.process.signal("SIGSTOP");
  });
  expect(lossesIn(results)).toBeGreaterThan(0);
  frozen.process.signal("SIGCONT");
  // A drain ends only when it has tried to store its outcome.
  expect(await frozen.process.stop()).toBe(0);
  expect(await resultsOf(coordinator.url, name)).toEqual(results);
});

test("a worker that is told to stop finishes its job first, and takes no other", async () => {
  let leaver;
  const { results } = await survive(async ({ victim }) => {
    leaver = victim;
    victim.process.signal("SIGTERM");
    await eventually(async () => expect((await fetch(`${victim.url}/readyz`)).status).toBe(503));
  });
  expect(await leaver.process.exit).toBe(0);
  const late = results.filter(({ job }) => job.params.index >= JOBS_BEFORE);
  const own = late.filter(({ outcome }) => outcome.worker.endsWith(`:${leaver.process.pid}`));
  expect(own.map(({ outcome }) => outcome.state)).toEqual(["done"]);
});

test("the coordinator is killed, and jobs finish while it is away", async () => {
  await survive(async ({ name, gate }) => {
    await coordinator.process.stop("SIGKILL");
    gate.open();
    const store = await mongoStore();
    await eventually(async () => expect(await store.unfinishedJobs(name)).toEqual([]));
    await coordinator.process.start();
  });
});

test("a second coordinator runs the same study", async () => {
  let second;
  await survive(async () => {
    second = await startCoordinator();
    await eventually(async () => expect(await metricOf(second, "axfront_jobs_pending")).toBe(2));
  });
  expect(await second.process.stop()).toBe(0);
});

test("NATS is killed", async () => {
  await survive(async () => {
    await cluster().nats.process.stop("SIGKILL");
    await cluster().nats.process.start();
  });
});

test("NATS is killed and wiped, and the jobs that it held are with a dead worker", async () => {
  await survive(async ({ victim }) => {
    const { process, folder } = cluster().nats;
    await Promise.all([process.stop("SIGKILL"), victim.process.stop("SIGKILL")]);
    rmSync(folder, { recursive: true });
    await process.start();
  });
});

test("MongoDB is killed, and jobs finish while it is away", async () => {
  await survive(async ({ gate }) => {
    const { process } = cluster().mongodb;
    await process.stop("SIGKILL");
    gate.open();
    const readiness = await fetch(`${coordinator.url}/readyz`);
    expect([readiness.status, await readiness.json()]).toEqual([503, { error: "MongoDB does not answer" }]);
    expect((await fetch(`${coordinator.url}/healthz`)).status).toBe(200);
    await process.start();
  });
});

test("jobs are delivered twice, both finished and running ones", async () => {
  const { manager } = await broker();
  await survive(async ({ name, gate }) => {
    const running = await (await mongoStore()).unfinishedJobs(name);
    const finished = (await resultsOf(coordinator.url, name)).map(({ job }) => job);
    const third = await cluster().add(["worker", "--threads=1"], withStagedMethod);
    onTestFinished(() => third.process.stop());
    // The stream refuses a copy of a job that it still holds, so it is made to forget them.
    await manager.streams.purge(STREAM);
    for (const job of [...finished, ...running]) {
      await manager
        .jetstream()
        .publish(subjects.job(job), JSON.stringify(job))
        .catch(() => {});
    }
    expect(await gate.reachedBy(3)).toContain(third.process.pid);
  });
});

test("malformed messages are dropped", async () => {
  const { connection, manager } = await broker();
  const stranger = { study: "unknown", serial: 1, method: "staged", params: null, inputs: [], work: 1 };
  await survive(async () => {
    const payloads = ["", "{", "null", '{"study":7}', Buffer.of(255, 254, 0), JSON.stringify(stranger)];
    for (const [index, payload] of payloads.entries()) {
      await manager.jetstream().publish(`axfront.jobs.junk.${index}`, payload);
      for (const subject of [subjects.recall, subjects.presence]) connection.publish(subject, payload);
    }
    await manager.jetstream().publish(subjects.job(stranger), JSON.stringify(stranger));
  });
  await eventually(async () => expect((await manager.streams.info(STREAM)).state.messages).toBe(0));
  expect(workers.map(({ process }) => process.log).join()).toContain("dropped a message that is not a job");
  expect(workers.map(({ process }) => process.isRunning)).toEqual([true, true]);
});

test("a worker of another version says so and takes nothing", async () => {
  const { connection, manager } = await broker();
  const sign = async (description) => {
    await manager.consumers.update(STREAM, CONSUMER, { description });
    connection.publish(subjects.rollCall, "{}");
  };
  await sign("axfront 99.0");
  const complaint = `the coordinator is axfront 99.0 and this worker is ${SIGNATURE}`;
  for (const { process } of workers) await eventually(() => expect(process.log).toContain(complaint));
  const name = await submit(coordinator.url, { ...stagedStudy(1), budget: { seconds: 600 } });
  await eventually(async () => expect((await manager.consumers.info(STREAM, CONSUMER)).num_pending).toBe(1));
  await sleep(1500);
  expect(await manager.consumers.info(STREAM, CONSUMER)).toMatchObject({ num_pending: 1, num_ack_pending: 0 });
  expect((await fetch(`${workers[0].url}/readyz`)).status).toBe(503);
  // With nobody to work for it, a study's time stands still.
  expect((await call(coordinator.url, `/studies/${name}`)).body.elapsedSeconds).toBe(0);
  await call(coordinator.url, `/studies/${name}/cancel`, { method: "POST" });
  await sign(SIGNATURE);
});
