import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { multiply } from "../../shared/arithmetic/multipliers.ts";
import { add } from "../../shared/arithmetic/sums.ts";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { adderOperands } from "../../shared/methods/families/adder-operands.ts";
import { MemberSearch } from "../../shared/methods/families/members.ts";
import { recognise } from "../../shared/methods/families/recognise.ts";
import { seriesOf } from "../../shared/methods/families/series.ts";
import { MeanErrors } from "../../shared/methods/families/sum-sample.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { bitsOf, evaluate, randomNetwork } from "../support/networks.js";
import { axfront, judge, scratchFolder } from "../support/run.js";

const range = (length, first = 0) => Array.from({ length }, (_, index) => first + index);
const EVERY_VECTOR = { vectors: 2 ** 16, seed: 1 };

function referenceOf(exact, { signed = false, bits = range(exact.outputs.length) } = {}) {
  return { exact, words: [{ name: "y", bits, signed }], inputs: { kind: "uniform" } };
}

function built(inputCount, outputsOf) {
  const builder = new NetworkBuilder(inputCount);
  return builder.build(outputsOf(builder));
}

const named = (name) => generateCircuit(name).network;
const withCarryIn = built(11, (builder) => add(builder, range(5), range(5, 5), 10));

describe("recognition", () => {
  test.each([
    ["add7", 14, true],
    ["add6s", 12, true],
    ["add7x3", 10, true],
    ["add40", 80, true],
    ["mul6", 36, false],
    ["mul5x3s", 15, false],
    ["mac4", 24, false],
    ["mul24", 576, false],
  ])("finds %s with its inputs shuffled and its outputs reversed", async (name, termCount, isAdder) => {
    const network = named(name);
    const shuffled = new Random(1).shuffle(range(network.inputCount));
    const exact = built(network.inputCount, (builder) => builder.instantiate(network, shuffled).reverse());
    const { sum } = await recognise(referenceOf(exact));
    expect(sum.terms.length).toBe(termCount);
    expect(adderOperands(sum) !== undefined).toBe(isAdder);
  });

  test("finds a carry-in, and a squarer", async () => {
    expect(adderOperands((await recognise(referenceOf(withCarryIn))).sum).carryIn).toBe(10);
    const squarer = built(6, (builder) => multiply(builder, range(6), range(6)));
    expect((await recognise(referenceOf(squarer))).sum.terms.length).toBe(21);
  });

  test("refuses other logic, and an adder that is wrong on one input in 2^64", async () => {
    const flawed = built(64, (builder) => {
      const [lowest, ...others] = add(builder, range(32), range(32, 32));
      const allOnes = range(64).reduce((left, right) => builder.and(left, right));
      return [builder.xor(lowest, allOnes), ...others];
    });
    for (const exact of [
      flawed,
      named("gear8-r2-s2"),
      named("mul6-t3-or2"),
      randomNetwork(1, { inputs: 9, gates: 80 }),
    ]) {
      expect(await recognise(referenceOf(exact))).toBeUndefined();
    }
  });

  for (const [file, termCount, bits] of [
    ["bacs/mult8.blif", 64],
    ["epfl/adder.aig", 256],
    ["epfl/multiplier.aig", 4096],
    ["iscas85/c6288.bench", 256, [...range(30), 31, 30]],
    ["iscas85/c880.bench", undefined],
  ]) {
    testNeeding("reference")(`judges ${file} by its function`, async () => {
      const { network } = await parseCircuit([{ name: file, bytes: readFileSync(referencePath("circuits", file)) }]);
      expect((await recognise(referenceOf(network, { bits })))?.sum.terms.length).toBe(termCount);
    });
  }
});

