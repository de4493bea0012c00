import { expect, test } from "vitest";
import { InputError } from "../../shared/base/input-error.ts";
import { matchPorts } from "../../shared/circuit/match-ports.ts";
import { outputWords } from "../../shared/circuit/words.ts";
import { wordValue } from "../../shared/error/counting/witness.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { parseVectorFile } from "../../shared/simulation/vector-file.ts";
import { bitAt, vectorSource } from "../../shared/simulation/vectors.ts";
import { bitsOf, randomNetwork } from "../support/networks.js";
import { bruteForce, isClose, mutated, range, referenceOf } from "./brute-force.js";
import { blockAdder } from "./circuits.js";

const vectorsIn = (rows, count) => range(count).map((vector) => rows.map((row) => bitAt(row, vector)));

function drawn(distribution, inputCount, count, seed = 1) {
  const rows = range(inputCount).map(() => new Uint32Array(count / 32));
  vectorSource(distribution, seed).fill(rows);
  return vectorsIn(rows, count);
}

test.each([
  ["uniform", false, 1 / 2, Math.sqrt(1 / 12)],
  ["gaussian", false, 1 / 2, 1 / 8],
  ["gaussian", true, 0, 1 / 8],
  ["exponential", false, 1 / 8, 1 / 8],
  ["exponential", true, 0, Math.SQRT2 / 16],
  ["bimodal", false, 1 / 2, Math.hypot(1 / 4, 1 / 16)],
])("%s words (signed: %s) have the documented mean and deviation", (kind, signed, mean, deviation) => {
  const words = [range(8), range(20, 8).reverse()].map((bits) => ({ name: "a", bits, signed }));
  const vectors = drawn(kind === "uniform" ? { kind } : { kind, words }, 28, 32 * 1101);
  for (const word of words) {
    const values = vectors.map((vector) => Number(wordValue(word, vector)) / 2 ** word.bits.length);
    const average = (read) => values.reduce((sum, value) => sum + read(value), 0) / values.length;
    expect(average((value) => value)).toBeCloseTo(mean, 1.9);
    expect(Math.sqrt(average((value) => (value - mean) ** 2))).toBeCloseTo(deviation, 2);
  }
});

test("a seed fixes the vectors", () => {
  expect(drawn({ kind: "uniform" }, 9, 96, 5)).toEqual(drawn({ kind: "uniform" }, 9, 96, 5));
  expect(drawn({ kind: "uniform" }, 9, 96, 5)).not.toEqual(drawn({ kind: "uniform" }, 9, 96, 6));
});

test("under a shaped distribution, trying every input weighs each as a sample would", () => {
  const words = [range(8), range(8, 8)].map((bits) => ({ name: "a", bits, signed: false }));
  const reference = referenceOf(blockAdder(8, 0, 8), { inputs: { kind: "exponential", words } });
  const network = blockAdder(8, 2, 2);
  const density = (input) => words.reduce((all, word) => all * Math.exp(-Number(wordValue(word, input)) / 32), 1);
  const everyInput = range(2 ** 16).map((vector) => bitsOf(vector, 16));
  const want = bruteForce(reference, network, everyInput, density);
  const [exact, sampled] = [{}, { vectors: 60_000 }].map(
    (options) => measureErrors(reference, network, options).findings,
  );
  for (const metric of ["er", "nhd", "med", "mred", "mse", "bias"]) {
    expect(exact[metric].kind).toBe("exact");
    expect(isClose(exact[metric].value, want[metric], 1e-5), metric).toBe(true);
    expect(isClose(sampled[metric].value, want[metric], 0.05), metric).toBe(true);
  }
});

test("recorded vectors are measured exactly, on words too wide for a double", () => {
  const exact = randomNetwork(3, { inputs: 30, gates: 200, outputs: 1500, maxFanins: 3 });
  const network = mutated(exact, 3, 20);
  const rows = range(30).map(() => new Uint32Array(4));
  vectorSource({ kind: "uniform" }, 1).fill(rows);
  const inputs = { kind: "recorded", count: 101, rows };
  const { findings } = measureErrors(referenceOf(exact, { inputs }), network);
  const top = referenceOf(exact, { words: [{ name: "top", bits: range(500, 1000), signed: false }] });
  const want = bruteForce(top, network, vectorsIn(rows, 101));
  expect(findings.er).toEqual({ value: want.er, kind: "exact", guarantee: "proved" });
  for (const metric of ["nmed", "mred"]) expect(isClose(findings[metric].value, want[metric]), metric).toBe(true);
  expect(new Set(drawn(inputs, 30, 128).map(String))).toEqual(new Set(vectorsIn(rows, 101).map(String)));
});

