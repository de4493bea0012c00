import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { contentHash } from "../../shared/base/hash.ts";
import { changeStudy, resultsAfter } from "../../shared/study/records/store.ts";
import { sampleJob, sampleOutcome, samplePoint, sampleStudy } from "./samples.js";

const NO_BLOBS = new Map();
const blobsOf = (...contents) => new Map(contents.map((bytes) => [contentHash(bytes), bytes]));
const upTo = (count) => [...Array(count).keys()];

/** What every store must do. `create` makes an empty one, and resolves to a function that opens a connection to it. */
export function storeContract(create) {
  async function connections(count) {
    const connect = await create();
    const stores = await Promise.all(upTo(count).map(() => connect()));
    onTestFinished(() => Promise.all(stores.map((store) => store.close())));
    return stores;
  }

  test("studies come back unchanged, the oldest first, whatever their names", async () => {
    const [store] = await connections(1);
    const names = ["z", "Z", "a'; DROP TABLE studies; --", '{"$ne": 1}', "a.b *>", "../é/日本", "007", "7"];
    const studies = names.map((name, index) => sampleStudy(name, { createdAt: index }));
    for (const study of studies) expect(await store.addStudy(study)).toBe(true);
    expect(await store.studies()).toEqual(studies);
    for (const study of studies) expect(await store.study(study.name)).toEqual(study);
    expect(await store.study("%")).toBeUndefined();
  });

  test("of two studies with one name, one is added", async () => {
    const stores = await connections(2);
    const added = await Promise.all(stores.map((store, createdAt) => store.addStudy(sampleStudy("s", { createdAt }))));
    expect(added.toSorted()).toEqual([false, true]);
    expect((await stores[0].study("s")).createdAt).toBe(added.indexOf(true));
  });

  test("a stale revision changes nothing, so racing changes all count", async () => {
    const stores = await connections(2);
    await stores[0].addStudy(sampleStudy("s", { reason: "to be removed" }));
    expect(await stores[0].replaceStudy(sampleStudy("s", { revision: 2 }))).toBe(false);
    const addSecond = ({ elapsedSeconds }) => ({ elapsedSeconds: elapsedSeconds + 1, reason: undefined });
    await Promise.all(upTo(10).map((index) => changeStudy(stores[index % 2], "s", addSecond)));
    expect(await stores[1].study("s")).toEqual(sampleStudy("s", { revision: 10, elapsedSeconds: 10 }));
  });

  test("a serial number belongs to its first job, and a job is unfinished until it has an outcome", async () => {
    const [store] = await connections(1);
    const jobs = [10, 2, 0].map((serial) => sampleJob("s", serial));
    for (const job of [...jobs, sampleJob("other", 2)]) expect(await store.addJob(job)).toBe(true);
    expect(await store.addJob(sampleJob("s", 2, { work: 5 }))).toBe(false);
    expect(await store.unfinishedJobs("s")).toEqual(jobs.toReversed());
    expect(await store.result("s", 2)).toBeUndefined();
    await store.finishJob(jobs[1], sampleOutcome(), NO_BLOBS);
    expect(await store.unfinishedJobs("s")).toEqual([jobs[2], jobs[0]]);
    expect(await store.addJob(jobs[1])).toBe(false);
    const asked = [jobs[0], jobs[1], sampleJob("s", 3), sampleJob("other", 2)];
    expect(await Promise.all(asked.map((job) => store.isUnfinished(job)))).toEqual([true, false, false, true]);
  });

  test("racing deliveries leave one outcome, with its blobs", async () => {
    const stores = await connections(2);
    const job = sampleJob("s", 1);
    await stores[0].addJob(job);
    const netlists = [Uint8Array.of(1), Uint8Array.of(2)];
    const outcomes = netlists.map((bytes) => sampleOutcome([samplePoint("p1-1", { netlist: contentHash(bytes) })]));
    const won = await Promise.all(stores.map((store, at) => store.finishJob(job, outcomes[at], blobsOf(netlists[at]))));
    expect(won.toSorted()).toEqual([false, true]);
    const winner = won.indexOf(true);
    const results = await stores[0].results("s", 0, 10);
    expect(results).toEqual([{ job, outcome: outcomes[winner], sequence: expect.any(Number) }]);
    expect(await stores[1].result("s", 1)).toEqual(results[0]);
    expect([...(await stores[1].blob(contentHash(netlists[winner])))]).toEqual([...netlists[winner]]);
  });

  test("an outcome for an unknown job is dropped", async () => {
    const [store] = await connections(1);
    expect(await store.finishJob(sampleJob("s", 1), sampleOutcome(), NO_BLOBS)).toBe(false);
    expect(await store.results("s", 0, 10)).toEqual([]);
  });

  test("a reader that follows the results sees each once, in the order of a later replay", async () => {
    const [reader, ...writers] = await connections(3);
    const jobs = upTo(60).map((serial) => sampleJob("s", serial));
    await Promise.all(jobs.map((job) => reader.addJob(job)));
    let isWriting = true;
    const writing = Promise.all(
      upTo(6).map(async (lane) => {
        for (const job of jobs.filter(({ serial }) => serial % 6 === lane)) {
          await writers[lane % 2].finishJob(job, sampleOutcome(), NO_BLOBS);
        }
      }),
    ).finally(() => {
      isWriting = false;
    });
    const seen = [];
    const readOn = async () => {
      for await (const result of resultsAfter(reader, "s", seen.at(-1)?.sequence ?? 0)) seen.push(result);
    };
    while (isWriting) await readOn();
    await writing;
    await readOn();
    expect(seen.map(({ job }) => job.serial).sort((first, second) => first - second)).toEqual(upTo(60));
    expect(await reader.results("s", 0, 100)).toEqual(seen);
    expect(await reader.results("s", seen[9].sequence, 5)).toEqual(seen.slice(10, 15));
  });

  test("blobs of any size come back, and may be added twice", async () => {
    const [writer, reader] = await connections(2);
    const blobs = blobsOf(new Uint8Array(), Uint8Array.of(9, 0, 255, 9).subarray(1, 3), randomBytes(17 * 2 ** 20));
    await writer.addBlobs(blobs);
    await writer.addBlobs(blobs);
    for (const hash of blobs.keys()) expect(contentHash(await reader.blob(hash))).toBe(hash);
    expect(await reader.blob(contentHash("absent"))).toBeUndefined();
  });
}
