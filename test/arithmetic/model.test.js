import { describe, expect, test } from "vitest";
import { reportOnAdder } from "../../shared/arithmetic/adder-report.ts";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { relativeCosts } from "../../shared/arithmetic/configurable-adder.ts";
import { lookBackFor, stallProbability } from "../../shared/arithmetic/speculative-adder.ts";
import { Random } from "../../shared/base/random.ts";
import { everyResult } from "./operands.js";

const distributionOf = (name, question) =>
  Object.fromEntries(
    reportOnAdder(name, { ...question, distribution: true }).distribution.map((row) => [row.error, row.probability]),
  );

function randomAdder(random, signed) {
  const width = 3 + random.below(4);
  const base = `${width}${signed ? "s" : ""}`;
  const upTo = (most, least = 0) => least + random.below(most - least + 1);
  const lowBits = upTo(width, 1);
  const tables = () => Array.from({ length: lowBits }, () => random.below(256)).join(".");
  const blocks = [];
  for (let start = 0; start < width; start += blocks.at(-1).size) {
    blocks.push({ size: upTo(Math.min(3, width - start), 1), lookBack: upTo(start) });
  }
  return random.pick([
    `gear${base}-r${upTo(3)}-s${upTo(3, 1)}`,
    `aca${base}-k${lowBits}`,
    `etaii${base}-k${upTo(2, 1)}`,
    `eta${base}-m${lowBits}`,
    `gda${base}-s${blocks.map((block) => block.size).join(".")}-r${blocks.map((block) => block.lookBack).join(".")}`,
    `${random.pick(["loa", "oloca", "trunc", "ones", "copy"])}${base}-m${lowBits}`,
    `ama${base}-m${lowBits}-type${upTo(5, 1)}`,
    `cells${base}-m${lowBits}-sum${tables()}-carry${tables()}`,
  ]);
}

/** The netlist's errors over every pair of operands, each operand weighted by `weightOf`. */
function measured(name, weightOf) {
  const rows = everyResult(generateCircuit(name)).map(({ a, b, y }) => ({
    error: y - a - b,
    weight: weightOf(a) * weightOf(b),
  }));
  const total = rows.reduce((sum, row) => sum + row.weight, 0);
  const mean = (of) => rows.reduce((sum, row) => sum + of(row.error) * row.weight, 0) / total;
  return {
    figures: { er: mean((e) => e !== 0), med: mean(Math.abs), mse: mean((e) => e * e), bias: mean((e) => e) },
    wce: rows.reduce((worst, row) => Math.max(worst, Math.abs(row.error)), 0),
    probabilityOf: (error) => mean((e) => e === error),
  };
}

describe("the model agrees with every sum of the generated netlist", () => {
  test.each([
    [{ kind: "uniform" }, () => 1, 150],
    [{ kind: "geometric", p: 0.07 }, (x) => (x < 0 ? 0 : 0.93 ** x), 60],
    [{ kind: "gaussian", mean: 2.5, deviation: 5 }, (x) => Math.exp(-(((x - 2.5) / 5) ** 2) / 2), 40],
  ])("on %j operands", (inputs, weightOf, trials) => {
    const random = new Random(trials);
    for (let trial = 0; trial < trials; trial++) {
      const name = randomAdder(random, trial % 3 === 0);
      const report = reportOnAdder(name, { inputs, distribution: true });
      const { figures, wce, probabilityOf } = measured(name, weightOf);
      const digits = inputs.kind === "gaussian" ? 5 : 9;
      for (const key of Object.keys(figures)) expect(report[key], `${name} ${key}`).toBeCloseTo(figures[key], digits);
      expect(report.wce, name).toBe(BigInt(wce));
      for (const { error, probability } of report.distribution) {
        expect(probability, `${name} at ${error}`).toBeCloseTo(probabilityOf(Number(error)), digits);
      }
    }
  });

  test.each(["gear9-r2-s2", "loa9-m6", "aca9-k3"])("and within 1%% for %s on a wide bell curve", (name) => {
    const report = reportOnAdder(name, { inputs: { kind: "gaussian", mean: 200, deviation: 35 } });
    const { figures } = measured(name, (x) => Math.exp(-(((x - 200) / 35) ** 2) / 2));
    for (const key of ["er", "med", "mse"]) expect(Math.abs(report[key] / figures[key] - 1)).toBeLessThan(0.01);
  });
});

