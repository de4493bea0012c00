import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { MemoryQueue } from "../../services/adapters/memory-queue.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { hang, madeUpMethod, rig } from "./rig.js";
import { sampleJob, sampleOutcome } from "./samples.js";

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 5 });
const accountOf = (status, name) => status.methods.find(({ method }) => method === name);
const fail = () => {
  throw new Error("out of ideas");
};

test("the baseline comes first and alone, and each job starts from the best point so far", async () => {
  const { explore, ran } = rig([madeUpMethod("a"), madeUpMethod("b")]);
  const status = await explore({ jobs: 6 });
  expect(ran.map((job) => job.method).slice(0, 3)).toEqual(["baseline", "a", "b"]);
  expect(status).toMatchObject({ state: "finished", pendingJobs: 0, tally: { jobs: 6, best: { area: 994 } } });
});

test("the budget follows the prior shares while nobody wins, and then moves to the winner", async () => {
  const jobsOfSmall = async (act) => {
    const large = madeUpMethod("large", { share: () => 9, act() {} });
    const status = await rig([large, madeUpMethod("small", act && { act })]).explore({ jobs: 100 });
    return accountOf(status, "small").jobs;
  };
  expect(await jobsOfSmall(() => {})).toBe(10);
  expect(await jobsOfSmall()).toBeGreaterThan(50);
});

test("an opener goes first, and its one large gain buys no lasting lead", async () => {
  const opener = madeUpMethod("opener", { runsFirst: true, act: ({ found }) => found({ area: 500, error: 0.01 }) });
  const { explore, ran } = rig([madeUpMethod("steady", { share: () => 10 }), opener]);
  const status = await explore({ jobs: 50 });
  expect(ran[1].method).toBe("opener");
  expect(accountOf(status, "opener")).toMatchObject({ wins: 1 });
  expect(accountOf(status, "opener").jobs).toBeLessThan(8);
  expect(status.methods.reduce((sum, { gain }) => sum + gain, 0)).toBeCloseTo(status.score, 12);
});

test("methods that object or have no share stay out, unless named", async () => {
  const methods = [
    madeUpMethod("a"),
    madeUpMethod("shy", { share: () => 0 }),
    madeUpMethod("picky", { unsupportedReason: () => "it needs cells" }),
  ];
  const used = async (spec) => (await rig(methods).explore({ jobs: 6 }, spec)).methods.map(({ method }) => method);
  expect(await used()).toEqual(["baseline", "a"]);
  expect(await used({ methods: ["shy"] })).toEqual(["baseline", "shy"]);
  await expect(used({ methods: ["picky"] })).rejects.toThrow("picky cannot work on this study: it needs cells");
  await expect(used({ options: { a: { stop: 1 } } })).rejects.toThrow('a has no option "stop"; it has step');
  await expect(used({ options: { a: { step: "x" } } })).rejects.toThrow("a.step is wrong");
});

test("work with a key is done once, and a study ends when nothing is left to try", async () => {
  const plan = () => ({ observe() {}, propose: () => ({ params: null, inputs: [], key: "only" }) });
  const status = await rig([madeUpMethod("once", { plan, act() {} })], { threads: 3 }).explore({ seconds: 3600 });
  expect(status).toMatchObject({
    state: "finished",
    reason: expect.stringContaining("nothing more"),
    tally: { jobs: 1 },
  });
});

test("failing jobs and planners are recorded, and the other methods go on", async () => {
  const broken = [madeUpMethod("crash", { act: fail }), madeUpMethod("confused", { plan: fail })];
  const status = await rig([...broken, madeUpMethod("a")]).explore({ jobs: 20 });
  expect(status).toMatchObject({
    state: "finished",
    reason: "crash failed: out of ideas; confused failed: out of ideas",
  });
  expect(status.failures.map(({ method, reason }) => [method, reason])).toEqual(
    Array(3).fill(["crash", "out of ideas"]),
  );
  expect(status.best.area).toBe(1000 - 17);
  expect((await rig(broken).explore({ jobs: 20 })).state).toBe("failed");
});

test("a baseline that fails is tried once more, plainly", async () => {
  const { explore, ran } = rig([madeUpMethod("a")], { baseline: fail });
  expect(await explore({ jobs: 5 })).toMatchObject({
    state: "failed",
    reason: expect.stringContaining("out of ideas"),
  });
  expect(ran.map((job) => job.params)).toEqual(["normal", "plain"]);
});

test("a failed study tries again when it is resumed", async () => {
  let isBroken = true;
  const flaky = (act) => (task) => (isBroken ? fail() : act(task));
  const method = madeUpMethod("a");
  for (const setUp of [
    () => rig([{ ...method, act: flaky(method.act) }]),
    () => rig([method], { baseline: flaky(({ found }) => found({ area: 1000 })) }),
  ]) {
    const { explore, service, run } = setUp();
    isBroken = true;
    expect((await explore({ jobs: 8 })).state).toBe("failed");
    isBroken = false;
    await service.resume("s");
    await run();
    expect(await service.status("s")).toMatchObject({ state: "finished", tally: { jobs: 8 } });
  }
});

