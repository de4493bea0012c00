import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { contentHash } from "../../shared/base/hash.ts";
import { methods } from "../../shared/methods/registry.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { frontSvg, frontText } from "../../shared/study/view/front-plots.ts";
import { sampleJob, sampleOutcome, samplePoint, sampleSpec, sampleStudy } from "../study/samples.js";
import { testNeeding } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { AWKWARD_NAME, addStudy } from "./support.js";

const cwd = mkdtempSync(join(tmpdir(), "axfront-picking-"));
const command = (...args) => axfront(args, { cwd });
async function json(...args) {
  const { status, stdout, stderr } = await command(...args, "--json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const baseline = samplePoint("p0-1");
const points = [
  samplePoint("p1-1", { error: 0.01, area: 60, power: 45, delay: 9 }),
  samplePoint("p1-2", { error: 0.1, area: 50, power: 10, delay: 9 }),
  samplePoint("p1-3", { error: 0.008, area: 120, power: 30, delay: 10 }),
  samplePoint("p1-4", { error: 0.008, area: 130, power: 20, delay: 11 }),
];
const front = {
  study: AWKWARD_NAME,
  metric: "er",
  units: { ...sampleSpec().target.units, area: "<µm²>" },
  objectives: ["error", "area"],
  baseline,
  points: [baseline, ...points.slice(0, 2)],
};

let explored;
beforeAll(async () => {
  await addStudy(join(cwd, ".axfront/studies.db"), sampleStudy("made-up", { state: "finished" }), [[baseline], points]);
  explored = await command(
    ..."explore gen:mul4 --metric med --max-error 6 --jobs 1 --methods prune --name real".split(" "),
  );
});
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

test("front picks the least of a cost within limits, and the knee", async () => {
  const picked = async (...args) => (await json("front", "made-up", ...args)).points.map(({ id }) => id);
  expect(await picked("--least=power", "--max-error=1%", "--max-delay=1.0x")).toEqual(["p1-3"]);
  expect(await picked("--knee")).toEqual(["p1-1"]);
  expect(await picked("--knee", "--max-power=1")).toEqual([]);
});

test("the terminal plot puts points where they belong", () => {
  expect(explored.stderr).toMatch(/against error \(med\); \* is the exact circuit/);
  const lines = frontText(front).split("\n");
  expect(lines).toContain("100 |*");
  expect(lines).toContain(` 60 |${" ".repeat(6)}o`);
  expect(lines).toContain(` 50 |${" ".repeat(60)}o`);
});

testNeeding("python3")("the SVG is well formed, keeps names as text, and has every point", async () => {
  const file = join(scratchFolder(), "front.svg");
  writeFileSync(file, frontSvg(front));
  const script = `import json, sys, xml.etree.ElementTree as tree
root = tree.parse(sys.argv[1])
print(json.dumps([root.find("{*}title").text, [[float(c.get("cx")), float(c.get("cy"))] for c in root.findall("{*}circle")]]))`;
  const [title, [start, middle, end]] = JSON.parse((await run("python3", ["-c", script, file])).stdout);
  expect(title).toBe(AWKWARD_NAME);
  expect((middle[0] - start[0]) / (end[0] - start[0])).toBeCloseTo(0.1, 3);
  expect((middle[1] - start[1]) / (end[1] - start[1])).toBeCloseTo(0.8, 3);
  expect((await command("front", "made-up", "--svg")).stdout.match(/<circle/g)).toHaveLength(3);
});

test("import measures as `measure` does, spends no budget, and refuses a bad file before any work", async () => {
  const refused = await command("import", "real", "gen:mul4-t2", "gen:add4");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("gen:add4: the ports do not match") });
  const [near, far] = await json("import", "real", "gen:mul4-t2", "gen:mul4-t6");
  // The two lowest columns hold 1 + 2 + 2 in weight, each set on a quarter of the inputs.
  expect(near).toMatchObject({ file: "gen:mul4-t2", error: 1.25, point: "p2-1" });
  expect(far).toMatchObject({ error: (await json("measure", "gen:mul4", "gen:mul4-t6")).med, breaks: "error" });
  expect(far.point).toBeUndefined();
  const { tally, methods: methodStats } = await json("status", "real");
  expect(tally.jobs).toBe(1);
  expect(methodStats).toContainEqual(expect.objectContaining({ method: "import", jobs: 2, points: 1 }));
});

test("the search starts from an imported point that is on the front", () => {
  const study = sampleStudy("seeded", { spec: sampleSpec({ goal: "bound", methods: ["anneal"] }) });
  const imported = samplePoint("p1-1", { error: 0.05, area: 40, method: "import", netlist: contentHash("outsider") });
  const scheduler = new Scheduler(study, methods);
  for (const [serial, point] of [{ ...baseline, method: "baseline" }, imported].entries()) {
    const job = sampleJob(study.name, serial, { method: point.method });
    scheduler.record({ job, outcome: sampleOutcome([point]), sequence: serial + 1 });
  }
  expect(scheduler.newJobs(study, 1)[0].inputs).toContain(imported.netlist);
});

testNeeding("iverilog")("export adds the models of the point that it writes", async () => {
  const out = scratchFolder();
  const { id, models } = await json(
    "export",
    "real",
    "knee",
    `--out=${out}`,
    "--testbench",
    "--c-model",
    "--lookup-table",
  );
  expect(models).toEqual([`${id}_tb.v`, `${id}.h`, `${id}_table.csv`]);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(models));
  await run("iverilog", ["-o", "bench", `${id}_tb.v`, `${id}.v`], { cwd: out });
  expect((await run("vvp", ["bench"], { cwd: out })).stdout).toMatch(
    /med against the exact circuit: [\d.]+ .*\nPASS: 256/,
  );

  await json("export", "real", `--out=${out}`, "--c-model");
  expect(existsSync(join(out, "best.h"))).toBe(true);
  // A model that stayed would be that of an earlier best point.
  await json("export", "real", `--out=${out}`, "--max-error=1");
  expect(existsSync(join(out, "best.h"))).toBe(false);
});
