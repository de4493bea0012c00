import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { proveWorstCase } from "../../shared/error/exact/worst-case.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf, costsOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { provedEquivalent } from "../../shared/mapping/map.ts";
import { searchInRounds } from "../../shared/methods/anneal/jobs/search-rounds.ts";
import { drawShare } from "../../shared/methods/anneal/planner/front-targets.ts";
import { searchWithProofs } from "../../shared/methods/anneal/search/proved-search.ts";
import { searchWhole } from "../../shared/methods/anneal/search/whole-search.ts";
import { problemOf, settings } from "./support.js";

const trueError = (problem, network, metric) => estimateError(problem, network, metric, { vectors: 2 ** 20, seed: 9 });
const bestOf = (problem, start, params, seed = 1) =>
  searchWhole(problem, { network: start }, params, new Random(seed)).finalists[0]?.network;

test.each([undefined, "lut4"])("a result for %s is mapped, smaller, within its bound and repeatable", async (name) => {
  const { problem, start } = await problemOf("mul5", name);
  const params = settings([{ metric: "med", error: 8 }]);
  const best = bestOf(problem, start, params);
  expect(isMappedTo(best, problem.target)).toBe(true);
  expect(areaOf(best, problem.target)).toBeLessThan(0.75 * areaOf(start, problem.target));
  expect(trueError(problem, best, "med")).toBeLessThanOrEqual(8);
  expect(bestOf(problem, start, params)).toEqual(best);
});

test("every one of several bounds holds", async () => {
  const { problem, start } = await problemOf("mul5");
  const bounds = [
    { metric: "med", error: 8 },
    { metric: "wce", error: 20 },
    { metric: "bias", error: 0.5 },
  ];
  const best = bestOf(problem, start, settings(bounds));
  expect(areaOf(best, problem.target)).toBeLessThan(0.9 * areaOf(start, problem.target));
  for (const { metric, error } of bounds) expect(trueError(problem, best, metric)).toBeLessThanOrEqual(error);
});

test("a delay limit holds, even one that the start breaks", async () => {
  const { problem, start } = await problemOf("mul5", "lut4");
  const maxDelay = delayOf(start, problem.target) - 2;
  const best = bestOf({ ...problem, maxDelay }, start, settings([{ metric: "med", error: 8 }], 200, 0.08));
  expect(delayOf(best, problem.target)).toBeLessThanOrEqual(maxDelay);
});

test("minimising area, power or delay wins on that cost", async () => {
  const { problem, start } = await problemOf("mul6");
  const params = settings([{ metric: "med", error: 8 }], 500, 0.25);
  const names = ["area", "power", "delay"];
  const costs = names.map((minimize) =>
    costsOf(bestOf({ ...problem, minimize }, start, params), problem.target, problem.inputs),
  );
  const winners = names.map((name) => costs.findIndex((own) => costs.every((other) => own[name] <= other[name])));
  expect(winners).toEqual([0, 1, 2]);
});

// A carry that runs the length of a wide adder is far too rare for any sample, and its loss is a huge error.
test("a limit of 0 keeps a wide adder's rare carries", async () => {
  const { problem, start } = await problemOf("add48");
  const best = bestOf(problem, start, settings([{ metric: "er", error: 0 }]));
  expect(best).not.toEqual(start);
  expect(await provedEquivalent(problem.exact, best)).toBe(true);
});

test("a small mean error on a wide word leaves the upper bits' rare carries alone", async () => {
  const { problem, start } = await problemOf("add48");
  const best = bestOf(problem, start, settings([{ metric: "med", error: 100 }], 400));
  expect(areaOf(best, problem.target)).toBeLessThan(0.95 * areaOf(start, problem.target));
  expect(proveWorstCase(problem, best, { maxError: 2 ** 24 }).verdict).toBe("proved");
});

test("a worst-case limit on too many inputs to try is met with proofs", async () => {
  const { problem, start } = await problemOf("add24");
  const [{ network: best, bound }] = searchWithProofs(
    problem,
    { network: start, bound: 0n },
    settings([{ metric: "wce", error: 255 }], 500),
    new Random(1),
  ).finalists;
  expect(areaOf(best, problem.target)).toBeLessThan(0.85 * areaOf(start, problem.target));
  expect(bound).toBeLessThanOrEqual(255n);
  expect(proveWorstCase(problem, best, { maxError: Number(bound) }).verdict).toBe("proved");
});

test("targets for a front fall mostly where its cost falls", () => {
  const front = [0, 0.01, 0.1, 0.2, 1].map((share, at) => ({ share, cost: [100, 99, 98, 30, 29][at] }));
  const random = new Random(1);
  const shares = Array.from({ length: 200 }, () => drawShare(front, 1 / 128, random));
  expect(shares.every((share) => share >= 1 / 128 && share <= 1)).toBe(true);
  expect(shares.filter((share) => share > 0.1 && share < 0.2).length).toBeGreaterThan(150);
});

test("a job on LUTs that is stopped in a later round still has a smaller result within the bound", async () => {
  const { problem, start } = await problemOf("mul5", "lut4", { limit: { metric: "med", maxError: 8 } });
  const params = { bounds: [{ metric: "med", error: 8 }], temperature: 0.06, firstTarget: 1, elasticity: 0.3 };
  const run = async (lastCheck) => {
    let checks = 0;
    const context = { problem, work: 1500, random: new Random(1), clock: { isStopped: () => ++checks > lastCheck } };
    const { finalists } = await searchInRounds(context, problem, start, { ...params, overhead: 0, certifying: 0 });
    return { checks, best: finalists[0].network };
  };
  const whole = await run(Number.POSITIVE_INFINITY);
  for (const { best } of [whole, await run(0.6 * whole.checks)]) {
    expect(areaOf(best, problem.target)).toBeLessThan(0.6 * areaOf(start, problem.target));
    expect(trueError(problem, best, "med")).toBeLessThanOrEqual(8);
  }
});
