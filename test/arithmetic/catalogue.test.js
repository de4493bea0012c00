import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { Random } from "../../shared/base/random.ts";
import { compute, randomOperands } from "./operands.js";

test.each([
  ["add1", (a, b) => a + b],
  ["add1s", (a, b) => a + b],
  ["add16", (a, b) => a + b],
  ["add70x9s", (a, b) => a + b],
  ["mul1s", (a, b) => a * b],
  ["MUL8u", (a, b) => a * b],
  ["mul8s", (a, b) => a * b],
  ["mul3x7s", (a, b) => a * b],
  ["mul32", (a, b) => a * b],
  ["mac8", (a, b, c) => BigInt.asUintN(16, a * b + c)],
  ["mac4s-acc12", (a, b, c) => BigInt.asIntN(12, a * b + c)],
])("%s computes what big integers do", (name, expected) => {
  const circuit = generateCircuit(name);
  const random = new Random(1);
  for (let trial = 0; trial < 100; trial++) {
    const operands = randomOperands(circuit, random);
    expect(compute(circuit, ...operands).y).toBe(expected(...operands));
  }
});

test.each([
  ["", /no such built-in circuit.*mul8/s],
  ["div8", /no such built-in circuit.*mul8/s],
  ["mul0", /from 1 to 128/],
  ["mul99999999999999999999", /from 1 to 128/],
  ["add8-k4", /unknown setting -k/],
  ["mac8-acc", /needs -accN/],
  ["mac8-acc4-acc5", /twice/],
  ["constructor8", /no such built-in circuit/],
  ["gear", /has the form gearN/],
  ["gear16-r4", /needs -sN/],
  ["gear16x8-r4-s4", /one width/],
  ["gda16-s8.4-r0.4", /add up to 12/],
  ["gda16-s8.8-r0.9", /block 2 looks back 9/],
  ["cells8-m3-sum1.2-carry0", /one truth table, or 3/],
  ["mul8-mean", /needs -tN/],
  ["mul8-t4-mean-middle", /choose one/],
  ["configurable16-k5", /must divide/],
  ["vlsa16s", /no signed form/],
])("the name %j is refused", (name, message) => {
  expect(() => generateCircuit(name)).toThrow(InputError);
  expect(() => generateCircuit(name)).toThrow(message);
});
