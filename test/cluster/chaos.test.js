// Random kills, pauses, outages and absurd requests, on real servers. AXFRONT_CHAOS_SEEDS=1,2,3 chooses the runs.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { Random } from "../../shared/base/random.ts";
import { methods } from "../../shared/methods/registry.ts";
import { expectSnapshotsLikeReplay } from "../study/replay.js";
import { sampleSpec } from "../study/samples.js";
import { deploy } from "./own-cluster.js";
import { call, ended, eventually } from "./support.js";

const SEEDS = (process.env.AXFRONT_CHAOS_SEEDS ?? "1").split(",").map(Number);
const FAULTS = 8;
const BUDGETS = { counted: { jobs: 400 }, timed: { seconds: 12 } };

const ABSURD = [
  ["counted/extend", { jobs: Number.MAX_SAFE_INTEGER }],
  ["counted/extend", { jobs: -1 }],
  ["timed/extend", { seconds: 0 }],
  ["timed/extend", { seconds: 1, jobs: 1 }],
  ["timed/sweep", { modes: [], environments: [{ ambientC: 1e308 }] }],
  ["absent/resume", {}],
];

test.concurrent.for(SEEDS)("with the seed %i nothing is lost, and every study ends", async (seed, context) => {
  const random = new Random(seed);
  const cluster = await deploy(context);
  const { coordinator, mongodb, nats } = cluster;
  const workers = await Promise.all(
    [1, 2].map(() => cluster.addWorker("--threads=4", "--pace=0.1", "--patience-ms=1000")),
  );
  for (const [name, budget] of Object.entries(BUDGETS)) await cluster.submit(name, budget, { seed });
  await eventually(async () => expect((await call(coordinator.url, "/studies/counted")).body.baseline).toBeDefined());

  const victims = [coordinator.process, mongodb.process, nats[0].process, ...workers];
  const post = (path, json = {}) => call(coordinator.url, path, { json });
  const faults = {
    async kill() {
      const victim = random.pick(victims);
      await victim.stop("SIGKILL");
      await sleep(random.below(2500));
      await victim.start();
    },
    async freeze() {
      const victim = random.pick(victims);
      victim.signal("SIGSTOP");
      await sleep(random.below(3000));
      victim.signal("SIGCONT");
    },
    async pause() {
      const name = random.pick(Object.keys(BUDGETS));
      await post(`/studies/${name}/${random.pick(["pause", "cancel"])}`);
      await sleep(random.below(1000));
      await eventually(async () => expect((await post(`/studies/${name}/resume`)).status).toBe(200));
    },
    async absurd() {
      for (const [path, body] of ABSURD)
        expect([400, 404, 503]).toContain((await post(`/studies/${path}`, body)).status);
    },
    /** A study of the same name each time, which is deleted with its jobs still out, and their blobs collected. */
    async delete() {
      const huge = { name: "doomed", spec: sampleSpec({ seed }), budget: { seconds: 1e308 }, elapsedSeconds: 1e300 };
      await post("/prepared-studies", huge);
      await sleep(random.below(1500));
      await eventually(async () => {
        await post("/studies/doomed/cancel");
        expect([200, 404]).toContain((await call(coordinator.url, "/studies/doomed", { method: "DELETE" })).status);
      });
    },
  };
  const kinds = [...Object.keys(faults), ...Array.from({ length: FAULTS - 5 }, () => random.pick(["kill", "freeze"]))];
  for (const kind of random.shuffle(kinds)) {
    await faults[kind]();
    await sleep(random.below(600));
  }

  const store = await MongoStore.open(mongodb.url);
  context.onTestFinished(() => store.close());
  for (const [name, budget] of Object.entries(BUDGETS)) {
    await ended(coordinator.url, name);
    // A little more, so that even a run whose faults came late leaves a snapshot to compare.
    await post(`/studies/${name}/extend`, { jobs: 200 });
    const status = await ended(coordinator.url, name);
    expect(status).toMatchObject({ state: "finished", failures: [] });
    if (budget.jobs) expect(status.tally.jobs).toBe(budget.jobs + 200);
    const results = await cluster.expectAcknowledged(name);
    expect(new Set(results.map(({ job }) => job.serial)).size).toBe(results.length);
    for (const { netlist } of results.flatMap(({ outcome }) => outcome.points)) {
      expect(contentHash(await store.blob(netlist))).toBe(netlist);
    }
    await expectSnapshotsLikeReplay(store, name, methods);
  }
});
