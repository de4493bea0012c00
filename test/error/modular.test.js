import { expect, test } from "vitest";
import { certify } from "../../shared/error/certification/certify.ts";
import { measureExactly } from "../../shared/error/exact/measure-exactly.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { isWrappingSum } from "../../shared/error/tail/wraps.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { testNeeding } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { bruteForce, mutated, range, referenceOf } from "./brute-force.js";
import { treeMultiplier } from "./multipliers.js";

const NUMERIC = ["med", "nmed", "mred", "mse", "bias", "wce"];

test.each(["simulation", "bdd", "sat"])("%s measures the shorter way round the circle", async (engine) => {
  const exact = treeMultiplier(2, { addend: 6 });
  const inputs = range(2 ** 10).map((vector) => range(10).map((bit) => (vector >> bit) & 1));
  for (const seed of range(4)) {
    const reference = referenceOf(exact, { modular: true, signed: seed % 2 === 1 });
    const network = mutated(exact, seed, 4);
    const want = bruteForce(reference, network, inputs);
    const { findings } =
      engine === "simulation"
        ? measureErrors(reference, network)
        : await measureExactly(reference, network, { engine });
    for (const metric of NUMERIC.filter((name) => engine !== "bdd" || name !== "mred")) {
      expect(findings[metric].kind).toBe("exact");
      expect(findings[metric].value, `${metric}, seed ${seed}`).toBeCloseTo(want[metric], 9);
    }
    expect(want.wce).toBeLessThanOrEqual(32);
  }
});

test.each(["gaussian", "exponential", "bimodal"])(
  "BDDs weigh %s inputs as exhaustive simulation does",
  async (inputs) => {
    const { reference } = readReference(await loadCircuit("gen:add8s"), { inputs });
    const network = mutated(reference.exact, 5);
    const want = measureErrors(reference, network).findings;
    const { findings } = await measureExactly(reference, network, { engine: "bdd" });
    for (const metric of ["er", "nhd", "med", "mse", "bias"]) {
      expect(findings[metric].kind).toBe("exact");
      expect(findings[metric].value / want[metric].value).toBeCloseTo(1, 9);
    }
  },
);

test("the counted wraps of an accumulator give the mean that all its inputs do", async () => {
  const [exact, network] = [0, 4].map((dropped) => treeMultiplier(4, { addend: 21, dropped }));
  const reference = referenceOf(exact);
  const { findings } = measureErrors(reference, network, { vectors: 2 ** 17 });
  // Each value of the accumulator is as likely, so an error e wraps on e of 2^21, and is then 2^21 - e.
  const errors = range(256).map((ab) =>
    range(16).reduce(
      (sum, at) =>
        sum +
        ((at >> 2) + (at & 3) < 4 ? ((ab >> (at >> 2)) & (ab >> (4 + (at & 3))) & 1) << ((at >> 2) + (at & 3)) : 0),
      0,
    ),
  );
  const meanOf = (power) =>
    errors.reduce((sum, e) => sum + (1 - e / 2 ** 21) * e ** power + (e / 2 ** 21) * (2 ** 21 - e) ** power, 0) / 256;
  for (const [metric, truth] of [
    ["med", meanOf(1)],
    ["mse", meanOf(2)],
  ]) {
    expect(findings[metric].guarantee).toBe("statistical");
    expect(findings[metric].upperBound).toBeGreaterThanOrEqual(truth);
    expect(findings[metric].value / truth).toBeCloseTo(1, 1);
  }
});

test("the low half of a product, which wraps and has no accumulator to count by, is still not passed", async () => {
  const low = (network) => ({ ...network, outputs: network.outputs.slice(0, 30) });
  const [exact, network] = [0, 3].map((dropped) => low(treeMultiplier(30, { dropped })));
  const limit = { metric: "mse", maxError: 1000, confidence: 0.95 };
  expect(
    estimateError(referenceOf(exact, { modular: true }), network, "mse", { vectors: 2 ** 16, seed: 1 }),
  ).toBeLessThan(100);
  expect((await certify(referenceOf(exact), network, limit, { seed: 1 })).upperBound).toBeGreaterThan(1e6);
  const modular = await certify(referenceOf(exact, { modular: true }), network, limit, { seed: 1 });
  expect(modular).toMatchObject({ guarantee: "statistical", range: 17 });
});

test.each([
  ["mac8-acc32", true],
  ["mac4s-acc8", true],
  ["mul16", false],
  ["add32", false],
])("gen:%s is a sum that wraps: %s", async (name, wraps) => {
  const { reference } = readReference(await loadCircuit(`gen:${name}`));
  expect(isWrappingSum(reference, reference.words[0])).toBe(wraps);
});

testNeeding("iverilog")("a modular study's testbench finds the certified error in Icarus", async () => {
  const cwd = scratchFolder();
  const study =
    "explore gen:mac3-acc8 --metric mse --max-error 6 --modular --jobs 1 --methods anneal --threads 1 --name m --json";
  const { stdout, stderr } = await axfront(study.split(" "), { cwd });
  expect(stderr).toContain("unsigned, modular");
  expect(stderr).not.toContain("give --modular");
  const { best, points } = JSON.parse(stdout);
  expect(points.find(({ id }) => id === best).error).toBeGreaterThan(1);
  const exported = JSON.parse((await axfront("export m best --testbench --out . --json".split(" "), { cwd })).stdout);
  await run("iverilog", ["-o", "bench", exported.models[0], exported.verilog], { cwd });
  expect((await run("vvp", ["bench"], { cwd })).stdout).toContain("PASS");
});
