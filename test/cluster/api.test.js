// The HTTP API and `--server`, on the embedded store.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { pageSchema, statusSchema } from "../../services/adapters/api-schemas.ts";
import { checkExposure } from "../../services/coordinator/http/access.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { pointSchema } from "../../shared/study/records/records.ts";
import { testNeeding } from "../support/needs.js";
import { axfront, judge, scratchFolder } from "../support/run.js";
import { call, ended, eventually, newGate, resultsOf, stagedStudy, submit, withStagedMethod } from "./support.js";

const ADDER = "module add(input [3:0] a, b, output [4:0] y);\n  assign y = a + b;\nendmodule\n";
const TOKEN = "a-token-of-enough-length";
const POST = { method: "POST" };

const folder = mkdtempSync(join(tmpdir(), "axfront-api-"));
let server;
let url;

beforeAll(async () => {
  server = await startService(["serve", "--threads=2", "--max-upload=1"], { ...withStagedMethod, cwd: folder });
  url = server.url;
  await submit(url, { ...stagedStudy(20), name: "first" });
  await ended(url, "first");
});

afterAll(async () => {
  await server?.process.stop("SIGKILL");
  rmSync(folder, { recursive: true, force: true });
});

testNeeding(
  "python3",
  "berkeley-abc",
  "yosys",
)("an upload's downloaded netlist has its certified error", async () => {
  const circuit = [{ name: "add.v", text: ADDER }];
  const upload = { circuit, target: "lut4", metric: "med", maxError: 2, budget: { jobs: 1 }, methods: ["anneal"] };
  const { status, body } = await call(url, "/studies", { json: upload });
  expect([status, body.name, body.notes[0]]).toEqual([201, "add-1", expect.stringContaining("words: y")]);
  const { best, baseline } = statusSchema.parse(await ended(url, "add-1"));
  expect(best.area).toBeLessThan(baseline.area);
  const exact = join(folder, "add.v");
  writeFileSync(exact, ADDER);
  for (const format of ["blif", "v"]) {
    const download = await call(url, `/studies/add-1/points/${best.id}/netlist?format=${format}`);
    expect(download.headers.get("content-disposition")).toContain(`${best.id}.${format}`);
    writeFileSync(join(folder, `best.${format}`), download.body);
    expect((await judge(exact, join(folder, `best.${format}`))).med).toBeCloseTo(best.error, 9);
  }
});

test("a front is filtered and paged, and holds just the stored points that no other beats", async () => {
  const points = (await resultsOf(url, "first")).flatMap(({ outcome }) => outcome.points);
  const allowed = points.filter(({ error }) => error <= 0.3);
  const beats = (one, other) =>
    one.error <= other.error && one.power <= other.power && (one.error < other.error || one.power < other.power);
  const unbeaten = allowed.filter((point) => !allowed.some((other) => beats(other, point)));
  const figures = (list) => [...new Set(list.map(({ error, power }) => `${error} ${power}`))].sort();
  const query = "/studies/first/front?objectives=error,power&maxError=0.3";
  const { total, items } = pageSchema(pointSchema).parse((await call(url, query)).body);
  expect(total).toBeGreaterThan(1);
  expect(figures(items)).toEqual(figures(unbeaten));
  expect((await call(url, `${query}&offset=1&limit=1`)).body).toEqual({ total, items: [items[1]] });
});

test("the fronts of a circuit unite comparable studies, and keep the others apart", async () => {
  const study = { ...stagedStudy(2), circuit: "gen:mul3" };
  const names = [];
  for (const change of [{ seed: 1 }, { seed: 2, budget: { jobs: 20 } }, { metric: "er" }])
    names.push(await submit(url, { ...study, ...change }));
  for (const name of names) await ended(url, name);
  const { body } = await call(url, "/fronts?circuit=mul3");
  expect(body.map(({ metric, studies }) => [metric, studies])).toEqual([
    ["nhd", names.slice(0, 2)],
    ["er", names.slice(2)],
  ]);
  for (const name of names.slice(0, 2)) {
    for (const { error, area } of (await call(url, `/studies/${name}/front`)).body.items) {
      expect(body[0].items.some((point) => point.error <= error && point.area <= area)).toBe(true);
    }
  }
  const { study: owner, ...point } = body[0].items.at(-1);
  expect((await call(url, `/studies/${owner}/points/${point.id}`)).body).toEqual(point);
});

