// Holds every later version to what each release offered and stored. record.js made the fixtures; never edit them.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { sumOf } from "../../shared/base/numbers.ts";
import { projectRoot } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { printedFieldsOf } from "./printed-fields.js";
import { answersOf } from "./stored-answers.js";
import { breaksOf, surfaceOf } from "./surface.js";

const RELEASES = join(projectRoot, "test/fixtures/releases");

/** Comments and line breaks may change. */
const statementsOf = (blif) =>
  blif
    .replace(/#.*|\\\n/g, "")
    .trim()
    .split(/\s+/);

describe.each(readdirSync(RELEASES))("release %s", (version) => {
  const fixture = (name) => join(RELEASES, version, name);
  const unpacked = (name) => gunzipSync(readFileSync(fixture(`${name}.gz`)));
  const recorded = JSON.parse(unpacked("answers.json"));
  const storeIn = (folder) => {
    writeFileSync(join(folder, "studies.db"), unpacked("studies.db"));
    return `--store=${join(folder, "studies.db")}`;
  };

  let folder;
  let server;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "axfront-release-"));
    server = await startService(["serve", "--threads=1", storeIn(folder)]);
  });
  afterAll(async () => {
    await server?.process.stop("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });

  test("its commands, flags, method options, routes and exports are all still there", async () => {
    const released = JSON.parse(readFileSync(fixture("surface.json")));
    expect(breaksOf(released, await surfaceOf(projectRoot, server.url))).toEqual([]);
  });

  test("its commands still print every field of their JSON", () => {
    const cwd = scratchFolder();
    storeIn(cwd);
    const released = JSON.parse(readFileSync(fixture("printed-fields.json")));
    expect(breaksOf(released, printedFieldsOf(projectRoot, cwd))).toEqual([]);
  });

  test("its store opens whole, with the same studies, jobs, points, fronts and netlists", async () => {
    const answers = await answersOf(server.url);
    expect(Object.keys(answers)).toEqual(Object.keys(recorded));
    for (const [name, { bestBlif, ...records }] of Object.entries(recorded)) {
      expect(answers[name], name).toMatchObject(records);
      expect(statementsOf(answers[name].bestBlif), name).toEqual(statementsOf(bestBlif));
    }
  });

  test("its studies resume, and lose no result", async () => {
    const cwd = scratchFolder();
    const store = storeIn(cwd);
    // The two jobs of its merge have already overdrawn the budget of `blasys`.
    for (const [name, jobs] of Object.entries({ anneal: 1, blasys: 3, sampled: 1 })) {
      const resumed = await axfront(["resume", name, `--jobs=${jobs}`, "--threads=1", store], { cwd });
      expect(resumed.status, resumed.stderr).toBe(0);
      const { state, failures, methods } = JSON.parse((await axfront(["status", name, "--json", store])).stdout);
      expect({ state, failures }).toEqual({ state: "finished", failures: [] });
      expect(sumOf(methods.map(({ jobs }) => jobs))).toBeGreaterThan(recorded[name].results.length);
    }
  });

  test("a program that was written against its library compiles and runs", async () => {
    const cwd = scratchFolder();
    cpSync(fixture("program.ts"), join(cwd, "program.mts"));
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync(projectRoot, join(cwd, "node_modules/axfront"));
    symlinkSync(join(projectRoot, "node_modules/@types"), join(cwd, "node_modules/@types"));
    const flags = "--strict --skipLibCheck --module nodenext --target es2023 --types node program.mts".split(" ");
    const compiled = await run(join(projectRoot, "node_modules/.bin/tsc"), flags, { cwd });
    expect(compiled).toMatchObject({ status: 0, stdout: "" });
    expect(await run(process.execPath, ["program.mjs"], { cwd })).toMatchObject({ status: 0, stderr: "" });
  });
});

test("a loss or a new demand is a break, and an addition is none", () => {
  const route = { offers: ["body.a: number", "200.b: string"], guarantees: ["200.b"], demands: [] };
  const breaksAfter = (changes) => breaksOf({ route }, { route: { ...route, ...changes } });
  expect(breaksOf({ route }, {})).toEqual(["route is gone"]);
  expect(breaksAfter({ offers: ["200.b: string"] })).toEqual(["route has lost body.a: number"]);
  expect(breaksAfter({ guarantees: [] })).toEqual(["route no longer always gives 200.b"]);
  expect(breaksAfter({ demands: ["body.a", "--flag"] })).toHaveLength(2);
  expect(breaksAfter({ offers: [...route.offers, "body.c.d: number"], demands: ["body.c.d"] })).toEqual([]);
});