describe("block adders (Mazahir et al., with the errata)", () => {
  test.each([
    ["acaii12-k4", 15 / 512, 0.01, 0.0164],
    ["acaii16-k4", 15 / 256, 0.0005, 0.0491],
    ["acaii20-k4", 22815 / 262144, 0.00005, 0.0699],
    ["gear16-r7-s3", 7 / 1024, 0.0005, 0.0043],
    ["gear16-r1-s5", 3503 / 8192, 0.0005, 0.3849],
    ["gear16-r4-s3", 2667 / 32768, 0.0005, 0.0607],
    ["gear16-r0-s4", 27855 / 32768, 0.0005, 0.7584],
    ["gda16-s8.4.4-r0.4.8", 15 / 512, 0.0005, 0.0292],
  ])("error rate of %s", (name, uniform, p, geometric) => {
    expect(reportOnAdder(name).er).toBe(uniform);
    expect(reportOnAdder(name, { inputs: { kind: "geometric", p } }).er).toBeCloseTo(geometric, 4);
  });

  test.each([
    ["acaii12-k4", 2040, 295.6, 0.0293],
    ["acaii16-k4", 32760, 4729, 0.0586],
    ["acaii20-k4", 500000, 70000, 0.087],
    ["gda16-s8.4.4-r0.4.8", 32760, 4729, 0.0293],
  ])("error rate of %s on gaussian operands", (name, mean, deviation, rate) => {
    expect(reportOnAdder(name, { inputs: { kind: "gaussian", mean, deviation } }).er).toBeCloseTo(rate, 4);
  });

  test.each([
    [8, "gear16-r1-s5", "0.9885", 4092],
    [8, "gear16-r4-s4", "0.3831", 1020],
    [8, "gear16-r7-s3", "0.0534", 252],
    [8, "gear16-r10-s2", "0.00584", 60],
    [8, "gear8-r0-s2", "0.99999", 252],
    [8, "gear8-r2-s2", "0.810", 60],
    [8, "gear8-r4-s1", "0.3189", 28],
    [8, "gear8-r5-s1", "0.118", 12],
    [24, "gear16-r4-s4", "0.7652", 3060],
    [24, "gear16-r7-s3", "0.1518", 756],
    [24, "gear16-r4-s3", "0.8696", 6132],
    [24, "gear16-r8-s2", "0.1003", 756],
    [24, "gear16-r6-s2", "0.4340", 3060],
  ])("a chain of %i of %s", (chain, name, printedRate, med) => {
    const report = reportOnAdder(name, { chain });
    expect(Math.abs(report.er - Number(printedRate))).toBeLessThan(10 ** (2 - printedRate.length));
    expect(report.med).toBe(med);
  });

  test("distributions", () => {
    expect(distributionOf("gear16-r4-s4")).toEqual({ 0: 482 / 512, "-256": 15 / 512, "-4096": 15 / 512 });
    const [none, one, both] = [4689, 1519, 465].map((count) => count / 8192);
    expect(distributionOf("gear16-r1-s5")).toEqual({ 0: none, "-64": one, "-2048": one, "-2112": both });
  });

  test("errors of both signs cancel in a chain", () => {
    const one = Object.entries(distributionOf("loa4-m3"));
    const triples = one.flatMap(([x, p]) => one.flatMap(([y, q]) => one.map(([z, r]) => [+x + +y + +z, p * q * r])));
    const mean = (of) => triples.reduce((sum, [error, probability]) => sum + of(error) * probability, 0);
    const report = reportOnAdder("loa4-m3", { chain: 3 });
    expect(report.er).toBeCloseTo(mean((e) => e !== 0));
    expect(report.med).toBeCloseTo(mean(Math.abs));
    expect(report.mse).toBeCloseTo(mean((e) => e * e));
  });
});