test("a merge runs on the workers, and brings in the other study's points", async () => {
  const { status, stdout, stderr } = await axfront(["merge", "mul3-1", "mul3-2", "--json", `--server=${url}`]);
  expect(status, stderr).toBe(0);
  const [, adopted, offered] = /(\d+) of (\d+) points? from other studies/.exec(stderr);
  expect(adopted).toBe(offered);
  const figures = (points) => points.map(({ error, area }) => [error, area]);
  const [united] = (await call(url, "/fronts?circuit=mul3")).body;
  expect(figures(JSON.parse(stdout).points)).toEqual(figures(united.items));
  const refusal = await call(url, "/merges", { json: { studies: ["mul3-1", "mul3-3"] } });
  expect([refusal.status, refusal.body.error]).toEqual([400, expect.stringContaining("differ in metric")]);
});

test("events tell of every result once, live, and go on from Last-Event-ID", async () => {
  const gate = newGate();
  const name = await submit(url, stagedStudy(5, { from: 2, gate: gate.path }));
  const response = await fetch(`${url}/api/v1/studies/${name}/events`);
  let text = "";
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (text.includes('"state":"running"')) gate.open();
  }
  const idsIn = (stream) => [...stream.matchAll(/^id: (\d+)\nevent: result$/gm)].map(([, id]) => Number(id));
  expect(idsIn(text)).toEqual([1, 2, 3, 4, 5, 6]);
  expect(text).toMatch(/event: end\ndata: {"state":"finished"}\n\n$/);
  const rest = await call(url, `/studies/${name}/events`, { headers: { "last-event-id": "4" } });
  expect(idsIn(rest.body)).toEqual([5, 6]);
});

test("cancelling keeps the points of running jobs, and extending goes on", async () => {
  const gate = newGate();
  const name = await submit(url, stagedStudy(2, { gate: gate.path }));
  await gate.reachedBy(2);
  expect((await call(url, `/studies/${name}/cancel`, POST)).body.state).toBe("cancelled");
  await eventually(async () => {
    const stopped = (await resultsOf(url, name)).filter(({ outcome }) => outcome.state === "stopped");
    expect(stopped.map(({ outcome }) => outcome.points.length)).toEqual([1, 1]);
  });
  gate.open();
  expect((await call(url, `/studies/${name}/extend`, { json: { jobs: 3 } })).body.budget).toEqual({ jobs: 5 });
  expect(await ended(url, name)).toMatchObject({ state: "finished", tally: { jobs: 5 } });
});

test("a new study gets its part of the threads from one that held them all", async () => {
  const [early, late] = [newGate(), newGate()];
  const long = await submit(url, stagedStudy(100_000, { gate: early.path }));
  await early.reachedBy(2);
  const short = await submit(url, stagedStudy(50, { gate: late.path }));
  await eventually(async () => expect((await call(url, `/studies/${short}`)).body.revision).toBeGreaterThan(1));
  // Behind the other's jobs, its time has not begun.
  expect((await call(url, `/studies/${short}`)).body.elapsedSeconds).toBe(0);
  early.open();
  await late.reachedBy(1);
  // The second study's jobs never end, yet it cannot take the first one's thread.
  const jobsOfLong = async () => (await call(url, `/studies/${long}`)).body.tally.jobs;
  const before = await jobsOfLong();
  await eventually(async () => expect(await jobsOfLong()).toBeGreaterThan(before + 10));
  expect(await late.reachedBy(1)).toHaveLength(1);
  for (const name of [long, short]) await call(url, `/studies/${name}/cancel`, POST);
});

