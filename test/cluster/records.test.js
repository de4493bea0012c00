// Records that are refused, damaged or old, through a running server on each kind of store.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Database from "libsql";
import { BSON, MongoClient } from "mongodb";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { MongoStore } from "../../services/adapters/mongodb/store.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { projectRoot } from "../support/needs.js";
import { axfront, scratchFolder } from "../support/run.js";
import { call, ended, stagedStudy, submit, useCluster, withStagedMethod } from "./support.js";

const cluster = useCluster();

async function start(...args) {
  const service = await startService(args, withStagedMethod);
  onTestFinished(() => service.process.stop("SIGKILL"));
  return service;
}

function database(name) {
  const client = new MongoClient(`${cluster().mongodb.url}/${name}`);
  onTestFinished(() => client.close());
  return client.db();
}

async function serveMongodb(name) {
  const servers = [`--nats=${cluster().nats.url}`, `--mongodb=${cluster().mongodb.url}/${name}`];
  return (await Promise.all([start("serve", ...servers), start("worker", "--threads=1", ...servers)]))[0];
}

/** `edit` changes the text of the study or of a job behind the server's back. */
const BACKENDS = {
  async SQLite() {
    const path = join(scratchFolder(), "studies.db");
    const edit = (study, field, from, to, serial) => {
      const where = serial === undefined ? "name = ?" : `study = ? AND serial = ${serial}`;
      const sql = `UPDATE ${serial === undefined ? "studies" : "jobs"} SET ${field} = replace(${field}, ?, ?) WHERE ${where}`;
      new Database(path, { timeout: 60_000 }).prepare(sql).run(from, to, study);
    };
    return { server: await start("serve", "--threads=1", `--store=${path}`), edit };
  },
  async MongoDB() {
    const edit = async (study, field, from, to, serial) => {
      const collection = database("damaged").collection(serial === undefined ? "studies" : "jobs");
      const key = { _id: serial === undefined ? study : `${serial} ${study}` };
      await collection.updateOne(key, { $set: { [field]: (await collection.findOne(key))[field].replace(from, to) } });
    };
    return { server: await serveMongodb("damaged"), edit };
  },
};

test.each(Object.keys(BACKENDS))("on %s no request or damaged record harms another study", async (backend) => {
  const { server, edit } = await BACKENDS[backend]();
  const { url } = server;
  const command = (...args) => axfront([...args, `--server=${url}`]);
  for (const name of ["huge", "torn", "scratched"]) {
    await ended(url, await submit(url, { ...stagedStudy(2), name, target: "lut4" }));
  }
  const refusal = await command("resume", "huge", `--jobs=${Number.MAX_SAFE_INTEGER}`);
  expect(refusal).toMatchObject({ status: 2, stderr: expect.stringContaining("too large") });
  expect((await ended(url, "huge")).budget).toEqual({ jobs: 2 });

  // The first is what release 0.1.0 wrote for that request.
  await edit("huge", "study", '"budget":{"jobs":2}', '"budget":{"jobs":9007199254740992}');
  await edit("huge", "study", '"state":"finished"', '"state":"running"');
  await edit("torn", "study", '"spec":{', "");
  await edit("scratched", "outcome", '"points":[', "", 1);
  await edit("scratched", "job", '"work"', '"wor"', 2);
  await server.process.stop("SIGKILL");
  await server.process.start();

  const listing = await command("studies");
  expect(listing.stdout).toContain("scratched");
  expect(listing.stderr).toMatch(/"huge" cannot be read \(budget.jobs.*\n.*"torn" cannot be read \(it is not JSON/);
  expect(await call(url, "/studies/huge")).toMatchObject({
    status: 409,
    body: { error: expect.stringContaining("axfront delete") },
  });
  await call(url, "/studies/scratched/extend", { json: { jobs: 2 } });
  const { tally, failures } = await ended(url, "scratched");
  expect([tally.jobs, failures.map(({ reason }) => /cannot be read/.test(reason))]).toEqual([4, [true, true]]);
  expect((await call(url, "/compactions", { json: { studies: ["scratched"] } })).body.error).toMatch(
    /job 1 is damaged/,
  );

  expect((await command("delete", "huge", "torn", "--yes")).stdout).toContain("Deleted huge, torn.");
  expect((await call(url, "/studies")).body).toEqual({ total: 1, items: [expect.anything()] });
  await submit(url, { ...stagedStudy(1), name: "huge", target: "lut4" });
  expect(await ended(url, "huge")).toMatchObject({ state: "finished", tally: { jobs: 1 }, failures: [] });
  expect((await call(url, "/studies/scratched/points/p0-1/netlist")).status).toBe(200);
});

test("a MongoDB store of release 0.1.0 opens whole, and its studies go on", async () => {
  const dump = gunzipSync(readFileSync(join(projectRoot, "test/fixtures/releases/0.1.0/mongodb.json.gz")));
  const { collections, answers } = BSON.EJSON.parse(dump.toString());
  const released = database("released");
  for (const [name, { indexes, documents }] of Object.entries(collections)) {
    for (const { key, unique } of indexes) await released.collection(name).createIndex(key, unique ? { unique } : {});
    await released.collection(name).insertMany(documents);
  }
  const store = await MongoStore.open(`${cluster().mongodb.url}/released`);
  onTestFinished(() => store.close());
  const finished = collections.jobs.documents.filter(({ outcome }) => outcome).sort((a, b) => a.place - b.place);
  expect(await store.results("finished", 0, 100)).toMatchObject(
    finished.map(({ job, outcome, place }) => ({
      job: JSON.parse(job),
      outcome: JSON.parse(outcome),
      sequence: place,
    })),
  );
  expect(await store.countUnfinished("queued")).toBe(1);

  const service = new RemoteStudies(await serveMongodb("released"));
  expect(await service.status("finished")).toMatchObject(answers.status);
  expect(await service.front("finished")).toMatchObject(answers.front.points);
  expect(await service.compact([])).toEqual({ blobs: 0, bytes: 0 });
  for (const { _id } of collections["blobs.files"].documents) expect(contentHash(await service.blob(_id))).toBe(_id);
  await service.run("queued");
  expect(await service.status("queued")).toMatchObject({ state: "finished", tally: { jobs: 1 }, failures: [] });
});
