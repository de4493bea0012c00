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

  test("a renamed study has all its jobs, and neither a taken name nor a stale revision moves anything", async () => {
    const [store] = await connections(1);
    const [study, name] = [sampleStudy("s", { state: "paused" }), `a'; "$x" é`];
    for (const each of [study, sampleStudy("taken")]) await store.addStudy(each);
    for (const serial of upTo(3)) await store.addJob(sampleJob("s", serial));
    for (const serial of [1, 0])
      await store.finishJob(sampleJob("s", serial), sampleOutcome([samplePoint(`p${serial}-1`)]), NO_BLOBS);
    const before = await store.results("s", 0, 10);
    expect(await store.renameStudy(study, "taken")).toBe(false);
    expect(await store.renameStudy({ ...study, revision: 7 }, name)).toBe(false);
    expect(await store.results("s", 0, 10)).toEqual(before);
    expect(await store.renameStudy(study, name)).toBe(true);
    expect(await store.study(name)).toEqual({ ...study, name, revision: 1 });
    expect(await store.results(name, 0, 10)).toEqual(
      before.map((result) => ({ ...result, job: { ...result.job, study: name } })),
    );
    expect([await store.study("s"), await store.results("s", 0, 10)]).toEqual([undefined, []]);
    expect(await store.unfinishedJobs(name)).toEqual([sampleJob(name, 2)]);
    expect(await store.finishJob(sampleJob(name, 2), sampleOutcome(), NO_BLOBS)).toBe(true);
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

  test("a record that could not be read back is refused, and changes nothing", async () => {
    const [store] = await connections(1);
    const job = sampleJob("s", 1);
    await store.addStudy(sampleStudy("s"));
    await store.addJob(job);
    const writes = [
      store.addStudy(sampleStudy("t", { elapsedSeconds: Number.NaN })),
      store.replaceStudy(sampleStudy("s", { revision: 1, budget: { jobs: 2 ** 53 } })),
      store.addJob(sampleJob("s", 2, { work: Number.POSITIVE_INFINITY })),
      store.finishJob(job, sampleOutcome([samplePoint("p1-1", { area: Number.NaN })]), NO_BLOBS),
    ];
    for (const { reason } of await Promise.allSettled(writes)) expect(reason.message).toContain("cannot be stored");
    expect([await store.studies(), await store.unfinishedJobs("s")]).toEqual([[sampleStudy("s")], [job]]);
  });

  test("unfinished jobs are counted, and read in pages", async () => {
    const [store] = await connections(1);
    const jobs = upTo(6).map((serial) => sampleJob("s", serial));
    await Promise.all([...jobs, sampleJob("t", 3)].map((job) => store.addJob(job)));
    await store.finishJob(jobs[3], sampleOutcome(), NO_BLOBS);
    expect([await store.countUnfinished("s"), await store.unfinishedJobs("s", 2, 2)]).toEqual([5, [jobs[2], jobs[4]]]);
  });

  test("a deleted study leaves nothing, and its late outcome is not taken for its namesake's", async () => {
    const [store] = await connections(1);
    const [old, other] = ["s", "s2"].map((name) => sampleJob(name, 0, { studyCreatedAt: 1 }));
    for (const job of [old, other]) {
      await store.addStudy(sampleStudy(job.study));
      await store.addJob(job);
      await store.replaceSnapshot(job.study, "index", Uint8Array.of(1));
    }
    expect([await store.deleteStudy("s"), await store.deleteStudy("s")]).toEqual([true, false]);
    expect([await store.study("s"), await store.snapshot("s", "index")]).toEqual([undefined, undefined]);
    expect([await store.isUnfinished(other), [...(await store.snapshot("s2", "index"))]]).toEqual([true, [1]]);

    const namesake = { ...old, studyCreatedAt: 2 };
    expect([await store.addStudy(sampleStudy("s")), await store.addJob(namesake)]).toEqual([true, true]);
    for (const late of [old, sampleJob("s", 0)]) {
      expect([await store.isUnfinished(late), await store.finishJob(late, sampleOutcome(), NO_BLOBS)]).toEqual([
        false,
        false,
      ]);
    }
    expect(await store.finishJob(namesake, sampleOutcome(), NO_BLOBS)).toBe(true);
  });

  test("a snapshot of any size replaces the last of its kind", async () => {
    const [store] = await connections(1);
    await store.replaceSnapshot("s", "other", Uint8Array.of(7));
    for (const bytes of [randomBytes(3 * 2 ** 20 + 1), randomBytes(5)]) {
      await store.replaceSnapshot("s", "index", bytes);
      expect(contentHash(await store.snapshot("s", "index"))).toBe(contentHash(bytes));
    }
    expect([...(await store.snapshot("s", "other"))]).toEqual([7]);
  });

  test("a marked blob is deleted, unless it was added again or marked by another", async () => {
    const [store] = await connections(1);
    const blobs = blobsOf(randomBytes(600_000), randomBytes(600_000), Uint8Array.of(1));
    const [doomed, addedAgain, remarked] = blobs.keys();
    await store.addBlobs(blobs);
    await store.markBlobs([...blobs.keys()], "ours");
    await store.addBlobs(blobsOf(blobs.get(addedAgain)));
    await store.markBlobs([remarked], "theirs");
    expect(await store.deleteMarkedBlobs([...blobs.keys()], "ours")).toEqual({ blobs: 1, bytes: 600_000 });
    expect(await store.blob(doomed)).toBeUndefined();
    for (const hash of [addedAgain, remarked]) expect(contentHash(await store.blob(hash))).toBe(hash);
  });

  test("the scans of a collection miss nothing, over several pages", async () => {
    const [store] = await connections(1);
    const blobs = blobsOf(...upTo(1100).map((index) => Buffer.from(`${index}`)));
    const hashes = [...blobs.keys()];
    const jobs = hashes.map((hash, serial) => sampleJob(`s${serial % 2}`, serial, { inputs: [hash] }));
    await store.addStudy(sampleStudy("s0", { reason: "in the study" }));
    await Promise.all(jobs.map((job) => store.addJob(job)));
    await store.finishJob(jobs[0], sampleOutcome([], { report: `${" ".repeat(2 ** 20)}in a long outcome` }), blobs);
    const [listed, records] = [[], []];
    for await (const page of store.blobHashes()) listed.push(...page);
    for await (const page of store.rawRecords()) records.push(...page);
    const named = new Set(records.flatMap(({ text }) => text.match(/[0-9a-f]{64}|in the study|in a long outcome/g)));
    expect([...listed, "in the study", "in a long outcome"].filter((name) => !named.has(name))).toEqual([]);
    expect(listed).toEqual(expect.arrayContaining(hashes));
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
