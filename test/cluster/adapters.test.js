import { randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { Collection, GridFSBucket, MongoClient, MongoServerError } from "mongodb";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { connectToNats } from "../../services/adapters/nats/connection.ts";
import { JetStreamReceiver } from "../../services/adapters/nats/job-receiver.ts";
import { JetStreamSender } from "../../services/adapters/nats/job-sender.ts";
import { STREAM } from "../../services/adapters/nats/job-stream.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { STORE_FORMAT } from "../../shared/study/records/store.ts";
import { UnsendableJobError } from "../../shared/study/scheduling/queue.ts";
import { queueContract } from "../study/queue-contract.js";
import { sampleJob, sampleOutcome } from "../study/samples.js";
import { storeContract } from "../study/store-contract.js";
import { eventually, useCluster } from "./support.js";

const cluster = useCluster();
const NO_BLOBS = new Map();

describe("the MongoDB store", () => {
  const newUrl = () => `${cluster().mongodb.url}/${randomUUID()}`;
  async function open(url = newUrl()) {
    const [store, client] = [await MongoStore.open(url), new MongoClient(url)];
    onTestFinished(() => Promise.all([store.close(), client.close()]));
    return { store, database: client.db(), url };
  }

  storeContract(() => {
    const url = newUrl();
    return () => MongoStore.open(url);
  });

  test("a command is answered, at whichever moment its connection is cut", async () => {
    const { hostname, port } = new URL(cluster().mongodb.url);
    const clients = new Set();
    const proxy = createServer({ noDelay: true }, (client) => {
      const server = connect({ host: hostname, port, noDelay: true });
      clients.add(client);
      for (const socket of [client, server]) socket.on("error", () => {});
      client.on("close", () => server.destroy());
      client.pipe(server).pipe(client);
    }).listen(0, hostname);
    await once(proxy, "listening");
    onTestFinished(() => proxy.close());
    const { store } = await open(`mongodb://${hostname}:${proxy.address().port}/${randomUUID()}`);
    const count = () => Promise.all([1, 2, 3, 4].map(() => store.countUnfinished("s").catch(() => "failed")));
    for (const turns of [0, 1, 2, 3, 4]) {
      await eventually(async () => expect(await count()).toEqual([0, 0, 0, 0]));
      for (const client of clients) client.destroy();
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      expect(await Promise.race([count(), sleep(60_000, "hung", { ref: false })])).not.toBe("hung");
    }
  });

  test("racing readers agree on one numbering, without gaps", async () => {
    const { store: writer, url } = await open();
    const readers = await Promise.all([1, 2, 3, 4].map(async () => (await open(url)).store));
    const jobs = Array.from({ length: 80 }, (_, serial) => sampleJob("s", serial));
    await Promise.all(jobs.map((job) => writer.addJob(job)));
    const follow = async (reader, index) => {
      const seen = [];
      while (seen.length < jobs.length)
        seen.push(...(await reader.results("s", seen.at(-1)?.sequence ?? 0, 3 + index)));
      return seen;
    };
    const following = Promise.all(readers.map(follow));
    await Promise.all(jobs.map((job) => writer.finishJob(job, sampleOutcome(), NO_BLOBS)));
    const [first, ...others] = await following;
    expect(first.map(({ sequence }) => sequence)).toEqual(jobs.map(({ serial }) => serial + 1));
    expect(new Set(first.map(({ job }) => job.serial)).size).toBe(jobs.length);
    for (const other of others) expect(other).toEqual(first);
  });

  test("a cursor beyond the end leaves no gap in the numbers", async () => {
    const { store } = await open();
    await store.addJob(sampleJob("s", 1));
    await store.finishJob(sampleJob("s", 1), sampleOutcome(), NO_BLOBS);
    expect(await store.results("s", 7, 10)).toEqual([]);
    expect((await store.result("s", 1)).sequence).toBe(1);
  });

  test("keeps an outcome that is too long for a document", async () => {
    const { store } = await open();
    const outcome = { ...sampleOutcome(), report: { "$odd.key": "é".repeat(9 * 2 ** 20) } };
    await store.addJob(sampleJob("s", 1));
    await store.finishJob(sampleJob("s", 1), outcome, NO_BLOBS);
    expect(contentHash(JSON.stringify((await store.result("s", 1)).outcome.report))).toBe(
      contentHash(JSON.stringify(outcome.report)),
    );
  });

  test("completes an interrupted blob, which any GridFS client can then read", async () => {
    const { store, database } = await open();
    const bytes = randomBytes(600_000);
    const hash = contentHash(bytes);
    await store.addBlobs(new Map([[hash, bytes]]));
    await database.collection("blobs.files").deleteMany();
    await database.collection("blobs.chunks").deleteOne({ n: 1 });
    expect(await store.blob(hash)).toBeUndefined();
    await store.addBlobs(new Map([[hash, bytes]]));
    expect(
      contentHash(await buffer(new GridFSBucket(database, { bucketName: "blobs" }).openDownloadStream(hash))),
    ).toBe(hash);
  });

  test("a reader that may not write gets the results that have their numbers", async () => {
    const { store } = await open();
    for (const serial of [1, 2]) {
      await store.results("s", 0, 10);
      await store.addJob(sampleJob("s", serial));
      await store.finishJob(sampleJob("s", serial), sampleOutcome(), NO_BLOBS);
    }
    // This server has no users, so its refusal of a read-only one is made up.
    const refusal = new MongoServerError({ code: 13, codeName: "Unauthorized", message: "not authorized" });
    const spy = vi.spyOn(Collection.prototype, "bulkWrite").mockRejectedValue(refusal);
    onTestFinished(() => spy.mockRestore());
    expect((await store.results("s", 0, 10)).map(({ job }) => job.serial)).toEqual([1]);
    expect([(await store.result("s", 1)).sequence, await store.result("s", 2)]).toEqual([1, undefined]);
  });

  test("refuses a newer format", async () => {
    const { database, url } = await open();
    await database.collection("settings").updateOne({ _id: "format" }, { $set: { value: STORE_FORMAT + 1 } });
    await expect(MongoStore.open(url)).rejects.toThrow("upgrade axfront");
  });
});

describe("the JetStream queue", () => {
  const log = { debug() {}, warn() {} };
  async function connection() {
    const opened = await connectToNats({ url: cluster().nats.url });
    onTestFinished(() => opened.close());
    return opened;
  }
  async function newSender(leaseMs = 60_000) {
    const own = await connection();
    await (await jetstreamManager(own)).streams.delete(STREAM).catch(() => {});
    return JetStreamSender.open(own, leaseMs);
  }
  const take = (receiver, ms = 60_000) => receiver.pull(AbortSignal.timeout(ms));

  queueContract(async () => {
    const sender = await newSender();
    const receiver = await JetStreamReceiver.open(await connection(), 2, log);
    return Object.assign(sender, { pull: (signal) => receiver.pull(signal) });
  });

  test("a job stays with a live worker for many leases, and leaves a dead one", async () => {
    const sender = await newSender(1500);
    const doomed = await connection();
    const [holder, rival] = [
      await JetStreamReceiver.open(doomed, 3, log),
      await JetStreamReceiver.open(await connection(), 4, log),
    ];
    await sender.publish(sampleJob("s", 1));
    expect((await take(holder)).attempt).toBe(1);
    const taking = take(rival);
    expect(await Promise.race([taking, sleep(4000, "still held")])).toBe("still held");
    await eventually(async () => expect(await sender.capacity()).toBe(7));
    await doomed.close();
    expect((await taking).attempt).toBe(2);
    await eventually(async () => expect(await sender.capacity()).toBe(4));
  });

  test("a job that is given back has lost no worker, and keeps the count of those that it did lose", async () => {
    const sender = await newSender(1000);
    const doomed = await connection();
    await sender.publish(sampleJob("s", 1));
    await take(await JetStreamReceiver.open(doomed, 1, log));
    await doomed.close();
    const receiver = await JetStreamReceiver.open(await connection(), 1, log);
    for (let round = 0; round < 6; round++) {
      const delivery = await take(receiver);
      expect(delivery.attempt).toBe(2);
      await delivery.retry();
    }
  });

  test("replicas are refused on a server that is alone", async () => {
    await expect(JetStreamSender.open(await connection(), 1000, 3)).rejects.toThrow("needs a cluster");
  });

  test("a recall also reaches a job that is still waiting", async () => {
    const sender = await newSender();
    const receiver = await JetStreamReceiver.open(await connection(), 1, log);
    await sender.publish(sampleJob("s", 1));
    await sender.recall("s");
    const { recalled } = await take(receiver);
    await eventually(() => expect(recalled.aborted).toBe(true));
  });

  test("a job over the server's limit is refused for good", async () => {
    const job = sampleJob("s", 1, { params: "x".repeat(2 ** 20) });
    await expect((await newSender()).publish(job)).rejects.toThrow(UnsendableJobError);
  });
});
