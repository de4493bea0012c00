import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { StoredStudies } from "../../services/coordinator/stored-studies.ts";
import { Random } from "../../shared/base/random.ts";
import { catchUp, loadSnapshot, saveSnapshot } from "../../shared/study/records/snapshots.ts";
import { PendingJobs } from "../../shared/study/scheduling/pending-jobs.ts";
import { RESULT_INDEX } from "../../shared/study/scheduling/result-index.ts";
import { HISTORY } from "../../shared/study/view/history.ts";
import { PointRows } from "../../shared/study/view/point-rows.ts";
import { expectSnapshotsLikeReplay } from "./replay.js";
import { sampleJob, samplePoint } from "./samples.js";
import { methods, simulatedRig } from "./simulated-rig.js";

/** How many results `use` reads. */
async function resultsRead(store, use) {
  const spy = vi.spyOn(store, "results");
  await use();
  const count = spy.mock.settledResults.reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
  spy.mockRestore();
  return count;
}

test("every method plans from a snapshot as from a replay, across failures and changes of budget", async () => {
  let failingMethod;
  const change = (point) => {
    if (point.method === failingMethod) throw new Error("out of order");
    return point.seed % 7 === 0 ? { ...point, objectives: { energy: point.power } } : point;
  };
  const { store, service, run, explore } = simulatedRig({ change });
  await explore("s", 300);
  const { methods: used } = await service.status("s");
  expect(used.map(({ method }) => method).sort()).toEqual(["baseline", ...methods.map(({ name }) => name)].sort());
  await expectSnapshotsLikeReplay(store, "s", methods);

  failingMethod = "anneal";
  await service.resume("s", { jobs: 1000 });
  await run("s");
  expect((await service.status("s")).reason).toBe("anneal failed: out of order");
  await expectSnapshotsLikeReplay(store, "s", methods);

  failingMethod = undefined;
  await service.resume("s", { jobs: 30 });
  expect(await resultsRead(store, () => run("s"))).toBeLessThan(40);
  expect((await service.status("s")).reason).toBeUndefined();
  await expectSnapshotsLikeReplay(store, "s", methods);
});

test("status needs no replay, and is the same when a snapshot cannot be used", async () => {
  const { store, service, explore } = simulatedRig();
  await explore("s", 250);
  const freshStatus = () => new StoredStudies({ store, methods }).status("s");
  expect(await resultsRead(store, freshStatus)).toBeLessThan(3);
  const [status, study, bytes] = [await freshStatus(), await store.study("s"), await store.snapshot("s", "index")];

  const ofOtherBuild = gunzipSync(bytes);
  ofOtherBuild[ofOtherBuild.indexOf(` ${study.createdAt}`) - 1] ^= 1;
  for (const damaged of [bytes.subarray(0, 1000), new Uint8Array(), gzipSync("text"), gzipSync(ofOtherBuild)]) {
    await store.replaceSnapshot("s", "index", damaged);
    expect(await resultsRead(store, async () => expect(await freshStatus()).toEqual(status))).toBe(251);
  }

  const ahead = Object.assign(RESULT_INDEX.create(study), { sequence: 1000 });
  await saveSnapshot(store, study, "index", ahead);
  expect(await freshStatus()).toEqual(status);
  await store.replaceSnapshot("s", "index", bytes);
  expect(await loadSnapshot(store, { ...study, createdAt: 1 }, RESULT_INDEX)).toBeUndefined();
  expect((await service.status("s")).tally).toEqual(status.tally);
});

test("a server's coordinator reads nothing twice after failures, and leaves the dashboard a snapshot", async () => {
  const { store, queue, service, run, submit } = simulatedRig();
  await submit("s", 250);
  const failOnce = (object, name, afterCalls) => {
    const original = object[name].bind(object);
    let calls = 0;
    object[name] = async (...args) => {
      const result = await original(...args);
      if (++calls === afterCalls) throw new Error("no answer");
      return result;
    };
  };
  failOnce(store, "addJob", 150);
  failOnce(queue, "publish", 200);
  const pool = { share: async () => ({ slots: 8, clockRate: 1 }), hold() {} };
  const warn = vi.fn();
  expect(await resultsRead(store, () => run("s", { pool, log: { warn } }))).toBe(251);
  expect(warn).toHaveBeenCalledTimes(2);
  expect(await service.status("s")).toMatchObject({ state: "finished", tally: { jobs: 250 } });

  const [study, replayed] = [await store.study("s"), HISTORY.create(await store.study("s"))];
  await catchUp(store, "s", replayed);
  const shown = async () => expect(await service.reader.overview("s", 0)).toEqual(replayed.overview(study));
  expect(await resultsRead(store, shown)).toBeLessThan(3);
});

test("pending jobs keep their sums and parameters through any order of changes", () => {
  const random = new Random(1);
  const [pending, model] = [new PendingJobs(), new Map()];
  for (let step = 0; step < 2000; step++) {
    const serial = random.below(30);
    const job = sampleJob("s", serial, { params: step, work: random.below(9), key: `${random.below(20)}` });
    if (random.chance(0.5)) pending.add(model.set(serial, job).get(serial));
    else pending.delete(model.delete(serial) ? serial : -1);
    if (random.chance(0.7)) continue;
    const [jobs, expected] = [pending.of("sample"), [...model.values()]];
    expect(jobs.parsedParams(Number).toSorted()).toEqual(expected.map(({ params }) => params).sort());
    expect([jobs.size, jobs.work]).toEqual([expected.length, expected.reduce((sum, { work }) => sum + work, 0)]);
    expect(jobs.hasKey("3")).toBe(expected.some(({ key }) => key === "3"));
  }
});

test("the dashboard gets every point up to 100,000, and then the unbeaten ones", () => {
  const rows = new PointRows();
  const areas = [...Array(100_000).fill(100), 50, 60, 40];
  for (const [index, area] of areas.entries()) rows.add(samplePoint(`p${index}-1`, { area }));
  expect(rows.from(99_999).map(([id]) => id)).toEqual(["p99999-1", "p100000-1", "p100002-1"]);
  expect([rows.from(0).length, rows.from(200_000)]).toEqual([100_002, []]);
});