test.each([
  ["/studies/absent", undefined, 404, 'no study named "absent"'],
  ["/studies/absent/events", undefined, 404, 'no study named "absent"'],
  ["/studies/first/points/p999-1/netlist", undefined, 404, 'no point "p999-1"'],
  ["/studies/first/front?maxError=", undefined, 400, "maxError"],
  ["/studies/first/front?maxerror=1", undefined, 400, "maxerror"],
  ["/studies/first/front?objectives=beauty", undefined, 400, 'no objective "beauty"'],
  ["/studies/%E0%A4%A", undefined, 400, "not a valid url"],
  ["/nothing", undefined, 404, "no such route"],
  ["/studies", { name: "first" }, 400, "already a study"],
  ["/studies", { name: ".." }, 400, "name"],
  ["/studies", { maxError: 5 }, 400, "write 5%"],
  ["/studies", { methods: ["luck"], options: {} }, 400, 'no method "luck"'],
  ["/studies", { circuit: "add.v" }, 400, "circuit"],
  ["/studies", { target: "cells.lib" }, 400, "target"],
  ["/studies", { inputs: "vectors.csv" }, 400, "inputs"],
  ["/studies", { circuit: [{ name: "a.blif", text: ".model a\n.inputs x\n.outputs y\n.bogus\n" }] }, 400, "a.blif:4"],
  ["/studies", { circuit: [{ name: "a.v", text: " ".repeat(2 ** 20) }] }, 413, "limit of 1 MiB"],
])("%s is refused with its cause (case %#)", async (path, change, status, cause) => {
  const answer = await call(url, path, { json: change && { ...stagedStudy(1), ...change } });
  expect([answer.status, answer.body.error]).toEqual([status, expect.stringContaining(cause)]);
});

test("uploaded Verilog cannot read the server's files", async () => {
  const [header, memory] = [join(folder, "private.vh"), join(folder, "private.hex")];
  writeFileSync(header, "assign y = a;\n");
  writeFileSync(memory, "1\n0\n");
  const reads = [header, "private.vh"].map((path) => `\`include "${path}"`);
  reads.push(`reg m [0:1]; initial $readmemh("${memory}", m); assign y = m[a];`);
  for (const read of reads) {
    const circuit = [{ name: "top.v", text: `module top(input a, output y);\n${read}\nendmodule\n` }];
    const { status, body } = await call(url, "/studies", { json: { ...stagedStudy(1), circuit } });
    expect([status, body.error]).toEqual([400, expect.stringContaining("private.")]);
  }
});

test("a blob is taken only under its own hash", async () => {
  const put = { method: "PUT", body: "bytes", headers: { "content-type": "application/octet-stream" } };
  expect((await call(url, `/blobs/${contentHash("other")}`, put)).status).toBe(400);
  expect((await call(url, `/blobs/${contentHash("other")}`)).status).toBe(404);
  expect((await call(url, `/blobs/${contentHash("bytes")}`, put)).status).toBe(204);
  expect((await call(url, `/blobs/${contentHash("bytes")}`)).body).toBe("bytes");
});

test("without a token, other sites' pages are refused", async () => {
  expect(
    (await call(url, "/studies/first/cancel", { ...POST, headers: { origin: "https://site.example" } })).status,
  ).toBe(403);
  expect((await call(url, "/studies", { headers: { origin: url } })).status).toBe(200);
  const renamed = await new Promise((resolve) =>
    get(`${url}/api/v1/studies`, { headers: { host: "site.example" } }, resolve),
  );
  expect(renamed.resume().statusCode).toBe(403);
});

test("the OpenAPI document describes the routes, and its references resolve", async () => {
  const document = await (await fetch(`${url}/openapi.json`)).json();
  const { parameters } = document.paths["/api/v1/studies/{name}/front"].get;
  expect(parameters).toContainEqual(
    expect.objectContaining({ name: "maxError", schema: { type: "number", minimum: 0 } }),
  );
  expect(document.paths["/api/v1/studies"].post.requestBody.content["application/json"].schema.required).toContain(
    "metric",
  );
  for (const [, path] of JSON.stringify(document).matchAll(/"\$ref":"#\/([^"]*)"/g)) {
    expect(document).toHaveProperty(path.split("/"));
  }
});

