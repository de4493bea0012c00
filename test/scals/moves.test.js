import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { sweep } from "../../shared/circuit/network.ts";
import { storeSample } from "../../shared/error/sampling/estimate.ts";
import { areaOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { ApproximateMoves } from "../../shared/methods/scals/approximate-moves.ts";
import { Covers } from "../../shared/methods/scals/covers.ts";
import { makeExactMoves } from "../../shared/methods/scals/exact-moves.ts";
import { testLimit } from "../../shared/methods/scals/hypothesis.ts";
import { APPROXIMATE_MOVES, EXACT_MOVES } from "../../shared/methods/scals/records.ts";
import { subnetlistsOf, withSubnetlists } from "../../shared/methods/scals/subnetlists.ts";
import { stitch } from "../../shared/partition/part.ts";
import { bruteForce, range, referenceOf } from "../error/brute-force.js";
import { blockAdder, rareError } from "../error/circuits.js";
import { allOutputs, bitsOf } from "../support/networks.js";

const ALL_INPUTS = range(256).map((vector) => bitsOf(vector, 8));

async function setUp(targetName) {
  const target = await loadTarget(targetName);
  const exact = generateCircuit("mul4").network;
  const mapped = await remap(exact, target, { recipe: "plain" });
  const problem = { ...referenceOf(exact), target, minimize: "area", maxDelay: delayOf(mapped, target) };
  const limits = [{ metric: "med", errorBudget: 24 }];
  const scoring = {
    covers: new Covers(target, mapped),
    limits,
    errorPenalty: 2,
    unseenBudgetUsed: 0,
    tolerance: () => 0.5,
  };
  return { target, mapped, problem, scoring };
}

test.each(["lut4", "lut6", "built-in"])("on %s, approximate moves keep a true account of the netlist", async (name) => {
  const { target, mapped, problem, scoring } = await setUp(name);
  const pages = storeSample(problem, { vectors: 4096, seed: 1 });
  for (const [seed, moves] of [...APPROXIMATE_MOVES.map((move) => [move]), APPROXIMATE_MOVES].entries()) {
    const random = new Random(seed);
    const network = withSubnetlists(mapped, 16, 12, random);
    const parts = [...subnetlistsOf(network).values()];
    const search = new ApproximateMoves(problem, { network, errors: [0] }, scoring, pages, random);
    for (let draw = 0; draw < 500; draw++) search.attempt(random.pick(moves), random.pick(parts));

    const result = search.network();
    expect(search.accepted).toBeGreaterThan(0);
    expect(isMappedTo(result, target)).toBe(true);
    expect(sweep(result).gates.length).toBe(result.gates.length);
    expect(delayOf(result, target)).toBeLessThanOrEqual(problem.maxDelay);
    expect(search.errors()[0]).toBeCloseTo(bruteForce(problem, result, ALL_INPUTS).med, 9);
    expect(search.errors()[0]).toBeLessThanOrEqual(24);
    if (moves.includes("reduce")) expect(areaOf(result, target)).toBeLessThan(areaOf(mapped, target));
    const variants = parts.map((part) => ({ part, network: search.variantOf(part) }));
    expect(allOutputs(stitch(network, variants))).toEqual(allOutputs(result));
  }
});

test.each(["lut4", "built-in"])("on %s, exact moves keep the function and the delay limit", async (name) => {
  const { target, mapped, problem, scoring } = await setUp(name);
  const random = new Random(1);
  const start = withSubnetlists(mapped, 16, 20, random);
  const anything = { ...scoring, tolerance: () => Infinity };
  const { network, replacements } = await makeExactMoves(problem, start, () => EXACT_MOVES, anything, random);
  expect(replacements.length).toBeGreaterThan(0);
  expect(isMappedTo(network, target)).toBe(true);
  expect(delayOf(network, target)).toBeLessThanOrEqual(problem.maxDelay);
  expect(allOutputs(network)).toEqual(allOutputs(mapped));
});

test("the test after a trial wants evidence: the paper's sample cannot pass an error just under the limit", () => {
  const exact = blockAdder(16, 0, 16);
  const network = rareError(exact, 7, 0);
  const passes = (maxError, vectors) =>
    range(20).filter((seed) => {
      const limit = { metric: "er", maxError, confidence: 0.95 };
      return testLimit(referenceOf(exact), network, limit, { vectors, work: 1, random: new Random(seed) }).passes;
    }).length;
  expect(passes(1.05 / 128, 10_000)).toBeLessThan(8);
  expect(passes(1.05 / 128, 2 ** 20)).toBeGreaterThan(17);
  expect(passes(2 / 128, 10_000)).toBe(20);
});
