import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { matchLibraryFor } from "../../shared/methods/anneal/moves/match-library.ts";
import { Annealer } from "../../shared/methods/anneal/search/annealer.ts";
import { errorTermsFor } from "../../shared/methods/anneal/state/error-terms.ts";
import { toNetwork } from "../../shared/methods/anneal/state/netlist.ts";
import { SimulatedNetlist } from "../../shared/methods/anneal/state/simulated-netlist.ts";
import { exhaustiveStimulus } from "../../shared/methods/anneal/state/stimulus.ts";
import { bruteForce, range, referenceOf } from "../error/brute-force.js";
import { allOutputs, bitsOf, randomNetwork } from "../support/networks.js";

const INPUTS = 9;
const everyVector = range(2 ** INPUTS).map((vector) => bitsOf(vector, INPUTS));
const matchLibrary = matchLibraryFor({ kind: "lut", size: 4 });

/** Makes a few hundred moves that error hardly restrains. */
function wander(exact, errorTerms, seed) {
  const random = new Random(seed);
  const state = new SimulatedNetlist(exact, matchLibrary, errorTerms, exhaustiveStimulus(exact, random));
  const annealer = new Annealer(state, matchLibrary, random);
  Object.assign(annealer, { temperature: 0.3, ceiling: 1 }).errorPenalties.fill(3);
  for (let visit = 0; visit < 400; visit++) annealer.step();
  return { tracked: Math.abs(state.errors[0]), network: toNetwork(state.netlist) };
}

const circuitOf = (seed, outputs) => randomNetwork(seed, { inputs: INPUTS, gates: 80, outputs, maxFanins: 4 });

test.each([
  ["er", 0.5, 6, false],
  ["nhd", 0.1, 20, false],
  ["med", 2 ** 16, 20, false],
  ["med", 2 ** 66, 70, true],
  ["nmed", 0.05, 20, false],
  ["mred", 0.3, 20, true],
  ["mse", 2 ** 30, 18, true],
  ["bias", 2 ** 12, 18, false],
])("the %s that moves keep track of is the netlist's own (unit %d, %d bits)", (metric, unit, outputs, signed) => {
  const errors = [1, 2, 3].map((seed) => {
    const reference = referenceOf(circuitOf(seed, outputs), { signed });
    const { tracked, network } = wander(reference.exact, errorTermsFor(metric, unit, reference.words, outputs), seed);
    const truth = Math.abs(Number(bruteForce(reference, network, everyVector)[metric])) / unit;
    expect(tracked).toBeCloseTo(truth, 3);
    expect(truth).toBeLessThan(1.001);
    return truth;
  });
  expect(Math.max(...errors)).toBeGreaterThan(0.01);
});

test("weighted wrong bits are kept track of", () => {
  const exact = circuitOf(4, 10);
  const weights = range(10).map((bit) => 0.1 * (bit + 1));
  const { tracked, network } = wander(
    exact,
    [{ metric: "med", word: referenceOf(exact).words[0], unit: 1, weights }],
    4,
  );
  const found = allOutputs(network);
  const costs = allOutputs(exact).flatMap((bits, vector) =>
    bits.map((bit, at) => (bit ^ found[vector][at]) * weights[at]),
  );
  expect(tracked).toBeGreaterThan(0.01);
  expect(tracked).toBeCloseTo(costs.reduce((sum, cost) => sum + cost) / 2 ** INPUTS, 4);
});