test.each([
  ["add5", named("add5"), false],
  ["add5s", named("add5s"), true],
  ["add5x2", named("add5x2"), false],
  ["an adder with carry-in", withCarryIn, false],
  ["mul4", named("mul4"), false],
])("every ladder of %s starts exact, and its bounds on the worst error hold", async (_, exact, signed) => {
  const reference = referenceOf(exact, { signed });
  for (const series of seriesOf(await recognise(reference), "er")) {
    for (const index of range(Math.min(series.top, 4) + 1)) {
      const { network, label, worst } = series.level(index);
      const measured = estimateError(reference, network, "wce", EVERY_VECTOR);
      expect(measured, label).toBeLessThanOrEqual(index === 0 ? 0 : worst());
    }
  }
});

test.each([
  ["mul6", "med"],
  ["mul6s", "mse"],
  ["mul6", "mred"],
  ["mac3", "med"],
])("the tuner's sample of %s measures %s as simulation does", async (name, metric) => {
  const reference = referenceOf(named(name), { signed: name.endsWith("s") });
  const form = await recognise(reference);
  const { sum, network } = seriesOf(form, metric)[0].level(10);
  const sample = new MeanErrors(reference, form.sum, metric, 1);
  const dropped = form.sum.terms.filter((term) => !sum.terms.includes(term));
  sample.exchange(dropped, []);
  expect(sample.errorAt(0) / estimateError(reference, network, metric, EVERY_VECTOR)).toBeCloseTo(1, 0.8);
});

test.each([
  ["med", 128],
  ["wce", 2809],
])("tuning beats every truncation of a multiplier, within the same %s", async (metric, maxError) => {
  const problem = { ...referenceOf(named("mul8")), limit: { metric, maxError } };
  const search = new MemberSearch(problem, await recognise(problem), new Random(1));
  const [truncation] = search.fromSeries(maxError);
  const [tuned] = search.tuned(truncation, maxError, 300, 1);
  expect(estimateError(problem, tuned.network, metric, EVERY_VECTOR)).toBeLessThanOrEqual(maxError);
  expect(tuned.network.gates.length).toBeLessThan(truncation.network.gates.length);
});

test("under a relative error, a wide multiplier's seeds give 0 for an operand of 0", async () => {
  const problem = { ...referenceOf(named("mul20")), limit: { metric: "mred", maxError: 0.01 } };
  const search = new MemberSearch(problem, await recognise(problem), new Random(1));
  const standard = search.fromSeries(0.01);
  const tuned = search.tuned(standard[0], 0.01, 100, 3);
  expect(tuned.length).toBeGreaterThan(0);
  for (const { network } of [...standard, ...tuned]) {
    for (const ones of [2n ** 20n - 1n, (2n ** 20n - 1n) << 20n]) {
      expect(evaluate(network, bitsOf(ones, 40))).not.toContain(1);
    }
  }
});

test("a wide adder's seed keeps a worst-case limit that no sample could check", async () => {
  const problem = { ...referenceOf(named("add32")), limit: { metric: "wce", maxError: 255 } };
  const members = new MemberSearch(problem, await recognise(problem), new Random(1)).fromSeries(255);
  expect(members.every((member) => member.worst() <= 255)).toBe(true);
  expect(members[0].label).toMatch(/8 low bits|16 terms/);
});

testNeeding(
  "reference",
  "python3",
  "berkeley-abc",
)("a study gets seeds whose error the judge confirms", async () => {
  const cwd = scratchFolder();
  const library = referencePath("libraries/mcnc.genlib");
  await axfront(["gen", "mul4", "--out", "exact.blif"], { cwd });
  const flags = "--metric med --max-error 4 --methods families --jobs 2 --threads 1 --store s.db --out out";
  const { status, stderr } = await axfront(["explore", "exact.blif", "--target", library, ...flags.split(" ")], {
    cwd,
  });
  expect(status, stderr).toBe(0);
  const { points, baseline } = JSON.parse(readFileSync(`${cwd}/out/front.json`, "utf8"));
  expect(points.filter((point) => point.method === "families").length).toBeGreaterThanOrEqual(3);
  const verdict = await judge(`${cwd}/exact.blif`, `${cwd}/out/best.blif`, "--library", library);
  expect(verdict.med).toBeLessThanOrEqual(4);
  expect(verdict.area).toBeLessThan(0.7 * baseline.area);
});
