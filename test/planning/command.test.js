import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { axfront, scratchFolder } from "../support/run.js";
import { expectAgreement } from "./support.js";

function workspace(files = {}) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const run = (line) => axfront(line.split(" "), { cwd });
  const json = async (line) => {
    const { status, stdout, stderr } = await run(`${line} --json`);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { run, json };
}

test("ladder prints the policy, its energy, the plain alternative and a simulation", async () => {
  const { run, json } = workspace({ "c.csv": "voltage,errorRate\n1.2,0.5\n1.3,0.1\n1.4,0.01\n1.54,0\n1.69,0\n" });
  const { stdout } = await run(`plan ladder c.csv --tasks 10 --switch-per-volt ${2 / 0.34} --runs 1000`);
  expect(stdout).toMatch(/1\.4 → 1\.54[\s\S]*20\.812 V²[\s\S]*23\.716 V² unchecked at 1\.54 V; the plan saves 12\.24%/);
  expect(stdout).toMatch(/at 1\.69 V[\s\S]*over 1000 runs/);
  const batch = await json("plan ladder c.csv --batch --tasks 20 --switch 0.5 --check 3% --runs 5000");
  expect(batch.policy[0]).toEqual({ failedAt: null, tasks: [20, 20], next: 1.3 });
  expectAgreement(batch.simulation, batch.energy);
});

test("of several curves one must be chosen", async () => {
  const { run, json } = workspace({ "c.csv": "voltage,errorRate,ambientC\n1,0,25\n0.9,0,25\n1,0,85\n0.9,0.5,85\n" });
  expect(await run("plan ladder c.csv")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--ambient.*25 °C.*85 °C/),
  });
  expect((await json("plan ladder c.csv --ambient 25")).plain.voltage).toBe(0.9);
});

test("overclock reports its speed-up and the errors that it caught", async () => {
  const { json } = workspace({ "f.csv": "MHz,error rate\n136,0\n230,0\n231,1\n" });
  const plan = await json("plan overclock f.csv --channels 2x4 --size 5 --bits 16x8 --runs 2");
  expect(plan).toMatchObject({ alarms: 9, checksum: { checksumBits: 36 }, simulation: { caught: 18, missed: 0 } });
  expect(plan.simulation.speedUp).toBeCloseTo(plan.speedUp, 9);
});

test("checkpoints plans a chain or a pattern", async () => {
  const { run, json } = workspace();
  const hera = `--error-every ${1 / 3.38e-6} --crash-every ${1 / 9.46e-7} --checkpoint 15.4 --disk 5m`;
  const chain = await json(`plan checkpoints --work 25000 --tasks 50 ${hera} --runs 5000`);
  expect(chain).toMatchObject({
    seconds: expect.closeTo(26122.088, 2),
    plain: { atEnd: expect.closeTo(27860.721, 2) },
  });
  expectAgreement(chain.simulation, chain.seconds);
  const { stdout } = await run("plan checkpoints --error-every 31536 --checkpoint 10m --detector 30s,95%");
  expect(stdout).toMatch(/recall 0\.95[\s\S]*8490\.9 s and 31\.80%, which is really 36\.37%/);
});

test.each([
  ["checkpoints --error-every 1h --checkpoint 1 --detector 1,1.5", /recall from 0 to 1/],
  ["checkpoints --work 1h --crash-every 1d --checkpoint 1", /need --disk/],
  ["overclock f.csv --rated 150", /not error-free there/],
])("plan %s is refused", async (line, message) => {
  const { run } = workspace({ "f.csv": "mhz,errorRate\n100,0\n200,0.1\n" });
  expect(await run(`plan ${line}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("a study's over-scaled points have an energy per correct result, and their curve gives a ladder", async () => {
  const { run, json } = workspace();
  await json("explore gen:mul4 --metric er --max-error 20% --target lut6 --jobs 1 --threads 1 --name m");
  expect((await run("plan ladder m")).stderr).toMatch(/no over-scaling curve/);
  await json("voltage m --mode overscale --threads 1");
  const { points } = await json("front m --mode overscale --objectives error,energy,energyPerCorrect");
  const late = points.at(-1);
  const { rungs, energy, plain } = await json(`plan ladder m ${late.id}`);
  const { failure } = rungs.find(({ voltage }) => voltage === late.operating.vcore);
  const retries = late.objectives.energyPerCorrect - late.objectives.energy;
  expect(retries).toBeGreaterThan(failure * late.objectives.energy);
  expect(retries).toBeLessThanOrEqual(failure * plain.energy * (1 + 1e-9));
  expect(energy).toBeLessThanOrEqual(late.objectives.energyPerCorrect);
  expect((await json("front m --objectives error,energyPerCorrect")).points[0].operating).toBeDefined();
}, 180_000);
