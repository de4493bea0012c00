import { expect, test } from "vitest";
import { FlowGraph } from "../../shared/base/min-cut.ts";
import { Random } from "../../shared/base/random.ts";
import { isMappedTo } from "../../shared/circuit/cells.ts";
import { sideBySide } from "../../shared/circuit/network.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf, delayOf } from "../../shared/mapping/costs.ts";
import { quickMap } from "../../shared/mapping/quick-map.ts";
import { cheaperParts } from "../../shared/methods/anneal/crossover/cheaper-parts.ts";
import { counterpartsOf } from "../../shared/methods/anneal/crossover/counterparts.ts";
import { Crossover, mayCrossOver } from "../../shared/methods/anneal/crossover/crossover.ts";
import { Parents } from "../../shared/methods/anneal/crossover/parents.ts";
import { Population } from "../../shared/methods/anneal/planner/population.ts";
import { searchExactly } from "../../shared/methods/anneal/regions/exact-search.ts";
import { searchWhole } from "../../shared/methods/anneal/search/whole-search.ts";
import { range, referenceOf } from "../error/brute-force.js";
import { allOutputs, randomNetwork } from "../support/networks.js";
import { problemOf, settings } from "./support.js";

const limitOf = (metric, maxError) => ({ limit: { metric, maxError, confidence: 0.95 } });
const annealed = (network, target, seed) =>
  searchExactly(network, { target, work: 60, temperature: 1 }, new Random(seed));

test("the cut of a random graph is the least of all cuts, and the smallest such", () => {
  const random = new Random(1);
  const size = 7;
  for (let round = 0; round < 200; round++) {
    const graph = new FlowGraph(size);
    const arcs = range(18).map(() => [
      random.below(size + 1),
      random.pick([...range(size), size + 1]),
      random.below(6),
    ]);
    for (const arc of arcs) graph.add(...arc);
    const costOf = (side) => {
      const isAtSink = (node) => node === graph.sink || (side >> node) & 1;
      return arcs.reduce((sum, [from, to, capacity]) => sum + (!isAtSink(from) && isAtSink(to) ? capacity : 0), 0);
    };
    const least = Math.min(...range(2 ** size).map(costOf));
    const common = range(2 ** size).reduce((all, side) => (costOf(side) === least ? all & side : all), -1);
    const found = graph.minimumCut().flat();
    expect(found.reduce((side, node) => side | (1 << node), 0)).toBe(common);
  }
});

test.each([undefined, "lut4"])("on %s, every choice of parts keeps the function of exact parents", async (name) => {
  const { problem, start } = await problemOf("mul5", name);
  const { target } = problem;
  const inputs = range(10).map((input) =>
    Uint32Array.from(range(128), (at) =>
      range(32).reduce((bits, bit) => bits | ((((32 * at + bit) >> input) & 1) << bit), 0),
    ),
  );
  let parts = 0;
  for (let seed = 1; seed <= 8; seed++) {
    const parents = new Parents(annealed(start, target, seed), annealed(start, target, 100 + seed), target);
    const counterparts = counterpartsOf(parents, inputs, 0);
    const found = cheaperParts(parents, counterparts);
    const everything = parents.nodes;
    for (const switched of [...found, found.flat(), everything]) {
      const child = parents.child(new Set(switched), counterparts);
      expect(isMappedTo(child, target)).toBe(true);
      expect(allOutputs(child)).toEqual(allOutputs(start));
    }
    parts += found.length;
  }
  expect(parts).toBeGreaterThan(0);
});

test.each([undefined, "lut4"])("on %s, constants and outputs that are inputs survive a crossover", async (name) => {
  const { problem: other } = await problemOf("mul4", name);
  const { target } = other;
  for (let seed = 1; seed <= 25; seed++) {
    const exact = randomNetwork(seed, { maxFanins: 3, outputs: 8 });
    const problem = { ...other, ...referenceOf(exact), ...limitOf("er", 0.001) };
    const [base, donor] = [quickMap(exact, { kind: "lut", size: 3 }), exact].map((each) => quickMap(each, target));
    const child = new Crossover(problem, [{ metric: "er", error: 0.001 }], new Random(seed)).improve(base, [donor]);
    expect(isMappedTo(child, target)).toBe(true);
    expect(allOutputs(child)).toEqual(allOutputs(exact));
    expect(areaOf(child, target)).toBeLessThanOrEqual(areaOf(base, target));
  }
});

