// Outages that outlast every timeout. Each test has servers of its own, and mostly waits, so they run side by side.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { describe, expect, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { connectToNats } from "../../services/adapters/nats/connection.ts";
import { CONSUMER, STREAM } from "../../services/adapters/nats/job-stream.ts";
import { testNeeding } from "../support/needs.js";
import { builtCommand, run } from "../support/run.js";
import { deploy } from "./own-cluster.js";
import { call, ended, eventually, metricOf, stagedStudy, submit, withStagedMethod } from "./support.js";

const statusOf = async ({ url }, name) => (await call(url, `/studies/${name}`)).body;

/** Readiness, the metrics, status and the dashboard all tell of it. */
function expectStall(server, name, reason) {
  return eventually(async () => {
    const readiness = await fetch(`${server.url}/readyz`);
    expect([readiness.status, (await readiness.json()).error]).toEqual([503, expect.stringMatching(reason)]);
    expect([await metricOf(server, "axfront_stalled"), await metricOf(server, "axfront_studies_stalled")]).toEqual([
      1, 1,
    ]);
    expect((await statusOf(server, name)).stall).toMatch(reason);
    expect((await call(server.url, `/dashboard/studies/${name}`)).body.study.stall).toMatch(reason);
  });
}

async function expectProgress(server, name) {
  const jobsNow = async () => (await statusOf(server, name)).tally.jobs;
  const before = await eventually(jobsNow);
  await eventually(async () => {
    expect(await jobsNow()).toBeGreaterThan(before + 8);
    expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
    expect(await metricOf(server, "axfront_studies_stalled")).toBe(0);
    expect((await statusOf(server, name)).stall).toBeUndefined();
  });
}

async function expectNothingLost(cluster, name) {
  await call(cluster.coordinator.url, `/studies/${name}/cancel`, { method: "POST" });
  expect(await ended(cluster.coordinator.url, name)).toMatchObject({ state: "cancelled", failures: [] });
  await cluster.expectAcknowledged(name);
}

/** The stream's and the consumer's servers, by their index. */
async function placement({ natsUrl }) {
  const connection = await connectToNats({ url: natsUrl });
  try {
    const manager = await jetstreamManager(connection);
    const serversOf = ({ cluster }) =>
      [cluster.leader, ...(cluster.replicas ?? []).map(({ name }) => name)].map((name) => Number(name.slice(1)));
    const infos = [await manager.streams.info(STREAM), await manager.consumers.info(STREAM, CONSUMER)];
    return { stream: serversOf(infos[0]), consumer: serversOf(infos[1]) };
  } finally {
    await connection.close();
  }
}

describe.concurrent("a study only pauses", () => {
  test("while MongoDB is away, however often its job is given back", async (context) => {
    const cluster = await deploy(context);
    const { coordinator, mongodb } = cluster;
    await cluster.submit("s", { seconds: 3600 });
    await eventually(async () => expect(await statusOf(coordinator, "s")).toMatchObject({ pendingJobs: 1 }));
    expect((await statusOf(coordinator, "s")).stall).toBe("no worker is connected");
    // Its one job lasts 2 s, and every idle thread will be handed it in turn.
    await cluster.addWorker("--threads=8", "--pace=20", "--patience-ms=1000");
    await eventually(async () => expect(await metricOf(coordinator, "axfront_worker_threads")).toBe(8));
    await mongodb.process.stop("SIGKILL");
    await expectStall(coordinator, "s", /MongoDB does not answer/);
    const { elapsedSeconds } = await statusOf(coordinator, "s");
    const status = await run(process.execPath, [builtCommand, "status", "s", `--server=${coordinator.url}`]);
    expect(status.stdout).toMatch(/stalled +MongoDB does not answer/);

    const connection = await connectToNats({ url: cluster.natsUrl });
    context.onTestFinished(() => connection.close());
    const manager = await jetstreamManager(connection);
    await eventually(async () => {
      expect((await manager.consumers.info(STREAM, CONSUMER)).delivered.consumer_seq).toBeGreaterThan(5);
    });
    await mongodb.process.start();
    const after = await eventually(async () => {
      const now = await statusOf(coordinator, "s");
      expect([now.baseline?.id, now.stall]).toEqual(["p0-1", undefined]);
      return now;
    });
    expect(after).toMatchObject({ state: "running", failures: [], jobLength: { losses: 0 } });
    expect(after.elapsedSeconds - elapsedSeconds).toBeLessThan(7);
  });

  test("while NATS has no majority, and not for the loss of one server in three", async (context) => {
    const cluster = await deploy(context, { natsServers: 3 });
    const { coordinator, nats } = cluster;
    await cluster.submit("s", { seconds: 3600 });
    await cluster.addWorker("--threads=4", "--pace=0.1");
    const { stream, consumer } = await eventually(() => placement(cluster));
    expect([stream.toSorted(), consumer.toSorted()]).toEqual(Array(2).fill([0, 1, 2]));
    await expectProgress(coordinator, "s");

    await nats[stream[0]].process.stop("SIGKILL");
    await expectProgress(coordinator, "s");

    await Promise.all([nats[stream[1]].process.stop("SIGKILL"), coordinator.process.stop("SIGKILL")]);
    await coordinator.process.start();
    await expectStall(coordinator, "s", /NATS/);
    await nats[stream[0]].process.start();
    await expectProgress(coordinator, "s");
    await expectNothingLost(cluster, "s");
  });

  test("when the only server of a stream with one replica is lost", async (context) => {
    const cluster = await deploy(context, { natsServers: 3, serve: ["--nats-replicas=1"] });
    const { coordinator, nats } = cluster;
    await cluster.submit("s", { seconds: 3600 });
    await cluster.addWorker("--threads=4", "--pace=0.1");
    await expectProgress(coordinator, "s");
    const { stream } = await placement(cluster);
    expect(stream).toHaveLength(1);
    await nats[stream[0]].process.stop("SIGKILL");
    await expectStall(coordinator, "s", /NATS/);
    await expectProgress(coordinator, "s");
    await expectNothingLost(cluster, "s");
  });

  testNeeding("prlimit")("while the disk is full", async ({ onTestFinished }) => {
    const folder = mkdtempSync(join(tmpdir(), "axfront-full-"));
    const server = await startService(["serve", "--threads=1", `--store=${folder}/studies.db`], withStagedMethod);
    onTestFinished(() => server.process.stop("SIGKILL").then(() => rmSync(folder, { recursive: true })));
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${server.process.pid}`, `--fsize=${bytes}:`]);
    const study = { ...stagedStudy(1), methods: ["tiny"], options: { tiny: { restMs: 100 } } };
    const name = await submit(server.url, { ...study, budget: { seconds: 3600 } });
    await expectProgress(server, name);

    limitFiles(1);
    await expectStall(server, name, /^the store cannot be written \(disk/);
    const { elapsedSeconds } = await statusOf(server, name);
    await sleep(8000);
    limitFiles("unlimited");
    const after = await eventually(async () => {
      const now = await statusOf(server, name);
      expect(now.elapsedSeconds).toBeGreaterThan(elapsedSeconds);
      return now;
    });
    expect(after.elapsedSeconds - elapsedSeconds).toBeLessThan(7);
    await expectProgress(server, name);
    expect((await statusOf(server, name)).failures).toEqual([]);
  });
});