const port = (direction) => (text) => {
  const [, name, left] = /^(.*?)(?::(\d+))?$/.exec(text);
  return { name, direction, ...(left && { range: { left: Number(left), right: 0 } }) };
};
const shellOf = (inputs, outputs) => ({
  name: "m",
  ports: [...inputs.split(" ").map(port("input")), ...outputs.split(" ").map(port("output"))],
  registers: [],
});

test.each([
  [
    "p[1] p[0] q_0 q_1 r:2",
    "auto",
    [
      [1, 0],
      [2, 3],
      [4, 5, 6],
    ],
    undefined,
  ],
  ["sum:2 cout", "auto", [[0, 1, 2], [3]], /--words sum,cout/],
  ["o0 o1 o2", "auto", [[0], [1], [2]], /--words single/],
  ["sum:2 cout", "single", [[0, 1, 2, 3]], undefined],
  ["cout sum:2", "sum, cout", [[1, 2, 3, 0]], undefined],
  [
    "y:3 ok",
    "y[1:0];y[3:2]",
    [
      [0, 1],
      [2, 3],
    ],
    /ignore ok/,
  ],
])("the outputs %s with --words %s", (outputs, words, bits, warning) => {
  const reading = outputWords(shellOf("a", outputs), { words });
  expect(reading.words.map((word) => word.bits)).toEqual(bits);
  expect(reading.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test.each(["z", "y,y[0]", ",", "y[9:0]"])("--words %s is refused", (words) => {
  expect(() => outputWords(shellOf("a", "y:3"), { words })).toThrow(InputError);
});

test("ports are matched by name, else by position, and must be as many", () => {
  const circuitOf = (inputs, outputs) => ({
    ...shellOf(inputs, outputs),
    network: { inputCount: 2, gates: [], outputs: [0, 0] },
  });
  const exact = circuitOf("a:1", "x y");
  expect(matchPorts(exact, circuitOf("A_1 A_0", "y x"), "f")).toMatchObject({
    network: { outputs: [1, 1] },
    warnings: [],
  });
  expect(matchPorts(exact, circuitOf("p q", "x y"), "f").warnings).toEqual([expect.stringMatching(/by position/)]);
  expect(() => matchPorts(exact, circuitOf("a:1", "x"), "f")).toThrow(/^f: the ports do not match.*lacks y/);
});

function readVectors(text, signed) {
  const { rows, count } = parseVectorFile(
    { name: "v.csv", bytes: Buffer.from(text) },
    shellOf("a:3 b:3", "y"),
    signed,
  ).distribution;
  return vectorsIn(rows, count).map((vector) => vector.join(""));
}

test.each([
  "1,12\n10,3\n",
  "\ufeffb;a\r\n12;1\r\n\r\n3;10\r\n;\r\n",
  'Trace of run 7\n\n"time","A","B","note"\n0.5,"1",12,"x, y"\n1.0,10,3,\n',
  "# a b\n1.000000000000000000e+00 1.2e+01\n10.0   3 # last\n",
  "sep=;\na;b\n1,0;12,00\n10;3",
  "0x1\t4'hC\n0b1010\t4'd3\n",
  "0001 1100\n1010 0011\n",
  "10000011\n0101_1100\n",
  "1,0,0,0,0,0,1,1\n0,1,0,1,1,1,0,0\n",
  ",a,b\n0,1,12\n1,10,3\n",
])("the vector file %j", (text) => {
  expect(readVectors(text)).toEqual(["10000011", "01011100"]);
});

test("signed words take values or bit patterns", () => {
  expect(readVectors("-8,0xF\n", true)).toEqual(["00011111"]);
});

test.each([
  ["", /no vectors/],
  ["a,b\n", /no vectors/],
  ["1,2\n3\n", /v.csv:2: there is no value for b/],
  ["1,2\n3,4,5\n", /v.csv:2: expected 2 values/],
  ["1,16\n", /v.csv:1: b: "16" does not fit 4 unsigned bits/],
  ["a,b\n#DIV/0!,2\n1,2\n", /v.csv:2: a: "#DIV.0!" is not a number/],
  ["1,-1\n", /--signed/],
  ["1,2.5\n", /not a whole number/],
  ["1,2\n1,ff\n", /v.csv:2.*0x/],
  ["1,1.23457E+11\n", /lost its last digits/],
  ["a,c\n1,2\n", /v.csv:1: the header has no column for b/],
  ["0101010\n", /found 7 bits/],
  ["01010101\n0101x101\n", /v.csv:2/],
  ["x1010101\n01010101\n", /v.csv:1/],
  ["nan,nan\n1,2\n", /v.csv:1/],
])("the vector file %j is refused", (text, message) => {
  expect(() => readVectors(text)).toThrow(message);
});
