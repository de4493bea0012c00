import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { constantStates, withInputsTied } from "../../shared/circuit/registers.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { METRICS } from "../../shared/error/metrics.ts";
import { keepsUnknowns } from "../../shared/error/runs/unknowns.ts";
import { packInto } from "../../shared/simulation/vectors.ts";
import { bitsOf, evaluate, numberOf, randomNetwork } from "../support/networks.js";

const UNIFORM = { kind: "uniform" };
const limit = (metric, maxError) => ({ metric, maxError, confidence: 0.95 });
const word = (width, signed = false) => ({ name: "y", bits: [...Array(width).keys()], signed });
const plain = (count) => Array.from({ length: count }, (_, at) => ({ name: `r${at}` }));

/** The ports in cycles 0 to N of one run, a vector at a time. After the last cycle the inputs are held. */
function portsOver(network, { registers, resets }, vectors) {
  const resetting = vectors[0].map((_, input) => Number(resets.some((reset) => reset.input === input && reset.level)));
  let states = registers.map(({ initial, reset }) => Number(initial ?? reset?.value ?? false));
  const step = (inputs) => {
    const cleared = (values) =>
      values.map((value, at) => {
        const { reset } = registers[at];
        return reset && inputs[reset.input] === Number(reset.level) ? Number(reset.value) : value;
      });
    const outputs = evaluate(network, [...inputs, ...cleared(states)]);
    states = cleared(outputs.splice(outputs.length - registers.length));
    return outputs;
  };
  for (let cycle = 0; cycle < 4 * Math.sign(resets.length); cycle++) step(resetting);
  return [...vectors, vectors.at(-1)].map(step);
}

/** Each metric of one word of all ports, over these runs: the larger of reading before the clock edge and after it. */
function byDefinition({ exact, runs, words: [{ signed }] }, network, allRuns) {
  const cycles = allRuns.map((vectors) => {
    const [wanted, given] = [exact, network].map((logic) => portsOver(logic, runs, vectors));
    return wanted.map((bits, cycle) => {
      const [y, z] = [bits, given[cycle]].map((each) =>
        Number(signed ? BigInt.asIntN(bits.length, numberOf(each)) : numberOf(each)),
      );
      const [distance, flips] = [Math.abs(z - y), bits.filter((bit, at) => bit !== given[cycle][at]).length];
      const numeric = {
        med: distance,
        nmed: distance / (2 ** bits.length - 1),
        mred: distance / Math.max(1, Math.abs(y)),
      };
      return {
        er: Math.sign(flips),
        nhd: flips / bits.length,
        ...numeric,
        mse: distance ** 2,
        bias: z - y,
        wce: distance,
      };
    });
  });
  const metricOf = (metric) => {
    if (metric === "wce") return Math.max(...cycles.flat().map(({ wce }) => wce));
    const means = [0, 1].map(
      (from) =>
        cycles.flatMap((run) => run.slice(from, from + runs.cycles)).reduce((sum, each) => sum + each[metric], 0) /
        runs.cycles /
        cycles.length,
    );
    return Math.max(...means.map(Math.abs));
  };
  return Object.fromEntries(METRICS.map((metric) => [metric, metricOf(metric)]));
}

function expectExactly({ findings }, wanted) {
  for (const metric of METRICS) {
    expect(findings[metric].kind, metric).toBe("exact");
    expect(Math.abs(findings[metric].value), metric).toBeCloseTo(wanted[metric], 9);
  }
}

test.each([1, 2, 3, 4, 5, 6])("the runs of a trace have the errors of a plain simulation (seed %i)", (seed) => {
  const random = new Random(seed);
  const [exact, network] = [0, 100].map((offset) =>
    randomNetwork(seed + offset, { inputs: 9, gates: 12, outputs: 9, maxFanins: 3 }),
  );
  const reset = { input: 0, level: seed % 2 === 0 };
  const registers = plain(5).map((register, at) => ({
    ...register,
    ...[{ initial: true }, { reset: { ...reset, value: true } }, { reset: { ...reset, value: false } }][at],
  }));
  const [cycles, runCount] = [
    [1, 40],
    [7, 3],
    [23, 1],
  ][seed % 3];
  const vectors = Array.from({ length: cycles * runCount }, () =>
    bitsOf(random.below(16), 4).with(0, Number(random.chance(0.1) === reset.level)),
  );
  const rows = Array.from({ length: 9 }, () => new Uint32Array(Math.ceil(vectors.length / 32)));
  packInto(rows.slice(0, 4), vectors);
  const inputs = { kind: "recorded", count: vectors.length, rows };
  const reference = { exact, words: [word(4, seed > 3)], inputs, runs: { cycles, registers, resets: [reset] } };
  const allRuns = Array.from({ length: runCount }, (_, run) => vectors.slice(run * cycles, (run + 1) * cycles));
  expectExactly(measureErrors(reference, network), byDefinition(reference, network, allRuns));
});

