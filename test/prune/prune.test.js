import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { complement, TABLES } from "../../shared/circuit/truth-table.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { sensitivities } from "../../shared/error/sampling/sensitivity.ts";
import { pruneGreedily } from "../../shared/methods/prune/greedy-pruning.ts";
import { guarded } from "../../shared/methods/prune/guard.ts";
import { removalsBySignificance, significances } from "../../shared/methods/prune/significance.ts";
import { bruteForce, range, referenceOf } from "../error/brute-force.js";
import { bitsOf, evaluate, randomNetwork } from "../support/networks.js";
import { axfront } from "../support/run.js";

/** Five gates a bit, in the order P, S, G, T, C; the carry in is the last input. */
function rippleAdder(width) {
  const builder = new NetworkBuilder(2 * width + 1);
  const gate = (table, ...fanins) => builder.verbatim({ fanins, table });
  let carry = 2 * width;
  const sums = range(width).map((bit) => {
    const propagate = gate(TABLES.xor, bit, width + bit);
    const sum = gate(TABLES.xor, propagate, carry);
    carry = gate(TABLES.or, gate(TABLES.and, bit, width + bit), gate(TABLES.and, propagate, carry));
    return sum;
  });
  return referenceOf(builder.build([...sums, carry]));
}

function firstRemovals(reference, count) {
  const { exact, words } = reference;
  const vectors = range(2 ** exact.inputCount).map((vector) => bitsOf(vector, exact.inputCount));
  return [...removalsBySignificance(exact, words, () => false)].slice(0, count).map(({ gate, network }) => {
    const index = gate - exact.inputCount;
    return [`${"PSGTC"[index % 5]}${Math.floor(index / 5)}`, bruteForce(reference, network, vectors).med];
  });
}

test("a full adder loses its gates in the order of their significance", () => {
  const adder = rippleAdder(1);
  expect(significances(adder.exact, adder.words).slice(3)).toEqual([3n, 1n, 2n, 2n, 2n]);
  expect(Object.fromEntries(firstRemovals(adder, 4))).toEqual({ S0: 0.5, P0: 1, G0: 1.5, T0: 1.5 });
});

test("a ripple adder loses its sums first, since significance piles up along the carries", () => {
  const adder = rippleAdder(4);
  const ofKind = (kind) =>
    significances(adder.exact, adder.words)
      .slice(9)
      .filter((_, at) => at % 5 === kind);
  expect([ofKind(0), ofKind(4)]).toEqual([
    [31n, 30n, 28n, 24n],
    [30n, 28n, 24n, 16n],
  ]);
  expect(Object.fromEntries(firstRemovals(adder, 4))).toEqual({ S0: 0.5, S1: 1.5, S2: 3.5, S3: 7.5 });
});

test.each(["er", "nhd", "med", "nmed", "mred", "mse"])(
  "a signal's sensitivity in %s is that of inverting it",
  (metric) => {
    const exact = randomNetwork(5, { inputs: 8, gates: 40, outputs: 12, maxFanins: 3 });
    const reference = referenceOf(exact, { signed: true });
    const signals = range(exact.gates.length, exact.inputCount);
    const flips = sensitivities(exact, reference, signals, { metric, vectors: 2048, seed: 1 });
    const truths = exact.gates.map((gate, index) => {
      const gates = exact.gates.with(index, { ...gate, table: complement(gate.table, gate.fanins.length) });
      return estimateError(reference, { ...exact, gates }, metric, { vectors: 256, seed: 0 });
    });
    expect(truths.filter(Boolean).length).toBeGreaterThan(10);
    flips.forEach(({ errors }, index) => {
      expect(Math.abs((errors[0] + errors[1]) / 2048 - truths[index])).toBeLessThanOrEqual(0.25 * truths[index]);
    });
  },
);

test("the opener sheds most of a wide multiplier, and keeps to each stop", () => {
  const reference = readReference(generateCircuit("mul32")).reference;
  const errorTargets = [0.0002, 0.002];
  const networks = [
    ...pruneGreedily(reference, reference.exact, { metric: "mred", errorTargets, work: 1000 }, new Random(1)),
  ].slice(1);
  expect(networks[1].gates.length).toBeLessThan(reference.exact.gates.length / 4);
  networks.forEach((network, at) => {
    expect(estimateError(reference, network, "mred", { vectors: 2 ** 18, seed: 2 })).toBeLessThan(
      1.3 * errorTargets[at],
    );
  });
});

test.each([false, true])("a guard zeroes the corners and nothing else, signed: %s", (signed) => {
  const [low, high] = [range(6), range(6, 6)].map((bits) => ({ name: "word", bits, signed }));
  const copy = { inputCount: 12, gates: [], outputs: high.bits };
  const guard = { results: [{ ...low, name: "result" }], operand: low, density: 1 };
  const network = guarded(copy, guard, 3 / 8);
  for (const vector of range(2 ** 12)) {
    const [operandTop, resultTop] = [(vector >> 3) & 7, vector >> 9];
    const isCorner = operandTop === 0 || (signed && operandTop === 7) || resultTop === 0 || resultTop === 7;
    expect(evaluate(network, bitsOf(vector, 12))).toEqual(bitsOf(isCorner ? 0 : vector >> 6, 6));
  }
});

test.each(["significance", "sensitivity"])("the command prunes by %s", async (ranking) => {
  const study = `explore gen:add8 --metric med --max-error 4 --methods prune --set prune.ranking=${ranking}`;
  const { status, stdout, stderr } = await axfront(`${study} --jobs 1 --threads 1 --json`.split(" "));
  expect(status, stderr).toBe(0);
  const { baseline, points } = JSON.parse(stdout);
  expect(points.at(-1)).toMatchObject({ method: "prune", certificate: { kind: "exact" } });
  expect(points.at(-1).area).toBeLessThan(baseline.area);
});