/** Two multipliers on inputs of their own. */
function pairOf(first, second) {
  const moved = ({ inputCount, gates, outputs }, offset) => {
    const place = (signal) => (signal < inputCount ? signal + offset : signal + inputCount);
    const all = gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(place) }));
    return { inputCount: 2 * inputCount, gates: all, outputs: outputs.map(place) };
  };
  return sideBySide(moved(first, 0), moved(second, first.inputCount));
}

test("of two parents that are each good in one half, the child is good in both", async () => {
  const { problem: single } = await problemOf("mul4");
  const { target } = single;
  const poor = quickMap(quickMap(single.exact, { kind: "lut", size: 4 }), target);
  const good = annealed(quickMap(single.exact, target), target, 1);
  expect(areaOf(good, target)).toBeLessThan(0.8 * areaOf(poor, target));
  const [base, donor] = [pairOf(good, poor), pairOf(poor, good)];
  const problem = { ...single, ...referenceOf(base), ...limitOf("er", 0.01) };
  const bounds = [{ metric: "er", error: 0.01 }];
  const child = new Crossover(problem, bounds, new Random(1)).improve(base, [donor]);
  expect(areaOf(child, target)).toBeLessThanOrEqual(1.02 * 2 * areaOf(good, target));
  expect(estimateError(problem, child, "er", { vectors: 2 ** 16, seed: 1 })).toBe(0);

  const maxDelay = delayOf(base, target) / 2;
  expect(new Crossover({ ...problem, maxDelay }, bounds, new Random(1)).improve(base, [donor])).toBe(base);
});

test("a much smaller donor of far more error gives only what the limit allows", async () => {
  const { problem, start } = await problemOf("mul6", undefined, limitOf("med", 4));
  const search = (error) =>
    searchWhole(problem, { network: start }, settings([{ metric: "med", error }]), new Random(1)).finalists[0].network;
  const [base, donor] = [search(4), search(60)];
  expect(areaOf(donor, problem.target)).toBeLessThan(0.7 * areaOf(base, problem.target));
  const child = new Crossover(problem, [{ metric: "med", error: 4 }], new Random(1)).improve(base, [donor]);
  expect(estimateError(problem, child, "med", { vectors: 2 ** 12, seed: 1 })).toBeLessThanOrEqual(4);
});

test("there is no crossover where a sample cannot vouch for it", async () => {
  const { problem: narrow } = await problemOf("mul4");
  const { problem: wide } = await problemOf("add32");
  const may = (problem, metric, error) => mayCrossOver(problem, [{ metric, error }]);
  expect([may(narrow, "med", 2), may(wide, "er", 0.1)]).toEqual([true, true]);
  expect(may(narrow, "er", 0)).toBe(false);
  expect(may(narrow, "wce", 2)).toBe(false);
  expect(may(wide, "med", 2)).toBe(false);
  expect(may({ ...narrow, keptOutputs: [0] }, "med", 2)).toBe(false);
});

test("a job's donors are the results that ran side by side last, also those that their chain turned down", () => {
  const population = new Population();
  for (const [netlist, cost] of [
    ["old", 110],
    ["best", 104],
    ["best", 100],
    ["poor", 120],
    ["near", 105],
  ])
    population.advance(1, { netlist, cost, parent: "p", temperature: 1, elasticity: 0.1 });
  expect(population.donorsFor("best", 4, new Random(1)).toSorted()).toEqual(["near", "poor"]);
  expect(population.donorsFor("best", 2, new Random(1))).toEqual([]);
});

test("resynthesis loses its chance only where it does worse than plain jobs", () => {
  const yieldAfter = (plainCost, resynthesisedCost) => {
    const population = new Population();
    const result = (cost) => ({ netlist: "n", cost, parent: "p", temperature: 1, elasticity: 0.1 });
    population.advance(1, result(100));
    for (let job = 0; job < 10; job++) {
      population.advance(1, result(plainCost), false);
      population.advance(1, result(resynthesisedCost), true);
    }
    return population.resynthesisYield;
  };
  expect([yieldAfter(100, 104), yieldAfter(100, 100), yieldAfter(104, 104)]).toEqual([0.2, 1, 1]);
});
