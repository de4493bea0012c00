import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { errorBudgetsOf } from "../../shared/methods/finish.ts";
import { cutAtFallingPrices } from "../../shared/methods/knapsack/cutting.ts";
import { GainCounter } from "../../shared/methods/knapsack/gains.ts";
import { knapsack } from "../../shared/methods/knapsack/index.ts";
import { priceMoves } from "../../shared/methods/knapsack/observability.ts";
import { Sample } from "../../shared/methods/knapsack/sample.ts";
import { networkOf, sizeOf, withMoves, xagOf } from "../../shared/methods/knapsack/xag.ts";
import { problemOf as mappedProblemOf } from "../anneal/support.js";
import { range, referenceOf } from "../error/brute-force.js";
import { allOutputs, randomNetwork } from "../support/networks.js";
import { axfront } from "../support/run.js";

const problemOf = (exact, metric, maxError, more) => ({
  ...referenceOf(exact),
  limit: { metric, maxError, confidence: 0.95 },
  ...more,
});
const errorOf = (problem, xag) =>
  estimateError(problem, networkOf(xag), problem.limit.metric, { vectors: 2 ** 18, seed: 9 });

function cut(problem) {
  const params = { limits: errorBudgetsOf(problem, problem.exact), price: 4, triesBand: true, work: 1e6 };
  return [...cutAtFallingPrices(xagOf(problem.exact), problem, params, new Random(1))].at(-1).xag;
}

/** Each gate has one reader, and each input too. */
function randomTree(random, inputCount) {
  const builder = new NetworkBuilder(inputCount);
  const signals = range(inputCount);
  while (signals.length > 1) {
    const [left, right] = random.shuffle(signals).splice(0, 2);
    signals.push(builder.gate([left, right], random.pick([1n, 2n, 6n, 7n, 8n, 14n])));
  }
  return builder.build(signals);
}

test("a graph has its network's function", () => {
  for (let seed = 1; seed <= 30; seed++) {
    const network = randomNetwork(seed);
    expect(allOutputs(networkOf(xagOf(network)))).toEqual(allOutputs(network));
  }
});

test("in a tree, each move's price and gain are what making it shows", () => {
  const random = new Random(1);
  for (let round = 0; round < 4; round++) {
    const problem = problemOf(randomTree(random, 12), "er", 1);
    const xag = xagOf(problem.exact);
    const sample = new Sample(problem, errorBudgetsOf(problem, problem.exact), 4096, 1);
    const moves = priceMoves(xag, problem, sample, 1, false);
    const counter = new GainCounter(xag);
    expect(moves.length).toBeGreaterThan(20);
    for (const move of moves) {
      const after = withMoves(xag, [move]);
      expect(move.error).toBeCloseTo(errorOf(problem, after), 2);
      if (move.literal <= 1 || xag.fanins.subarray(2 * move.node, 2 * move.node + 2).includes(move.literal))
        expect(counter.attempt(move)).toBe(sizeOf(xag) - sizeOf(after));
      counter.undo();
    }
  }
});

test("a cone behind a rare condition goes, unless its output is kept", () => {
  const builder = new NetworkBuilder(41);
  const product = builder.instantiate(generateCircuit("mul8").network, range(16));
  const isRare = range(9, 32).reduce((all, input) => builder.and(all, input));
  const exact = builder.build(product.map((bit, at) => builder.mux(isRare, 16 + at, bit)));
  const problem = problemOf(exact, "er", 0.01);
  const xag = cut(problem);
  expect(sizeOf(xag)).toBe(0);
  expect(errorOf(problem, xag)).toBeCloseTo(2 ** -9, 3);
  expect(errorOf(problem, cut({ ...problem, keptOutputs: range(16) }))).toBe(0);
});

test("under nhd a band of a multiplier's tall columns goes, and most of the limit is used", () => {
  const problem = problemOf(generateCircuit("mul24").network, "nhd", 0.1);
  const xag = cut(problem);
  expect(sizeOf(xag)).toBeLessThan(0.85 * sizeOf(xagOf(problem.exact)));
  expect(errorOf(problem, xag)).toBeGreaterThan(0.07);
  expect(errorOf(problem, xag)).toBeLessThan(0.1);
});

test("a job that is stopped still offers what it has cut", async () => {
  const { problem: mapped, start } = await mappedProblemOf("mul8", "lut4");
  const problem = { ...mapped, limit: { metric: "nmed", maxError: 0.01, confidence: 0.95 } };
  const offered = [];
  const context = {
    problem,
    random: new Random(1),
    work: 1000,
    clock: { isStopped: () => true },
    network: () => start,
    keepNetwork: () => "kept",
    offer: async (network) => ({ point: { id: `p${offered.push(network)}` } }),
  };
  await knapsack.run(context, { logic: "start", parent: "p0", price: 1, isFirst: true });
  expect(offered).toHaveLength(1);
  expect(offered[0].gates.length).toBeLessThan(start.gates.length);
});

test("the command makes a point of it, and says what it cannot price", async () => {
  const study = "explore gen:mul8 --target lut4 --goal bound --methods knapsack --jobs 1 --threads 1 --json --metric";
  const explore = (limit) => axfront(`${study} ${limit}`.split(" "));
  const { baseline, points } = JSON.parse((await explore("nmed --max-error 1%")).stdout);
  expect(points.at(-1).area).toBeLessThan(0.6 * baseline.area);
  expect(await explore("wce --max-error 9")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/does not price wce/),
  });
});