describe("approximate low bits (Roy and Dhar)", () => {
  test("the two-bit example", () => {
    // The paper's rows run 00, 01, 10, 11 over (a, b), and its errors are exact less approximate.
    const name = "cells4-m2-sum10.62-carry12.234";
    expect(reportOnAdder(name)).toMatchObject({ med: 1.5, er: 0.75, mse: 4, wce: 4n });
    expect(distributionOf(name)).toEqual({ 4: 1 / 8, 3: 1 / 8, 2: 1 / 8, 1: 1 / 4, 0: 1 / 4, "-1": 1 / 8 });
  });

  test.each([
    [4, 2.875, 0.68359375, 16, 8n],
    [8, 47.875, 0.899887, 4096, 128n],
    [12, 767.875, 0.968324, 1048576, 2048n],
  ])("a lower-part OR adder of %i bits, however wide the rest", (lowBits, med, er, mse, wce) => {
    for (const width of [12, 300]) {
      const expected = { med: expect.closeTo(med, 6), er: expect.closeTo(er, 6), mse: expect.closeTo(mse, 4), wce };
      expect(reportOnAdder(`loa${width}-m${lowBits}`)).toMatchObject(expected);
    }
  });
});

describe("the accuracy-configurable adder (Kahng and Kang)", () => {
  test.each([
    ["8-k2", 13 / 16],
    ["16-k2", 4277 / 8192],
    ["16-k4", 241 / 256],
    ["32-k4", 0.832701],
    ["32-k8", 0.996109],
  ])("pass rate of %s", (size, passRate) => {
    expect(1 - reportOnAdder(`configurable${size}`).er).toBeCloseTo(passRate, 6);
  });

  test.each([
    [2, 0.5, 0.87, 0.44],
    [3, 0.65, 1.05, 0.68],
    [4, 0.75, 1.12, 0.84],
    [5, 0.83, 1.15, 0.95],
    [6, 0.89, 1.12, 1.0],
  ])("relative costs at k = %i", (segment, ...published) => {
    const { delay, area, dynamicPower } = relativeCosts(16, segment);
    for (const [index, cost] of [delay, area, dynamicPower].entries()) {
      expect(Math.abs(cost - published[index])).toBeLessThan(0.01);
    }
  });

  test.each([0, 1, 2])("with %i stages the model agrees with the netlist", (stages) => {
    const name = `configurable7-k1-stages${stages}`;
    expect(reportOnAdder(name)).toMatchObject(measured(name, () => 1).figures);
  });
});

describe("the speculative adder (Verma et al.)", () => {
  test.each([
    [64, 11, 17],
    [128, 12, 19],
    [256, 13, 20],
    [512, 14, 21],
    [1024, 15, 22],
    [2048, 16, 23],
  ])("bounds on the longest run of %i bits", (width, common, rare) => {
    expect([lookBackFor(width, 1e-2) - 1, lookBackFor(width, 1e-4) - 1]).toEqual([common, rare]);
  });

  test("stalls and errors", () => {
    expect(reportOnAdder("vlsa8-k3")).toMatchObject({ er: 10176 / 65536, stallProbability: 27392 / 65536 });
    expect(256 * (1 - stallProbability(8, 4))).toBe(208);
    const wide = reportOnAdder("vlsa1024");
    expect(wide.stallProbability).toBeCloseTo(5.978e-5, 8);
    expect(wide.er).toBeCloseTo(2.983e-5, 8);
    expect(wide.mse).toBeUndefined();
  });
});
