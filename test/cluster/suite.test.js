import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { axfront, scratchFolder } from "../support/run.js";
import { call } from "./support.js";

const GATES = ".model gates\n.inputs a b c\n.outputs y\n.names a b c y\n111 1\n.end\n";

/** A suite in a folder of its own, beside a circuit. */
function suiteOf(text) {
  const folder = join(scratchFolder(), "lab");
  mkdirSync(folder);
  writeFileSync(join(folder, "my gates.blif"), GATES);
  writeFileSync(join(folder, "night.csv"), text);
  return join(folder, "night.csv");
}

test("a suite runs its rows here, exports each, and does nothing twice when it is run again", async () => {
  const suite = suiteOf("circuit,max-error,target\nmy gates.blif,20%,lut2\ngen:mul2,0.1,\n");
  const cwd = scratchFolder();
  const args = [
    "explore",
    `--suite=${suite}`,
    "--metric=er",
    "--jobs=1",
    "--threads=1",
    "--methods=two-level",
    "--out=out",
    "--json",
  ];
  const first = await axfront(args, { cwd });
  expect(first.status, first.stderr).toBe(0);
  const studies = JSON.parse(first.stdout);
  expect(studies).toMatchObject([
    { name: "night-1-gates", state: "finished", spec: { limit: { maxError: 0.2 }, target: { name: "lut2" } } },
    { name: "night-2-mul2", state: "finished", spec: { limit: { maxError: 0.1 }, target: { kind: "cells" } } },
  ]);
  for (const { name } of studies) expect(existsSync(join(cwd, "out", name, "best.v"))).toBe(true);
  expect(JSON.parse((await axfront(args, { cwd })).stdout)).toEqual(studies);
  const changed = await axfront([...args, "--seed=2"], { cwd });
  expect(changed).toMatchObject({ status: 2, stderr: expect.stringContaining("with other settings") });
});

test("--detach returns while the server still has the work, for one study or a spreadsheet's suite", async () => {
  const { url, process } = await startService(["serve", "--threads=1"], { cwd: scratchFolder() });
  onTestFinished(() => process.stop("SIGKILL"));
  const detached = ["explore", "--metric=er", "--max-error=1%", "--time=8h", "--detach", `--server=${url}`];
  expect(await axfront([...detached, "gen:mul2"])).toMatchObject({ status: 0, stdout: "mul2-1\n" });
  const suite = suiteOf(
    "\ufeffTonight;;\r\nCircuit;Metric;Signed;Jobs;Name;Max error\r\ngen:mul3;MED;yes;900;mine;0,25\r\n;;\r\ngen:mul2\r\n",
  );
  expect((await axfront([...detached, `--suite=${suite}`])).status).toBe(0);
  expect((await call(url, "/studies")).body.items).toMatchObject([
    { name: "mul2-1", state: "running" },
    { name: "mine", budget: { jobs: 900 }, spec: { limit: { metric: "med", maxError: 0.25 } } },
    { name: "night-2-mul2", budget: { seconds: 8 * 3600 }, spec: { limit: { metric: "er" } } },
  ]);
});

test.each([
  ["gen:mul2,er,1%\n", "night.csv: a suite needs a header"],
  ["circuit,metric,limit\ngen:mul2,er,1%\n", 'night.csv:1: there is no column "limit"'],
  ["circuit,metric,max-error\ngen:mul2,er,1%\ngen:mul2,er,lots\n", 'night.csv:3: max-error "lots" is invalid'],
  ["circuit,metric,max-error\ngen:mul2,er,0,01\n", 'night.csv:2: "01" stands in a column with no heading'],
  ["circuit;metric;max-error\ngen:mul8;med;1,000\n", 'night.csv:2: max-error "1,000" is invalid'],
  ["circuit,metric,max-error\ngen:mul2,er,1%\nabsent.v,er,1%\n", "absent.v: there is no such file"],
  ["circuit,metric\ngen:mul2,er\n", "night.csv:2: --max-error is required"],
])("the suite %j is refused before anything starts", async (text, message) => {
  const cwd = scratchFolder();
  const { status, stderr } = await axfront(["explore", `--suite=${suiteOf(text)}`], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(existsSync(join(cwd, ".axfront"))).toBe(false);
});