testNeeding("promtool")("Prometheus accepts the metrics", async () => {
  await call(url, "/studies");
  const input = await (await fetch(`${url}/metrics`)).text();
  expect(input).toMatch(
    /axfront_request_duration_seconds_count{method="GET",route="\/api\/v1\/studies",status="200"} [1-9]/,
  );
  execFileSync("promtool", ["check", "metrics"], { input });
});

test("the commands give the same through --server as from the server's store", async () => {
  const name = "a/b ü?#%";
  const out = join(scratchFolder(), "out");
  const study = ["gen:mul3", "--metric=er", "--max-error=0.2", "--jobs=1", "--methods=two-level", `--name=${name}`];
  const explored = await axfront(["explore", ...study, `--out=${out}`, `--server=${url}`]);
  expect(explored.status, explored.stderr).toBe(0);
  expect(readFileSync(join(out, "best.v"), "utf8")).toContain("module mul3");
  for (const command of [
    ["front", name, "--csv"],
    ["status", name],
    ["status", "absent"],
  ]) {
    const [remote, local] = await Promise.all([
      axfront([...command, `--server=${url}`]),
      axfront(command, { cwd: folder }),
    ]);
    expect(remote).toEqual(local);
  }
});

test("a server that is stopped keeps its running jobs' points, and goes on when it starts again", async () => {
  const gate = newGate();
  const name = await submit(url, stagedStudy(3, { gate: gate.path }));
  await gate.reachedBy(2);
  expect(await server.process.stop()).toBe(0);
  gate.open();
  await server.process.start();
  expect(await ended(url, name)).toMatchObject({ state: "finished", tally: { jobs: 3 } });
  const stopped = (await resultsOf(url, name)).filter(({ outcome }) => outcome.state === "stopped");
  expect(stopped.map(({ outcome }) => outcome.points.length)).toEqual([1, 1]);
});

test("a token guards the API, and wrong ones count against the rate limit", async () => {
  const env = { AXFRONT_TOKEN: TOKEN };
  const guarded = await startService(["serve", "--threads=1", "--rate-limit=4"], { env, cwd: scratchFolder() });
  onTestFinished(() => guarded.process.stop("SIGKILL"));
  const studies = (AXFRONT_TOKEN) =>
    axfront(["studies", "--json", `--server=${guarded.url}`], { env: { AXFRONT_TOKEN } });
  expect(await studies(TOKEN)).toMatchObject({ status: 0, stdout: "[]\n" });
  expect(await studies("")).toMatchObject({ status: 2, stderr: expect.stringContaining("AXFRONT_TOKEN") });
  const statuses = [];
  for (const guess of "abc")
    statuses.push((await call(guarded.url, "/studies", { headers: { authorization: `Bearer ${guess}` } })).status);
  expect(statuses).toEqual([401, 401, 429]);
  expect((await fetch(`${guarded.url}/readyz`)).status).toBe(200);
  expect(guarded.process.log).not.toContain(TOKEN);
});

test.each([
  [["serve", "--nats=nats://unused"], "--nats and --mongodb go together"],
  [["serve", "--port=70000"], "Expected a port"],
  [["worker"], "needs --nats and --mongodb"],
  [["studies", "--server=127.0.0.1:7420"], "expected a URL"],
])("axfront %j is bad usage", async (args, cause) => {
  expect(await axfront(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test("any address but loopback needs a token", () => {
  for (const host of ["127.0.0.1", "127.8.0.1", "::1", "localhost"]) checkExposure(host, undefined);
  for (const host of ["0.0.0.0", "::", "192.0.2.1", "127.0.0.1.example", "localhost.example"]) {
    expect(() => checkExposure(host, undefined)).toThrow("set AXFRONT_TOKEN");
    checkExposure(host, TOKEN);
  }
  expect(() => checkExposure("127.0.0.1", "short")).toThrow("16 or more");
});

test("a port in use is named", async () => {
  const { status, stderr } = await axfront(["serve", "--threads=1", `--port=${new URL(url).port}`]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("it is in use")]);
});
