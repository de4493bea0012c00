import { describe, expect, test } from "vitest";
import { stallProbability } from "../../shared/arithmetic/speculative-adder.ts";
import { Random } from "../../shared/base/random.ts";
import { planBudget, significances, splitBudget } from "../../shared/datapath/budget.ts";
import { simulateColumns } from "../../shared/datapath/columns.ts";
import {
  assignRails,
  delaysPs,
  energyFj,
  meanChainError,
  settlingPs,
  timedAdder,
  uniformVolts,
} from "../../shared/datapath/ripple.ts";
import { latchedNetwork } from "../../shared/voltage/timed-network.ts";
import { builtIn, graphOf, input, node, throughGates } from "./support.js";

const fourAdders = [
  ...["x1", "x2", "x3", "x4"].map((id) => input(id)),
  node("A1", "add", ["x1", "x2"]),
  node("S1", "shift", ["A1"], { by: 2 }),
  node("A2", "add", ["S1", "x3"]),
  node("A3", "add", ["A1", "x4"]),
  node("A4", "add", ["A2", "A3"]),
];

describe("the four-adder example of Kedem et al.", () => {
  const weightsFor = (outputs) => {
    const found = [...significances(graphOf(fourAdders, outputs))];
    return ["A1", "A2", "A3", "A4"].map((id) => found.find(([adder]) => adder.id === id)?.[1] ?? 0);
  };

  test("significance is the gain to the outputs", () => {
    expect(
      throughGates(graphOf(fourAdders), [
        [15, 1, 0, 0],
        [8, 0, 0, 0],
        [1, 2, 30, 100],
      ]).flat(),
    ).toEqual([80, 40, 145]);
    expect([weightsFor(["A4"]), weightsFor(["A3"]), weightsFor(["A4", "A3"])]).toEqual([
      [5, 1, 1, 1],
      [1, 0, 1, 0],
      [6, 1, 2, 1],
    ]);
  });

  test("shares follow its power 2/3, within their bounds", () => {
    const weights = weightsFor(["A4", "A3"]);
    const split = (least, most) =>
      splitBudget(
        weights.map((weight) => ({ weight: weight ** (2 / 3), least, most })),
        1,
      );
    const rounded = (shares) => shares.map((share) => Number(share.toFixed(6)));
    expect(rounded(split(0, 1))).toEqual([0.479281, 0.145152, 0.230414, 0.145152]);
    const errorOf = (shares) => shares.reduce((sum, share, at) => sum + weights[at] / Math.sqrt(share), 0);
    expect(rounded([errorOf(split(0, 1)), errorOf(split(0.25, 0.25))])).toEqual([18.082785, 20]);
    expect(rounded(split(0.2, 0.35))).toEqual([0.35, 0.2, 0.25, 0.2]);
  });
});

