import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { approximationsOf, matrixOf, truthRows } from "../../shared/methods/blasys/factorisations.ts";
import { factorise } from "../../shared/methods/blasys/factorise.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { allOutputs, numberOf, randomNetwork } from "../support/networks.js";

const ones = (bits) => bits.toString(2).replaceAll("0", "").length;
const combine = ({ gate, mask }, code) => (gate === "or" ? Number((mask & code) !== 0) : ones(mask & code) % 2);
const rowOf = ({ columns }, code) => columns.reduce((row, column, at) => row | (combine(column, code) << at), 0);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const wrongIn = ({ rows, counts }, codes, at, column) =>
  sum(rows.map((row, index) => counts[index] * (((row >> at) & 1) ^ combine(column, codes[index]))));

test.each([1, 2, 3, 4, 5, 6])("errors are as stated, and no decompressor is better (seed %i)", (seed) => {
  const random = new Random(seed);
  const weights = Array.from({ length: 1 + seed }, () => 1 + random.below(4));
  const table = Int32Array.from({ length: 64 }, () => random.below(2 ** weights.length));
  const matrix = matrixOf(table, weights);
  for (const [algebra, gates] of Object.entries({ or: [], xor: ["xor"], mixed: ["or", "xor"] })) {
    const levels = factorise(matrix, algebra);
    expect(levels.map(({ degree }) => degree)).toEqual([...weights.keys()]);
    for (const { degree, codes, columns, error } of levels) {
      const wrong = columns.map((column, at) => wrongIn(matrix, codes, at, column));
      expect(error).toBe(sum(wrong.map((count, at) => count * weights[at])));
      expect(Math.max(...codes)).toBeLessThan(2 ** degree);
      const others = gates.flatMap((gate) => Array.from({ length: 2 ** degree }, (_, mask) => ({ gate, mask })));
      const isBeaten = (count, at) => others.some((other) => wrongIn(matrix, codes, at, other) < count);
      expect(wrong.some(isBeaten)).toBe(false);
    }
  }
});

test("a product of two planted factors is recovered exactly", () => {
  const table = Int32Array.of(0, 0b00111, 0b11100, 0b11111);
  expect(factorise(matrixOf(table, [1, 1, 1, 1, 1]), "or").map(({ error }) => error)).toEqual([11, 4, 0, 0, 0]);
});

testNeeding("reference")("on x2, XOR/OR is no worse than OR or XOR at any degree, and better at some", async () => {
  const { network } = await loadCircuit(referencePath("circuits/mcnc/x2.blif"));
  const matrix = matrixOf(truthRows(network), Array(7).fill(1));
  const [or, xor, mixed] = ["or", "xor", "mixed"].map((algebra) =>
    factorise(matrix, algebra).map(({ error }) => error),
  );
  expect(mixed.filter((error, degree) => error > Math.min(or[degree], xor[degree]))).toEqual([]);
  expect(sum(mixed)).toBeLessThan(sum(or));
});

test("on an 8-bit adder, weights give a lower mean error at every degree", () => {
  const table = truthRows(generateCircuit("add8").network);
  const meanErrors = (weightOf) => {
    const matrix = matrixOf(table, [...Array(9).keys()].map(weightOf));
    const distance = (found, at) => Math.abs(rowOf(found, found.codes[at]) - matrix.rows[at]);
    return factorise(matrix, "or")
      .slice(1)
      .map((found) => sum(matrix.counts.map((count, at) => count * distance(found, at))) / table.length);
  };
  const [weighted, plain] = [meanErrors((bit) => 2 ** bit), meanErrors(() => 1)];
  expect(weighted.filter((error, index) => error >= plain[index])).toEqual([]);
  expect(weighted.at(-1)).toBe(0.5);
});

test("each mapped approximation computes its factorisation", async () => {
  const networks = [1, 2, 3, 4, 5, 6].map((seed) => randomNetwork(seed, { inputs: 5, gates: 12, outputs: seed }));
  const blocks = networks.map((network) => ({
    network,
    weights: network.outputs.map(() => 1),
    choosesPolarity: false,
  }));
  const approximations = await approximationsOf(blocks, "mixed", { kind: "lut", size: 6 });
  const tableOf = (network) => allOutputs(network).map((bits) => Number(numberOf(bits)));
  blocks.forEach(({ network, weights }, index) => {
    const table = tableOf(network);
    const matrix = matrixOf(Int32Array.from(table), weights);
    const expected = factorise(matrix, "mixed").map((found) =>
      table.map((row) => rowOf(found, found.codes[matrix.rows.indexOf(row)])),
    );
    expect(approximations[index].map((level) => tableOf(level.network))).toEqual(expected.reverse());
  });
});