describe("a pipeline", () => {
  // Two inputs, two registers behind them, and two behind those. The ports read all.
  function pipeline(seed) {
    const builder = new NetworkBuilder(6);
    const logic = (offset, inputs, outputs) =>
      builder.instantiate(
        randomNetwork(seed + offset, { inputs: inputs.length, gates: 6, outputs, maxFanins: 3 }),
        inputs,
      );
    const [first, second] = [
      [0, builder.xor(0, 1)],
      [builder.or(2, 3), builder.xor(2, logic(1, [0, 1, 3], 1)[0])],
    ];
    return builder.build([
      builder.xor(4, logic(2, [0, 2, 5], 1)[0]),
      builder.xor(5, seed % 2),
      ...logic(3, [1, 3, 4, 5], 1),
      ...first,
      ...second,
    ]);
  }
  const runs = { cycles: 4, registers: plain(4), resets: [] };
  const reference = { exact: pipeline(10), words: [word(3)], inputs: UNIFORM, runs };

  test("has the exact errors of all its runs, and proofs", async () => {
    const seed = 21;
    const network = pipeline(seed);
    // With a fifth vector, so that the last cycle has inputs of its own.
    const allRuns = Array.from({ length: 4 ** 5 }, (_, run) =>
      [0, 1, 2, 3, 4].map((cycle) => bitsOf(run >> (2 * cycle), 2)),
    );
    const wanted = byDefinition(reference, network, allRuns);
    expect(wanted.med).toBeGreaterThan(0);
    expectExactly(measureErrors(reference, network), wanted);
    for (const metric of ["er", "med", "mse", "wce"]) {
      const certificate = await certify(reference, network, limit(metric, 49), { seed });
      expect(certificate).toMatchObject({ guarantee: "proved", cycles: 4 });
      expect(certificate.estimate).toBeCloseTo(wanted[metric], 9);
    }
    expect((await certify(reference, network, limit("wce", wanted.wce - 1), { seed })).upperBound).toBeGreaterThan(
      wanted.wce - 1,
    );
  });
});

test("a bound counts runs, so it holds where one rare event spoils all later cycles", async () => {
  // The port shows a flag that eleven ones set for good. In the exact circuit it is never set.
  const builder = new NetworkBuilder(12);
  const event = [...Array(11).keys()].reduce((all, input) => builder.and(all, input));
  const [exact, network] = [builder.build([builder.constant(false), 11]), builder.build([11, builder.or(11, event)])];
  const cycles = 20;
  const reference = { exact, words: [word(1)], inputs: UNIFORM, runs: { cycles, registers: plain(1), resets: [] } };
  const truth =
    Array.from({ length: cycles }, (_, cycle) => 1 - (1 - 2 ** -11) ** (cycle + 1)).reduce((sum, each) => sum + each) /
    cycles;
  const bounds = Array.from(
    { length: 40 },
    (_, seed) => measureErrors(reference, network, { vectors: 4096, seed }).findings.er.upperBound,
  );
  expect(bounds.filter((bound) => bound < truth).length).toBeLessThanOrEqual(2);
  expect((await certify(reference, network, limit("er", 0.9 * truth), { seed: 1 })).upperBound).toBeGreaterThan(truth);
  const passed = await certify(reference, network, limit("er", 1.5 * truth), { seed: 1 });
  expect(passed).toMatchObject({ kind: "distribution-free", guarantee: "statistical", cycles });
  expect(passed.upperBound).toBeGreaterThan(truth);
  expect(passed.upperBound).toBeLessThan(1.5 * truth);
});

/** A sum of `width` bits that adds its 16 inputs in each cycle, and subtracts 1 where `conditionOf` says so. */
function accumulator(width, conditionOf) {
  const builder = new NetworkBuilder(16 + width);
  const states = Array.from({ length: width }, (_, bit) => 16 + bit);
  const add = (left, right, first) => {
    let pending = first;
    return left.map((one, bit) => {
      const other = right[bit] ?? builder.constant(false);
      const sum = builder.xor(builder.xor(one, other), pending);
      pending = builder.gate([one, other, pending], 0xe8n);
      return sum;
    });
  };
  const sum = add(states, [...Array(16).keys()], builder.constant(false));
  const condition = conditionOf(builder);
  return builder.build([...states, ...add(sum, Array(width).fill(condition), builder.constant(false))]);
}

test("a wide sum that can be taken below 0, too rarely for the sample, is refused", async () => {
  const exact = accumulator(48, (builder) => builder.constant(false));
  // It subtracts 1 where all inputs are 0, which wraps around in the first cycle of one run in 65,536.
  const network = accumulator(48, (builder) =>
    builder.not([...Array(16).keys()].reduce((any, input) => builder.or(any, input))),
  );
  const operands = [{ name: "x", bits: [...Array(16).keys()], signed: false }];
  const reference = {
    exact,
    words: [word(48)],
    inputs: UNIFORM,
    operands,
    runs: { cycles: 3000, registers: plain(48), resets: [] },
  };
  expect((await certify(reference, network, limit("med", 10), { seed: 1 })).upperBound).toBeGreaterThan(10);
});

test("a register is constant if nothing can move it from its first value, and one that is never cleared stays unknown", () => {
  // Inputs: clear and data. The first register toggles with the data unless it is cleared, and the second holds or copies it.
  const builder = new NetworkBuilder(4);
  const exact = builder.build([2, 3, builder.and(builder.not(0), builder.xor(2, 1)), builder.mux(0, 3, 2)]);
  const registers = plain(2);
  expect(constantStates(exact, registers)).toEqual(new Map());
  const idle = withInputsTied(exact, new Map([[1, false]]));
  expect(constantStates(idle, registers)).toEqual(
    new Map([
      [2, false],
      [3, false],
    ]),
  );
  expect(constantStates(idle, [{ name: "r0", initial: true }, registers[1]])).toEqual(new Map());

  const reference = { exact, words: [word(2)], inputs: UNIFORM, runs: { cycles: 50, registers, resets: [] } };
  expect(keepsUnknowns(reference, exact)).toBe(false);
  expect(keepsUnknowns(reference, builder.build([2, 3, builder.xor(2, 1), builder.mux(0, 3, 2)]))).toBe(true);
});
