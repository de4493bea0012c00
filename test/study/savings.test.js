import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { exactCertificate } from "../../shared/error/certification/certificate.ts";
import { DelayFront } from "../../shared/methods/anneal/planner/delay-front.ts";
import { AnnealPlanner } from "../../shared/methods/anneal/planner/planner.ts";
import { optionsSchema } from "../../shared/methods/anneal/schemas.ts";
import { ResultIndex } from "../../shared/study/scheduling/result-index.ts";
import { exactLines, savingsLines } from "../../shared/study/view/savings.ts";
import { axfront, scratchFolder } from "../support/run.js";
import { sampleJob, sampleSpec } from "./samples.js";

const pointOf = (id, error, area, delay, changes = {}) => ({
  ...{ id, error, area, delay, power: 2 * area, netlist: id, method: id === "p0-1" ? "baseline" : "anneal" },
  certificate: exactCertificate({ metric: "er" }, error),
  ...changes,
});

const BASELINE = pointOf("p0-1", 0, 100, 10);

function exactAmong(points, changes) {
  const index = new ResultIndex(sampleSpec(changes));
  [BASELINE, ...points].forEach((point, serial) => {
    const job = sampleJob("s", serial, { method: point.method });
    index.record({ job, sequence: serial + 1, outcome: { state: "done", points: [point], seconds: 1 } });
  });
  return index.tally.exact.area;
}

test("savings count from the smallest circuit that is proved exact and keeps the delay limit", () => {
  const improved = pointOf("p1-1", 0, 90, 12);
  const zeroIn = (certificate) =>
    pointOf("p2-1", 0, 50, 10, { certificate: { ...improved.certificate, ...certificate } });
  expect(exactAmong([improved, pointOf("p2-1", 0.01, 50, 10)])).toBe(90);
  expect(exactAmong([improved], { maxDelay: { value: 1, isRelative: true } })).toBe(100);
  for (const inputs of ["recorded", "histogram"]) expect(exactAmong([improved], { inputs })).toBe(100);
  expect(exactAmong([{ ...improved, note: { isExact: true } }], { inputs: "histogram" })).toBe(90);
  for (const certificate of [{ kind: "binomial", upperBound: 1e-6 }, { metric: "bias" }]) {
    expect(exactAmong([improved, zeroIn(certificate)])).toBe(90);
  }
});

const frontOf = (changes) => ({
  ...{ circuit: "c", metric: "er", minimize: "area", powerModel: "zero-delay", registers: 0, baseline: BASELINE },
  units: { area: "A", delay: "D", power: "P" },
  ...changes,
});

test("the summary gives each change, and names the best point that is no slower", () => {
  const [exact, inTime, best] = [
    pointOf("p1-1", 0, 80, 20),
    pointOf("p2-1", 0.1, 44, 10),
    pointOf("p3-1", 0.1, 40, 30),
  ];
  const front = frontOf({ exact, points: [exact, best], best: best.id, noSlower: inTime });
  expect(savingsLines(front)).toEqual([
    "Against the best exact circuit, p1-1, p3-1 has area -50.0%, delay +50.0%, power -50.0%.",
    "It is slower than the baseline, p0-1 (delay 30 against 10). The best that is not is p2-1: area -45.0%, delay -50.0%, power -45.0%.",
  ]);
  expect(savingsLines({ ...front, noSlower: BASELINE })[1]).toContain("so is every point that saves anything");
  expect(savingsLines({ ...front, noSlower: best })).toHaveLength(1);
});

test("registers are stated apart, or else said to be left out", () => {
  const exact = { ...BASELINE, registerArea: 60, registerPower: 7, totalArea: 160, totalPower: 207 };
  const best = pointOf("p1-1", 0.1, 20, 10, { registerArea: 60, totalArea: 80, totalPower: 47 });
  const front = frontOf({ exact, registers: 12, points: [best], best: best.id });
  expect(exactLines(front)[1]).toContain("12 registers, of area 60 and power 7");
  expect(savingsLines(front)[0]).toContain("area -80.0%, delay +0.0%, power -80.0%; with registers, area -50.0%");
  expect(exactLines(frontOf({ registers: 12 }))[1]).toContain("without its 12 registers");
});

test("jobs hold the delay only while the front is slower, and start from the best point that holds it", () => {
  const study = { goal: "front", minimize: "area", limit: { maxError: 0.1 }, baseline: BASELINE };
  const [inTime, refuted, slow] = [
    pointOf("p1-1", 0.09, 60, 10),
    pointOf("p2-1", 0.09, 10, 9),
    pointOf("p3-1", 0.08, 50, 25),
  ];
  const drawn = (main, facts = study) => {
    const front = new DelayFront();
    front.observe([inTime, slow], facts);
    front.observe([{ ...refuted, error: 0.095 }], facts);
    const random = new Random(1);
    return Array.from({ length: 100 }, () => front.draw(main, facts, random)).filter(Boolean);
  };
  const jobs = drawn([BASELINE, slow]);
  expect(jobs.filter(({ isAtLimit }) => isAtLimit).length).toBeGreaterThan(5);
  expect(jobs.length).toBeLessThan(60);
  expect(jobs[0]).toMatchObject({ maxDelay: 10, front: [BASELINE, inTime] });
  expect(drawn([BASELINE, inTime])).toEqual([]);
  expect(drawn([BASELINE, slow], { ...study, goal: "bound" })).toEqual([]);
});

test("a study of power gives a small share of its work to the exact circuit", () => {
  const baseline = { ...BASELINE, gateCount: 50 };
  const study = {
    goal: "bound",
    minimize: "power",
    limit: { metric: "er", maxError: 0.1 },
    targetKind: "cells",
    baseline,
  };
  const planner = new AnnealPlanner(study, optionsSchema.parse({}));
  const situation = {
    front: [baseline],
    openings: [],
    pending: [],
    progress: 0.5,
    work: 2000,
    remainingWork: 1e6,
    slots: 1,
  };
  const spent = { exact: 0, all: 0 };
  for (let seed = 0; seed < 100; seed++) {
    const { params, work } = planner.propose({ ...situation, random: new Random(seed) });
    planner.observe({ params, work, report: {}, points: [] });
    spent.all += work;
    if (params.isExact && params.share === 0) spent.exact += work;
  }
  expect(spent.exact / spent.all).toBeCloseTo(0.05, 1);
  expect(spent.exact).toBeGreaterThan(0);
});

test("power follows --power-model, in explore as in measure", async () => {
  const cwd = scratchFolder();
  const model = ["--power-model", "glitch"];
  const study = "explore gen:mul4 --metric med --max-error 2 --jobs 1 --methods prune --threads 1 --out out".split(" ");
  const { stdout, stderr } = await axfront([...study, ...model], { cwd });
  expect(stdout).toMatch(/power +zero-delay/);
  expect(stderr).toMatch(/Against the best exact circuit, p0-1, \S+ has area -[\d.]+%, delay \S+%, power -[\d.]+%\./);
  const { baseline, powerModel } = JSON.parse(readFileSync(join(cwd, "out/front.json"), "utf8"));
  expect([powerModel, baseline.power]).toEqual(["glitch", baseline.glitchPower]);
  const measured = async (...flags) =>
    JSON.parse((await axfront(["measure", "gen:mul4", `out/${baseline.blif}`, "--json", ...flags], { cwd })).stdout)
      .power;
  expect([await measured(...model), await measured()]).toEqual([baseline.glitchPower, baseline.zeroDelayPower]);
  expect(baseline.glitchPower).toBeGreaterThan(baseline.zeroDelayPower);
});
