import { chmodSync, copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { MARK_TO_DELETE_MS, writeWithBlobs } from "../../shared/study/records/store.ts";
import { collectGarbage } from "../../shared/study/storage/collect-garbage.ts";
import { testNeeding } from "../support/needs.js";
import { axfront, builtCommand, run, scratchFolder } from "../support/run.js";
import { sampleJob, sampleOutcome, samplePoint, sampleStudy } from "./samples.js";
import { simulatedRig } from "./simulated-rig.js";

const blobOf = (text) => new Map([[contentHash(text), Buffer.from(text)]]);
const allHashes = async (store) => {
  const hashes = [];
  for await (const page of store.blobHashes()) hashes.push(...page);
  return hashes;
};
const pointsOf = async (service, name) =>
  (await service.results(name, 0, 1e6)).flatMap(({ outcome }) => outcome.points);

test("a collection spares what is written while it runs, however slowly", async () => {
  const store = new SqliteStore(":memory:");
  const write = (serial, text, pauseMs) =>
    writeWithBlobs(store, blobOf(text), async () => {
      await sleep(pauseMs);
      await store.addJob(sampleJob("s", serial, { inputs: [contentHash(text)] }));
    });
  await store.addBlobs(new Map([...blobOf("garbage"), ...blobOf("found again")]));
  const slow = [write(1, "a moment late", 100), write(2, "frozen", MARK_TO_DELETE_MS + 500)];
  // The last moment: after both scans.
  const deleteMarked = store.deleteMarkedBlobs.bind(store);
  vi.spyOn(store, "deleteMarkedBlobs").mockImplementation(async (...args) => {
    await write(3, "found again", 0);
    return deleteMarked(...args);
  });
  await Promise.all([collectGarbage(store), ...slow]);
  expect((await allHashes(store)).sort()).toEqual(["found again", "a moment late", "frozen"].map(contentHash).sort());
});

test("compaction keeps the fronts, what planners go on from, and what a refutation could bring back", async () => {
  const change = (point) =>
    point.seed % 10 === 0
      ? { ...point, area: 1, delay: 1, power: 1, certificate: { ...point.certificate, kind: "t-test" } }
      : point;
  const { store, service, explore } = simulatedRig({ change });
  await explore("s", 400);
  await explore("other", 20);
  const [before, status] = [await allHashes(store), await service.status("s")];
  const { blobs, bytes } = await service.compact(["s"]);
  expect([blobs > 150, bytes]).toEqual([true, 1000 * blobs]);
  const left = new Set(await allHashes(store));
  expect(left.size).toBe(before.length + 1 - blobs);
  expect(await service.status("s")).toMatchObject({ tally: status.tally, methods: status.methods });

  const points = await pointsOf(service, "s");
  const sure = points.filter(({ certificate }) => certificate.kind !== "t-test");
  const beats = (first, second) =>
    first !== second && ["error", "area", "delay", "power"].every((cost) => first[cost] <= second[cost]);
  const couldReturn = points.filter((point) => !sure.some((other) => beats(other, point)));
  for (const { netlist } of [...couldReturn, ...(await pointsOf(service, "other"))]) expect(left).toContain(netlist);
  const gone = points.find(({ netlist }) => !left.has(netlist));
  await expect(service.blob(gone.netlist)).rejects.toThrow("axfront compact");

  // With no cache of the blobs from before.
  const later = simulatedRig({ store });
  await service.resume("s", { jobs: 200 });
  await expect(service.compact(["s"])).rejects.toThrow("is running");
  await later.run("s");
  expect(await service.status("s")).toMatchObject({ tally: { jobs: 600 }, failures: [] });
});

describe("the commands", () => {
  async function storeWith(...names) {
    const path = join(scratchFolder(), "my studies.db");
    const store = new SqliteStore(path);
    onTestFinished(() => store.close());
    for (const name of names) {
      const job = sampleJob(name, 0, { method: "baseline" });
      const points = [name, "shared"].map((text, at) => samplePoint(`p0-${at + 1}`, { netlist: contentHash(text) }));
      await store.addStudy(sampleStudy(name, { state: "finished" }));
      await store.addJob(job);
      await store.finishJob(job, sampleOutcome(points), new Map([...blobOf(name), ...blobOf("shared")]));
    }
    return { path, store };
  }

  test("delete asks first, checks every name, and leaves what other studies share", async () => {
    const { path, store } = await storeWith("a", "b");
    await store.addStudy(sampleStudy("busy", { updatedAt: Date.now() + 600_000 }));
    const remove = (...args) => axfront(["delete", ...args, `--store=${path}`]);
    const refusals = await Promise.all([remove("a"), remove("a", "typo", "--yes"), remove("a", "busy", "--yes")]);
    expect(refusals).toMatchObject(
      ["--yes confirms it", 'no study named "typo"', '"busy" is running'].map((text) => {
        return { status: 2, stderr: expect.stringContaining(text) };
      }),
    );
    expect(JSON.parse((await remove("a", "--yes", "--json")).stdout)).toEqual({ studies: ["a"], blobs: 1, bytes: 1 });
    expect((await store.studies()).map(({ name }) => name)).toEqual(["b", "busy"]);
    expect((await allHashes(store)).sort()).toEqual(["b", "shared"].map(contentHash).sort());
  });

  testNeeding("setpriv")("a read-only store opens for reading, with or without its log", async () => {
    const { path, store } = await storeWith("a");
    const copy = (suffixes) => {
      const folder = join(scratchFolder(), "read only");
      mkdirSync(folder);
      for (const suffix of suffixes) {
        copyFileSync(path + suffix, join(folder, `s.db${suffix}`));
        chmodSync(join(folder, `s.db${suffix}`), 0o444);
      }
      chmodSync(folder, 0o555);
      onTestFinished(() => chmodSync(folder, 0o755));
      return folder;
    };
    const folders = [copy(["", "-wal"]), copy(["", "-wal", "-shm"])];
    await store.shrink();
    folders.push(copy([""]));
    // Permissions do not bind root until it gives up its right to ignore them.
    const unprivileged = process.getuid() === 0 ? ["--bounding-set=-dac_override"] : [];
    const command = (folder, ...args) =>
      run("setpriv", [...unprivileged, process.execPath, builtCommand, ...args, `--store=${folder}/s.db`]);
    for (const folder of folders) {
      const files = readdirSync(folder);
      const { stdout, stderr } = await command(folder, "front", "a", "--json");
      // Its made-up points have no netlists to measure.
      expect(stderr).toMatch(/^note: some of these points have not been measured.*\n$/);
      expect(JSON.parse(stdout).points[0].id).toBe("p0-1");
      expect(readdirSync(folder)).toEqual(files);
    }
    const refusal = await command(folders[2], "delete", "a", "--yes");
    expect(refusal).toMatchObject({ status: 2, stderr: expect.stringContaining("it is read-only") });
  });
});