test("a baseline that is too slow is no point of the front", async () => {
  const { explore, service, ran } = rig([madeUpMethod("a", { act() {} })]);
  const status = await explore({ jobs: 1 }, { maxDelay: { value: 0.5, isRelative: true } });
  expect([status.best, await service.front("s"), ran[1].maxDelay]).toEqual([undefined, [], 5]);
});

test("when time is up, running jobs are stopped and keep their points", async () => {
  const act = (task) => task.found({ area: 7, error: 0.1 }) ?? hang(task);
  const status = await rig([madeUpMethod("endless", { act })], { threads: 2 }).explore({ seconds: 2 });
  expect(status).toMatchObject({ state: "finished", pendingJobs: 0, best: { area: 7 }, failures: [] });
  expect(status.elapsedSeconds).toBeGreaterThan(1.9);
});

test("a cancelled study stops its jobs, and can be resumed and extended", async () => {
  let isStuck = true;
  const method = madeUpMethod("a");
  const { submit, run, service, ran } = rig([{ ...method, act: (task) => (isStuck ? hang(task) : method.act(task)) }]);
  await submit({ jobs: 3 });
  const running = run();
  await eventually(() => expect(ran).toHaveLength(2));
  await service.cancel("s");
  await running;
  expect(await service.status("s")).toMatchObject({ state: "cancelled", pendingJobs: 0, tally: { jobs: 0 } });
  isStuck = false;
  await service.resume("s", { jobs: 2 });
  await run();
  expect(await service.status("s")).toMatchObject({ state: "finished", best: { area: 995 } });
});

test("added jobs are all run, even when a merge has taken a study past its budget", async () => {
  const { explore, store, service, run } = rig([madeUpMethod("a")]);
  await explore({ jobs: 1 });
  const merge = sampleJob("s", 2, { method: "merge", isErrand: true });
  await store.addJob(merge);
  await store.finishJob(merge, sampleOutcome(), new Map());
  await service.resume("s", { jobs: 1 });
  await run();
  expect(accountOf(await service.status("s"), "a").jobs).toBe(2);
});

test("coordinators that take over from each other plan what one alone would", async () => {
  const slow = (method) => ({ ...method, act: (task) => sleep(2).then(() => method.act(task)) });
  const methods = [madeUpMethod("a", { share: () => 3, act() {} }), madeUpMethod("b")].map(slow);
  const [alone, relay] = [rig(methods), rig(methods)];
  await alone.explore({ jobs: 30 });
  await relay.submit({ jobs: 30 });
  let takeovers = 0;
  for (; (await relay.service.status("s")).state === "running"; takeovers++) await relay.run(AbortSignal.timeout(5));
  expect(takeovers).toBeGreaterThan(3);
  const planned = ({ ran }) => ran.map(({ studyCreatedAt: _, ...job }) => job);
  expect(planned(relay)).toEqual(planned(alone));
});

test("two coordinators at once keep to the budget", async () => {
  const { submit, run, service, ran } = rig([madeUpMethod("a")], { threads: 3 });
  await submit({ jobs: 40 });
  await Promise.all([run(), run()]);
  expect(ran).toHaveLength(41);
  expect(await service.status("s")).toMatchObject({ state: "finished", pendingJobs: 0, tally: { jobs: 40 } });
});

test("jobs that arrive twice are stored once", async () => {
  const queue = new MemoryQueue(2);
  const publish = queue.publish.bind(queue);
  queue.publish = (job) => publish(job).then(() => queue.offer({ job, recall: new AbortController() }));
  const { explore, service, ran } = rig(
    [madeUpMethod("a", { act: ({ found }) => sleep(5).then(() => found({ area: 9 })) })],
    { queue, threads: 4 },
  );
  await explore({ jobs: 5 });
  expect(ran.length).toBeGreaterThan(6);
  const results = await service.results("s", 0, 100);
  expect(results.map(({ job, outcome }) => [job.serial, outcome.points.length]).sort()).toEqual(
    [0, 1, 2, 3, 4, 5].map((serial) => [serial, 1]),
  );
});

test("a job that the queue lost is published again, and an outcome that the store refused is offered again", async () => {
  const [queue, store] = [new MemoryQueue(1), new SqliteStore(":memory:")];
  vi.spyOn(queue, "publish").mockResolvedValueOnce();
  vi.spyOn(store, "finishJob").mockRejectedValueOnce(new Error("no answer"));
  const { explore, ran } = rig([madeUpMethod("a")], { queue, store });
  expect(await explore({ jobs: 1 })).toMatchObject({ state: "finished", best: { area: 999 } });
  expect(ran.map((job) => job.serial)).toEqual([0, 1]);
});

test("a store that stays broken ends the run with its message", async () => {
  const store = new SqliteStore(":memory:");
  const { submit, run } = rig([madeUpMethod("a")], { store });
  await submit({ jobs: 1 });
  vi.spyOn(store, "replaceStudy").mockRejectedValue(new Error("disk full"));
  await expect(run()).rejects.toThrow("disk full");
});
