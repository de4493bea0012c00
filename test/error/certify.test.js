import { expect, test } from "vitest";
import { NetworkBuilder, simplify } from "../../shared/circuit/builder.ts";
import { TABLES } from "../../shared/circuit/truth-table.ts";
import { rangeOf } from "../../shared/error/certification/bounds.ts";
import { certifyBySampling } from "../../shared/error/certification/by-sampling.ts";
import { describeCertificate, isWithin } from "../../shared/error/certification/certificate.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { riskOf } from "../../shared/error/certification/sampling-plan.ts";
import { searchLimit } from "../../shared/error/certification/search-limit.ts";
import { binomialBound } from "../../shared/error/certification/statistics.ts";
import { proveWorstCase } from "../../shared/error/exact/worst-case.ts";
import { remap } from "../../shared/mapping/map.ts";
import { bruteForce, range, referenceOf } from "./brute-force.js";
import { blockAdder, multiplier, rareError } from "./circuits.js";

const JUST_UNDER = 1 - 1e-6;

/** Eight outputs that are 0 when exact. Output 5 is wrong on one input in 2^`rarity`. */
function knownCase(rarity) {
  const builder = new NetworkBuilder(48);
  // Also 0, but in a way that no BDD has room for, so that every certificate is sampled.
  const product = builder.instantiate(multiplier(12), range(24, 24))[12];
  const zero = builder.verbatim({ fanins: [product, product], table: TABLES.xor });
  const exact = builder.build(Array(8).fill(zero));
  const er = 2 ** -rarity;
  const truth = { er, nhd: er / 8, med: 32 * er, nmed: (32 * er) / 255, mred: 32 * er, mse: 1024 * er, bias: 32 * er };
  return { reference: referenceOf(exact), network: rareError(exact, rarity, 5), truth };
}

/** Three standard deviations above the mean of a binomial count. */
const allowed = (runs, risk) => runs * risk + 3 * Math.sqrt(runs * risk * (1 - risk));

test.each([
  ["er", "binomial", 4],
  ["er", "binomial", 11],
  ["nhd", "distribution-free", 2],
  ["med", "distribution-free", 2],
  ["med", "t-test", 3],
  ["mred", "t-test", 11],
  ["mse", "t-test", 9],
  ["bias", "t-test", 6],
])("%s just over its limit passes its test (%s) no more often than the risk (1 in 2^%i)", (metric, kind, rarity) => {
  const { reference, network, truth } = knownCase(rarity);
  const plan = { kind, range: rangeOf(reference, metric), vectors: 8192, risk: 0.2 };
  const limit = { metric, maxError: JUST_UNDER * truth[metric], confidence: 0.8 };
  const certificates = range(200).map((seed) => certifyBySampling(reference, network, limit, plan, seed).certificate);
  expect(certificates.filter((certificate) => isWithin(certificate, limit)).length).toBeLessThan(allowed(200, 0.2));
  const mean = certificates.reduce((sum, { estimate }) => sum + estimate, 0) / 200;
  expect(mean / truth[metric]).toBeCloseTo(1, 0.7);
});

test("trying candidate after candidate does not erode the confidence, though it would without trial numbers", async () => {
  const { reference, network, truth } = knownCase(1);
  const limit = { metric: "er", maxError: JUST_UNDER * truth.er, confidence: 0.8 };
  const studiesFooled = async (studies, trialOf) => {
    let fooled = 0;
    for (const study of range(studies)) {
      for (const candidate of range(12, 1)) {
        if (!isWithin(await certify(reference, network, limit, trialOf(study, candidate)), limit)) continue;
        fooled++;
        break;
      }
    }
    return fooled;
  };
  expect(await studiesFooled(20, (seed, trial) => ({ seed, trial }))).toBeLessThanOrEqual(0.2 * 20);
  expect(await studiesFooled(20, (study, candidate) => ({ seed: 100 * study + candidate }))).toBeGreaterThan(
    allowed(20, 0.2),
  );
}, 60_000);

test("the trials' risks add up to no more than the whole", () => {
  const spent = range(100_000, 1).reduce((sum, trial) => sum + riskOf(0.95, trial), 0);
  expect(spent).toBeCloseTo(0.05 * (1 - 1 / Math.log2(100_002)), 10);
  expect(riskOf(0.95, 2 ** 52)).toBeGreaterThan(0);
});

