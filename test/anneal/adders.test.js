import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { add } from "../../shared/arithmetic/sums.ts";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf, costsOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { remap } from "../../shared/mapping/map.ts";
import { CoolingSchedule } from "../../shared/methods/anneal/search/cooling.ts";
import { rewire } from "../../shared/methods/anneal/search/rewiring.ts";
import { searchSpaceOf } from "../../shared/methods/anneal/search/search-space.ts";
import { searchWhole } from "../../shared/methods/anneal/search/whole-search.ts";
import { referenceOf } from "../error/brute-force.js";
import { ADDER_CELLS, countOf, targetWith } from "../mapping/adder-library.js";
import { allOutputs } from "../support/networks.js";
import { settings } from "./support.js";

const problemFor = (exact, target, changes) => ({
  ...referenceOf(exact),
  target,
  goal: "bound",
  minimize: "area",
  ...changes,
});
const bestOf = (problem, network, params) =>
  searchWhole(problem, { network }, params, new Random(1)).finalists[0].network;
const medOf = (problem, network) => estimateError(problem, network, "med", { vectors: 2 ** 16, seed: 1 });

test.each(Object.keys(ADDER_CELLS))(
  "a hot search on %s adder cells keeps track of its area and error",
  async (kind) => {
    const problem = problemFor(generateCircuit("mul5").network, targetWith(ADDER_CELLS[kind]));
    const start = await remap(problem.exact, problem.target, { recipe: "plain" });
    const space = searchSpaceOf(problem, start, [{ metric: "med", error: 4 }], {
      wrongVectors: 300,
      random: new Random(1),
    });
    const schedule = new CoolingSchedule(start, space, 0.3);
    const counts = new Set();
    for (let round = 0; round < 12; round++) {
      schedule.run({
        nanoseconds: 1e7,
        temperatures: [1.5, 1.5],
        targets: [1, 1],
        headroom: 1,
        feasible: 1,
        controlSteps: 1,
      });
      const { network, state } = schedule;
      expect(isMappedTo(network, problem.target)).toBe(true);
      expect(4 * state.errors[0]).toBeCloseTo(medOf(problem, network), 6);
      // Two instances that have come to share their inputs are one in the result.
      expect(state.netlist.objective).toBeGreaterThan(areaOf(network, problem.target) - 1e-6);
      expect(state.netlist.objective).toBeLessThan(areaOf(network, problem.target) + 12);
      counts.add(countOf("FA", network));
    }
    expect(counts.size).toBeGreaterThan(2);
  },
);

test("the search makes adder cells of gates, and breaks those that are larger than gates", async () => {
  const { network: exact } = generateCircuit("add5");
  const params = settings([{ metric: "med", error: 0 }], 200, 0.6);
  const cheap = problemFor(exact, targetWith(ADDER_CELLS.plain.replaceAll("FA 11", "FA 8")));
  const made = bestOf(cheap, await remap(exact, targetWith("")), params);
  expect([countOf("FA", made), allOutputs(made)]).toEqual([8, allOutputs(exact)]);
  const dear = problemFor(exact, targetWith(ADDER_CELLS.plain.replaceAll("FA 11", "FA 30")));
  const broken = bestOf(dear, made, params);
  expect([countOf("FA", broken), allOutputs(broken)]).toEqual([0, allOutputs(exact)]);
});

test("adder cells are approximated, within a limit on delay", async () => {
  const target = targetWith(ADDER_CELLS.plain);
  const start = await remap(generateCircuit("mul5").network, target);
  const problem = problemFor(generateCircuit("mul5").network, target, { maxDelay: delayOf(start, target) });
  const best = bestOf(problem, start, settings([{ metric: "med", error: 8 }], 300, 0.8));
  expect(countOf("FA", best)).toBeLessThan(countOf("FA", start));
  expect(areaOf(best, target)).toBeLessThan(0.7 * areaOf(start, target));
  expect(medOf(problem, best)).toBeLessThanOrEqual(8);
  expect(delayOf(best, target)).toBeLessThanOrEqual(problem.maxDelay);
});

const glitchPowerOf = ({ target, inputs }, network) => costsOf(network, target, inputs, "glitch").power;

test("swapping pins takes glitches out of an array multiplier, and changes neither function nor area", async () => {
  const builder = new NetworkBuilder(10);
  const rowOf = (bit) => [0, 1, 2, 3, 4].map((input) => builder.and(input, 5 + bit));
  let product = rowOf(0);
  for (let bit = 1; bit < 5; bit++)
    product = [...product.slice(0, bit), ...add(builder, product.slice(bit), rowOf(bit))];
  const problem = problemFor(builder.build(product), targetWith(ADDER_CELLS.plain));
  const start = await remap(problem.exact, problem.target);
  const rewired = rewire(problem, start, 400, new Random(1));
  expect(allOutputs(rewired)).toEqual(allOutputs(start));
  expect(areaOf(rewired, problem.target)).toBe(areaOf(start, problem.target));
  expect(glitchPowerOf(problem, rewired)).toBeLessThan(0.95 * glitchPowerOf(problem, start));
});

test("a search for power with glitches ends with less of it than one for power without", async () => {
  const problem = problemFor(generateCircuit("mul6").network, targetWith(""), { minimize: "power" });
  const start = await remap(problem.exact, problem.target, { recipe: "plain" });
  const params = settings([{ metric: "med", error: 4 }], 1000, 0.5);
  const [without, timed] = ["zero-delay", "glitch"].map((powerModel) =>
    bestOf({ ...problem, powerModel }, start, params),
  );
  expect(glitchPowerOf(problem, timed)).toBeLessThan(0.97 * glitchPowerOf(problem, without));
  expect(medOf(problem, timed)).toBeLessThanOrEqual(4);
});
