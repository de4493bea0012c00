import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ThreadPool } from "../../services/adapters/thread-pool.ts";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { readReference } from "../../shared/error/reference.ts";
import { encodeNetwork } from "../../shared/formats/network-codec.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { remap } from "../../shared/mapping/map.ts";
import { quickMap } from "../../shared/mapping/quick-map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { axfront, scratchFolder } from "../support/run.js";
import { madeUpMethod } from "./rig.js";
import { sampleJob, sampleOutcome, samplePoint, sampleSpec, sampleStudy } from "./samples.js";

const opener = madeUpMethod("opener", { runOpening() {}, paysWithin: () => true });
const METHODS = [madeUpMethod("slow", { runsFirst: true }), opener];

function scheduled(budget, spec) {
  const study = sampleStudy("s", { budget, spec: sampleSpec(spec) });
  const scheduler = new Scheduler(study, METHODS);
  const next = (slots = 1, elapsedSeconds = 0) => scheduler.newJobs({ ...study, elapsedSeconds }, slots);
  const finish = (job, fields) => {
    const outcome = sampleOutcome([samplePoint(`p${job.serial}-1`, fields)]);
    scheduler.record({ job, outcome, sequence: scheduler.sequence + 1 });
  };
  return { scheduler, study, next, finish };
}

const names = (jobs) => jobs.map(({ serial, method }) => `${serial} ${method}`);

test("the opening runs first, the baseline is job 0 all the same, and no method begins at the opening's point", () => {
  expect(names(scheduled({ seconds: 60 }).next(4))).toEqual(["1 opener", "0 baseline"]);
  const { next, finish, scheduler } = scheduled({ seconds: 60 });
  finish(next()[0], { area: 80, error: 0.05, note: "opening" });
  expect(scheduler.resultIndex.tally).toMatchObject({ points: 1, best: { area: 80 }, baseline: undefined });
  finish(next()[0], { area: 100 });
  expect(scheduler.resultIndex.front.map(({ id }) => id)).toEqual(["p0-1", "p1-1"]);
  expect(next()).toMatchObject([{ serial: 2, method: "slow", params: { area: 100 } }]);
});

test.each([
  [{ jobs: 5 }, {}],
  [{ seconds: 60 }, { maxDelay: { value: 1, isRelative: true } }],
  [{ seconds: 60 }, { methods: ["slow"] }],
  [{ seconds: 3 }, { goal: "bound" }],
])("there is no opening under %j and %j", (budget, spec) => {
  expect(names(scheduled(budget, spec).next())).toEqual(["0 baseline"]);
});

test("a short study gives all its time to the method that pays, and one job however late it is", () => {
  for (const [elapsedSeconds, least] of [
    [1, 1.8],
    [3.5, 0.19],
  ]) {
    const { next, finish, scheduler, study } = scheduled({ seconds: 3 }, { goal: "bound" });
    finish(next()[0]);
    const [job] = next(1, elapsedSeconds);
    expect(job.method).toBe("opener");
    expect(job.seconds).toBeGreaterThan(least);
    expect(scheduler.ending({ ...study, elapsedSeconds })).toBeUndefined();
    expect(scheduler.ending({ ...study, elapsedSeconds: 6 })).toMatchObject({ state: "finished" });
  }
});

const circuit = generateCircuit("mul6");
const target = await loadTarget();

test("the shortest study has an approximate point, and an exact one that ABC has optimised", async () => {
  const cwd = scratchFolder();
  const flags = "--metric med --max-error 20 --time 0.1s --threads 1 --out out";
  expect(await axfront(["explore", "gen:mul6", ...flags.split(" ")], { cwd })).toMatchObject({ status: 0 });
  const { baseline, points } = JSON.parse(readFileSync(join(cwd, "out/front.json")));
  expect(baseline).toMatchObject({ id: "p0-1", error: 0 });
  expect(baseline.area).toBeLessThanOrEqual(areaOf(await remap(circuit.network, target), target));
  expect(points.at(-1).area).toBeLessThan(0.8 * baseline.area);
});

test("an anneal that is stopped offers the best netlist that it had", async () => {
  const limit = { metric: "med", maxError: 20, confidence: 0.95 };
  const { reference } = readReference(circuit);
  const { submission, blobs } = prepareStudy({ circuit, target, reference, limit, budget: { jobs: 1 } });
  const start = quickMap(circuit.network, target);
  const netlist = contentHash(encodeNetwork(start));
  const search = { share: 1, firstTarget: 0.9, resynthesise: false, temperature: 0.2, elasticity: 0.3 };
  const params = { kind: "whole", netlist, parent: "p0-1", ...search };
  const pool = new ThreadPool({ threads: 1 });
  onTestFinished(() => pool.close());
  const outputs = [];
  const run = (work, end) => {
    const job = sampleJob("s", 1, { method: "anneal", params, inputs: [netlist], work });
    const task = { spec: submission.spec, job, blobs: new Map([...blobs, [netlist, encodeNetwork(start)]]) };
    return pool.run(task, (output) => outputs.push(output), end);
  };
  // So that the thread is ready.
  await run(50, new AbortController().signal);
  outputs.length = 0;
  await expect(run(3_600_000, AbortSignal.timeout(1500))).rejects.toThrow();
  const { point } = outputs.find((output) => output.point);
  expect(point.area).toBeLessThan(0.8 * areaOf(start, target));
  expect(point.certificate.upperBound).toBeLessThanOrEqual(20);
});