test("the binomial bound is Clopper and Pearson's", () => {
  expect(binomialBound(0, 1e8, 1e-6) / -Math.expm1(Math.log(1e-6) / 1e8)).toBeCloseTo(1, 5);
  // The two-sided 95% interval for 5 of 20, as tabulated.
  expect(binomialBound(5, 20, 0.025)).toBeCloseTo(0.491, 3);
  expect(binomialBound(1e6, 1e8, 0.05)).toBeCloseTo(0.01 + 1.6449 * Math.sqrt((0.01 * 0.99) / 1e8), 7);
  expect(binomialBound(7, 7, 0.05)).toBe(1);
});

test.each(["er", "nhd", "med", "mse"])(
  "a candidate at the search limit of %s passes, with a small margin",
  async (metric) => {
    const { reference, network, truth } = knownCase(5);
    const aimAt = (maxError) => searchLimit(reference, { metric, maxError, confidence: 0.95 }, { like: network });
    const limit = { metric, maxError: truth[metric] ** 2 / aimAt(truth[metric]), confidence: 0.95 };
    expect(limit.maxError / truth[metric]).toBeLessThan(1.02);
    expect(isWithin(await certify(reference, network, limit, { seed: 1, trial: 1000 }), limit)).toBe(true);
  },
);

test("hopeless and safe candidates are settled early", async () => {
  const { reference, network, truth } = knownCase(5);
  const at = (factor) =>
    certify(reference, network, { metric: "er", maxError: factor * truth.er, confidence: 0.95 }, { seed: 1 });
  expect((await at(0.5)).vectors).toBe(2 ** 16);
  expect((await at(2)).vectors).toBeLessThan(2 ** 20);
  expect(describeCertificate(await at(2))).toMatch(/^er is about 0.03\d+, and at most 0.03\d+ with 95% confidence/);
});

test("a rare, large error that no sample shows is counted by decision diagrams", async () => {
  const exact = blockAdder(32, 0, 32);
  const limit = { metric: "med", maxError: 1, confidence: 0.95 };
  const certificate = await certify(referenceOf(exact), rareError(exact, 30, 32), limit, { seed: 1, trial: 1 });
  expect(certificate).toMatchObject({ kind: "exact", estimate: 4, upperBound: 4 });
});

test("a limit of 0 passes only by proof", async () => {
  const exact = blockAdder(24, 0, 24);
  const reference = referenceOf(exact);
  const limit = { metric: "er", maxError: 0, confidence: 0.95 };
  const passes = async (network) => isWithin(await certify(reference, network, limit, { seed: 1 }), limit);
  expect(await passes(simplify(await remap(exact, { kind: "lut", size: 4 })))).toBe(true);
  expect(await passes(rareError(exact, 44, 0))).toBe(false);
}, 60_000);

test.each([
  ["simulation", blockAdder(8, 0, 8), blockAdder(8, 2, 2), 64],
  ["diagrams", blockAdder(32, 0, 32), rareError(blockAdder(32, 0, 32), 50, 9), 512],
  ["the solver", multiplier(16), rareError(multiplier(16), 32, 3), 8],
])("%s proves a worst case, and refutes a limit just below it", async (_, exact, network, wce) => {
  const reference = referenceOf(exact);
  const at = (maxError) => certify(reference, network, { metric: "wce", maxError, confidence: 0.95 }, { seed: 1 });
  expect(await at(4 * wce)).toMatchObject({ kind: "exact", estimate: wce, upperBound: wce });
  expect((await at(wce)).counterexamples).toBeUndefined();
  const { upperBound, counterexamples } = await at(wce - 0.5);
  expect(upperBound).toBeGreaterThanOrEqual(wce);
  expect(counterexamples.length).toBeGreaterThan(0);
  for (const input of counterexamples) expect(bruteForce(reference, network, [input]).wce).toBe(wce);
});

test("a worst case that cannot be proved in time is not passed", () => {
  const proof = proveWorstCase(referenceOf(multiplier(16)), multiplier(16, true), { maxError: 5 }, { work: 2 });
  expect(proof).toMatchObject({ verdict: "unknown", least: 0n, most: 2n ** 32n - 1n });
});