describe("the overclocked ripple adder", () => {
  const nominal = (width) => delaysPs(uniformVolts(width, 1));
  /** Timed simulation of sums that each follow 0 + 0, as the chain model has it. */
  const afterReset = (delays, clockPs, pairs) => {
    const format = { width: delays.length / 3, signed: false };
    const adder = timedAdder(delays);
    // The model knows no glitches, so an operand's bit reaches its multiplexer no sooner than the select does.
    const gates = adder.delays.gates.map((pins) => (pins.length === 3 ? pins.with(1, pins[1] + delays[0]) : pins));
    const { network, history } = latchedNetwork(adder.network, { gates }, clockPs, { ticksPerClock: 10 * clockPs });
    const columns = Array.from({ length: 2 * history }, (_, port) => ({
      ...format,
      at: (vector) => pairs[vector][port] ?? 0,
    }));
    return [...simulateColumns(network, columns, [{ ...format, width: format.width + 1 }], pairs.length)[0]];
  };

  test("settles at the paper's times", () => {
    const times = (width, chains) =>
      chains.map(([from, bit]) => settlingPs(nominal(width), from, bit).toFixed(1)).join(" ");
    expect(
      times(3, [
        [0, 1],
        [1, 2],
        [0, 2],
        [0, 3],
        [1, 3],
      ]),
    ).toBe("97.1 97.1 127.6 124.8 94.3");
    expect(
      times(
        8,
        [3, 4, 5, 6].map((bit) => [2, bit]),
      ),
    ).toBe("97.1 127.6 158.1 188.6");
    expect(times(16, [[0, 15]])).toBe("524.1");
  });

  test("reads the paper's wrong sums", () => {
    expect(afterReset(nominal(8), 130, [[44, 20]])).toEqual([64 - 32]);
    const readings = [70, 100, 130, 160].map((clockPs) => afterReset(nominal(5), clockPs, [[15, 9]])[0]);
    expect(readings).toEqual([6, 20, 16, 24]);
  });

  test.each([
    [3, 120, 0.5, 0.5],
    [8, 130, 15.5, 15.5],
    [8, 200, 3.5, 3.5],
    [8, 125, 31.5, 30.5625],
  ])("%i bits at %i ps: the chains give %d, and all operands %d", (width, clockPs, byChains, truth) => {
    expect(meanChainError(nominal(width), clockPs)).toBe(byChains);
    const pairs = Array.from({ length: 4 ** width }, (_, both) => [both >> width, both % 2 ** width]);
    const errors = afterReset(nominal(width), clockPs, pairs).map((sum, at) =>
      Math.abs(sum - pairs[at][0] - pairs[at][1]),
    );
    expect(errors.reduce((sum, error) => sum + error) / pairs.length).toBe(truth);
  });

  test("long carry chains are as rare as Huang, Lach and Robins' corrected table says", () => {
    const chances = [13, 17, 25, 31].map((run) => stallProbability(64, run).toExponential(3));
    expect(chances).toEqual(["3.232e-3", "1.869e-4", "6.109e-7", "8.149e-9"]);
  });

  test("annealing finds the best of all assignments of two rails to four bits", () => {
    const choice = { width: 4, rails: [0.7, 1], clockPs: 140, budgetFj: 0.7 * energyFj(uniformVolts(4, 1)) };
    const errorOf = (volts) => meanChainError(delaysPs(volts), choice.clockPs);
    const all = Array.from({ length: 2 ** 12 }, (_, mask) =>
      uniformVolts(4, 0).map((_, gate) => choice.rails[(mask >> gate) & 1]),
    );
    const best = Math.min(...all.filter((volts) => energyFj(volts) <= choice.budgetFj).map(errorOf));
    expect(errorOf(assignRails(choice, new Random(1)))).toBe(best);
  });
});

const request = { energy: 0.6, clock: 0.75, rails: [0.6, 0.7, 0.8, 0.9, 1], seed: 1 };

test("under timed simulation, biased voltages beat a uniform one on no more energy", () => {
  const [uniform, biased] = planBudget(builtIn("adder"), request).plans;
  expect(biased.energyFj).toBeLessThanOrEqual(uniform.energyFj);
  expect(biased.error).toBeLessThan(uniform.error / 1.5);
});

test("a significant adder gets more of the budget, which lowers the simulated error", () => {
  const nodes = [
    ...["a", "b", "c", "d"].map((id) => input(id, 8, true)),
    node("heavy", "sub", ["a", "b"]),
    node("light", "add", ["c", "d"]),
    node("scaled", "shift", ["heavy"], { by: 6 }),
  ];
  const [, biased, shared] = planBudget(graphOf(nodes, ["scaled", "light"]), { ...request, energy: 0.48 }).plans;
  expect(shared.adders[0].energyFj).toBeGreaterThan(shared.adders[1].energyFj);
  expect(shared.error).toBeLessThan(biased.error);
});

test("signed sums and differences are exact when the clock is met", () => {
  const nodes = [input("a", 4, true), input("b", 4), node("s", "sub", ["b", "a"]), node("y", "add", ["s", "a"])];
  expect(planBudget(graphOf(nodes), { ...request, energy: 1, clock: 1, rails: [1] }).plans[0].error).toBe(0);
  expect(() => planBudget(graphOf(nodes), { ...request, energy: 0.2 })).toThrow("need 36% of their nominal energy");
});
