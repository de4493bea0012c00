import { describe, expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { outputWords } from "../../shared/circuit/words.ts";
import { operatorReader } from "../../shared/datapath/stored.ts";
import { bitsOf, evaluate, numberOf } from "../support/networks.js";
import { builtIn, constant, graphOf, input, node, randomVectors, throughGates } from "./support.js";

describe("a bad graph names its node", () => {
  const x = input("x");
  test.each([
    [[x, node("a", "add", ["x", "b"]), node("b", "abs", ["a"])], 'node "a": it lies on a cycle: a reads b reads a'],
    [[x, node("a", "add", ["a", "x"])], 'node "a": it lies on a cycle: a reads a'],
    [[x, node("a", "div", ["x", "x"])], 'node "a": op: unknown operation'],
    [[x, node("a", "add", ["x"])], 'node "a": in'],
    [[x, node("a", "add", ["x", "z"])], 'node "a": it reads "z", but there is no such node'],
    [[x, node("x", "abs", ["x"])], 'node "x": two nodes have this id'],
    [[x, node("a", "add", ["x", "x"], { width: 8 })], 'node "a": its width is 8, but 0 to 510 needs 9 unsigned bits'],
    [[input("w", 40), node("a", "mul", ["w", "w"])], 'node "a": it needs 80 bits'],
    [[x, node("a", "clamp", ["x"], { min: 3, max: 1 })], 'node "a": min must be below max'],
    [[x, node("a;", "abs", ["x"])], 'node "a;": id: expected a letter'],
    [[x], 'node "x": an output must be computed'],
  ])("%#", (nodes, message) => expect(() => graphOf(nodes)).toThrow(message));

  test.each([
    ["add", "magic-m4", "no such built-in circuit"],
    ["add", "loa4-m2", "it takes 4 and 4 unsigned bits, but the operands have 8 unsigned bits and 8 signed bits"],
    ["add", "mul-t2", "expected an adder"],
    ["add", "vlsa16", "it has ports besides a, b and y"],
    ["mul", "loa16-m4", "expected a multiplier"],
    ["mul", "mul16-t2", "it takes 16 and 16 unsigned bits"],
  ])("%s by %s", (op, operator, cause) => {
    const datapath = graphOf([x, input("s", 8, true), node("a", op, ["x", "s"], { operator })]);
    expect(() => throughGates(datapath, [[0, 0]])).toThrow(new RegExp(`^node "a": operator "${operator}": .*${cause}`));
  });
});

test("the gates of random graphs compute what big integers do", () => {
  const rules = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    abs: (a) => (a < 0n ? -a : a),
    shift: (a, _, { by }) => a << BigInt(by),
    clamp: (a, _, { min, max }) => (a < min ? BigInt(min) : a > max ? BigInt(max) : a),
  };
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const nodes = ["a", "b"].map((id) => input(id, 1 + random.below(seed % 8 ? 6 : 16), random.chance(0.5)));
    const steps = random.shuffle(Object.keys(rules));
    const factor = constant("c", random.below(120) - 60);
    for (const op of steps) {
      const wire = () => random.pick(nodes).id;
      const min = random.below(40) - 20;
      const settings = { shift: { by: random.below(12) - 7 }, clamp: { min, max: min + 1 + random.below(50) } }[op];
      const operands =
        settings || op === "abs" ? [wire()] : random.shuffle([wire(), random.chance(0.4) ? "c" : wire()]);
      nodes.push(node(op, op, operands, settings));
    }
    const datapath = graphOf(random.shuffle([...nodes, factor]), steps);
    const vectors = randomVectors(datapath, 70, random);
    const expected = vectors.map((vector) => {
      const values = Object.fromEntries(datapath.inputs.map(({ id }, index) => [id, BigInt(vector[index])]));
      values.c = BigInt(factor.value);
      for (const spec of nodes.slice(2)) values[spec.id] = rules[spec.op](values[spec.in[0]], values[spec.in[1]], spec);
      return steps.map((id) => Number(values[id]));
    });
    expect(throughGates(datapath, vectors), `seed ${seed}`).toEqual(expected);
  }
});

test("an adder of either signedness and any greater width errs alike at every kind of node", () => {
  const { network } = generateCircuit("loa6-m3");
  const lowError = (a, b) =>
    Number(numberOf(evaluate(network, [...bitsOf(a & 7, 6), ...bitsOf(b & 7, 6)]))) - (a & 7) - (b & 7);
  for (const operator of ["loa-m3", "loa7-m3", "gen:loa12s-m3"]) {
    for (const signed of [false, true]) {
      const both = ["add", "sub"].map((op) => node(op, op, ["a", "b"], { operator, width: 8 }));
      const datapath = graphOf([input("a", 6, signed), input("b", 6, signed), ...both], ["add", "sub"]);
      const vectors = randomVectors(datapath, 200, new Random(1));
      const expected = vectors.map(([a, b]) => [a + b + lowError(a, b), a - b - lowError(~a, b)]);
      expect(throughGates(datapath, vectors)).toEqual(expected);
    }
  }
});

test("a study's circuit is recognised as an operator by what it computes", () => {
  const readerOf = (name, words) => {
    const circuit = generateCircuit(name);
    return operatorReader(circuit, { exact: circuit.network, words: outputWords(circuit, { words }).words });
  };
  const operator = readerOf("mul6x3s")(generateCircuit("mul6x3s").network);
  expect(operator).toMatchObject({ kind: "mul", widths: [6, 3], signed: true });
  const swapped = graphOf([
    input("a", 2),
    input("b", 6, true),
    node("y", "mul", ["a", "b"], { operator: "study:m/p1-1" }),
  ]);
  expect(throughGates(swapped, [[3, -32]], { "study:m/p1-1": operator })).toEqual([[-96]]);
  expect(readerOf("add5")(generateCircuit("loa5-m2").network)).toMatchObject({ kind: "add", signed: false });
  for (const name of ["mac4", "mul4-t2"]) expect(() => readerOf(name)).toThrow("not the sum or product of two words");
});

test("the built-in FFT gives the discrete Fourier transform", () => {
  const datapath = builtIn("fft");
  const vectors = randomVectors(datapath, 50, new Random(2));
  for (const [index, results] of throughGates(datapath, vectors).entries()) {
    for (const [output, { id }] of datapath.outputs.entries()) {
      const wave = (n) => (id.startsWith("re") ? Math.cos : Math.sin)((-Math.PI * Number(id[2]) * n) / 4);
      const expected = vectors[index].reduce((sum, value, n) => sum + value * wave(n), 0);
      expect(Math.abs(results[output] - expected), id).toBeLessThan(2);
    }
  }
});

test("the built-in filters have their kernels", () => {
  const impulses = (count, size) => Array.from({ length: count }, (_, at) => new Array(count).fill(0).with(at, size));
  expect(throughGates(builtIn("fir"), impulses(8, 1)).flat()).toEqual([-5, 6, 45, 82, 82, 45, 6, -5]);
  expect(throughGates(builtIn("blur"), [new Array(9).fill(255), new Array(9).fill(7)]).flat()).toEqual([255, 7]);
  expect(throughGates(builtIn("sobel"), impulses(9, 10)).flat()).toEqual([20, 20, 20, 20, 0, 20, 20, 20, 20]);
  expect(
    throughGates(builtIn("sobel"), [
      [0, 0, 0, 9, 9, 9, 99, 99, 99],
      [5, 6, 7, 5, 6, 7, 5, 6, 7],
    ]).flat(),
  ).toEqual([255, 8]);
});
