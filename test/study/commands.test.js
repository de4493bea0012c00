import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, onTestFinished, test, vi } from "vitest";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { axfront, builtCommand, judge, scratchFolder } from "../support/run.js";

const STUDY = "explore gen:mul4 --target lut4 --metric med --max-error 8 --threads 1 --methods anneal --name s".split(
  " ",
);
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

async function json(cwd, ...args) {
  const { status, stdout, stderr } = await axfront([...args, "--json"], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Starts a study, and resolves once the baseline and one more job are stored. */
async function started(cwd, args) {
  const child = spawn(process.execPath, [builtCommand, ...args], { cwd, stdio: "ignore" });
  const exit = once(child, "exit");
  const store = new SqliteStore(join(cwd, ".axfront/studies.db"));
  onTestFinished(() => child.kill("SIGKILL") && store.close());
  const stored = () => store.results("s", 0, 1000);
  await vi.waitFor(async () => expect((await stored()).length).toBeGreaterThan(1), { timeout: 200_000, interval: 20 });
  return { child, exit, stored };
}

test("a study that is killed and resumed gives the front of one that was not", async () => {
  const [calm, killed] = [scratchFolder(), scratchFolder()];
  const args = [...STUDY, "--jobs", "2", "--seed", "5", "--out", "out"];
  const expected = await json(calm, ...args);
  expect(expected.points.length).toBeGreaterThan(1);

  const { child, exit, stored } = await started(killed, args);
  const before = await stored();
  child.kill("SIGKILL");
  expect(await exit).toEqual([null, "SIGKILL"]);
  expect(await json(killed, "resume", "s", "--threads", "1")).toEqual(expected);
  expect((await stored()).slice(0, before.length)).toEqual(before);
  expect(readFileSync(join(killed, "out/best.v"), "utf8")).toBe(readFileSync(join(calm, "out/best.v"), "utf8"));
});

test("Ctrl-C exports what was found, and the other commands read it", async () => {
  const cwd = scratchFolder();
  const { child, exit } = await started(cwd, [...STUDY, "--jobs", "1000", "--out", "out"]);
  child.kill("SIGINT");
  expect(await exit).toEqual([0, null]);
  const { points, baseline, best } = readJson(cwd, "out/front.json");
  expect(points.at(-1).area).toBeLessThan(baseline.area);
  expect(await json(cwd, "studies")).toMatchObject([{ name: "s", state: "paused", tally: { points: points.length } }]);
  expect((await axfront(["status", "s"], { cwd })).stdout).toMatch(/^anneal .*% +[1-9]\d* +[1-9]\d* +[1-9]\d*$/m);

  const { stdout } = await axfront(["front", "s", "--csv", "--max-area", `${baseline.area - 1}`], { cwd });
  const smaller = points.filter(({ area }) => area < baseline.area);
  expect(parse(stdout, { columns: true }).map(({ id }) => id)).toEqual(smaller.map(({ id }) => id));
  expect((await json(cwd, "export", "s", "best", "--out", "one")).id).toBe(best);
  expect(readFileSync(join(cwd, `one/${best}.blif`))).toEqual(readFileSync(join(cwd, "out/best.blif")));

  writeFileSync(join(cwd, "out/points/notes.txt"), "mine");
  const exact = await json(cwd, "export", "s", "--max-error", "0", "--out", "out");
  const files = new Set([exact.baseline, ...exact.points].flatMap(({ id }) => [`${id}.blif`, `${id}.v`]));
  expect(readdirSync(join(cwd, "out/points")).sort()).toEqual(["notes.txt", ...files].sort());
  expect((await json(cwd, "cancel", "s")).state).toBe("cancelled");
  for (const args of [[...STUDY], ["export", "s", "p99-1", "--out", "x"], ["front", "s", "--objectives", "beauty"]]) {
    expect((await axfront(args, { cwd })).status).toBe(2);
  }
});

testNeeding(
  "reference",
  "python3",
  "berkeley-abc",
)("the judge confirms what --out holds, whatever the names", async () => {
  const cwd = scratchFolder();
  const [circuit, library] = [referencePath("circuits/iscas85/c432.bench"), referencePath("libraries/mcnc.genlib")];
  const name = "=<script>../x";
  const flags = "--metric er --max-error 10% --max-delay 1.0x --jobs 2 --threads 2 --methods anneal".split(" ");
  const front = await json(cwd, "explore", circuit, "--target", library, ...flags, "--name", name, "--out", "my out");
  const out = (file) => join(cwd, "my out", file);
  expect(readJson(out("front.json"))).toEqual(front);
  expect(readFileSync(out("report.html"), "utf8")).not.toContain(name);
  expect(parse(readFileSync(out("front.csv")), { columns: true }).map((row) => row.blif)).toEqual(
    front.points.map((point) => point.blif),
  );
  for (const point of front.points) {
    expect(point.delay).toBeLessThanOrEqual(front.baseline.delay + 1e-9);
    expect(existsSync(out(point.verilog))).toBe(true);
  }
  const best = front.points.at(-1);
  const judged = await judge(circuit, out("best.blif"), "--library", library);
  expect(judged.area).toBe(best.area);
  expect(judged.area).toBeLessThan(front.baseline.area);
  expect(judged.er).toBeLessThanOrEqual(0.1);
  expect(Math.abs(judged.er - best.error)).toBeLessThan(0.005);
});

test.each([
  [["--out", "file/out"], "file/out: cannot write results here: a file is in the way"],
  [["--out", "taken"], "taken: cannot write results here: a folder is in the way"],
  [["--out", "/proc/no/such"], "cannot write results here"],
  [["--store", "taken"], "it is a folder"],
  [["--store", "file"], "file: cannot use this store"],
  [["--methods", "magic"], 'there is no method "magic"'],
  [["--set", "anneal.magic=1"], 'anneal has no option "magic"'],
  [["--metric", "er"], "for a percentage write 8%"],
  [["--time", "1s", "--jobs", "1"], "cannot be used with"],
  [["--max-delay", "fast"], "Expected a delay"],
  [["--threads", "100000"], "too many"],
  [["--name", ""], "name: must not be empty"],
])("%j is refused before any work", async (args, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "file"), "not a database\n".repeat(50));
  mkdirSync(join(cwd, "taken/best.v"), { recursive: true });
  const { status, stdout, stderr } = await axfront([...STUDY, ...args], { cwd });
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("looking at a store that does not exist makes no file", async () => {
  const cwd = scratchFolder();
  expect(await json(cwd, "studies")).toEqual([]);
  expect((await axfront(["resume", "s"], { cwd })).stderr).toContain('there is no study named "s"');
  expect(readdirSync(cwd)).toEqual([]);
});
