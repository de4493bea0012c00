import fc from "fast-check";
import { expect, test } from "vitest";
import { NetworkBuilder, simplify } from "../../shared/circuit/builder.ts";
import { sideBySide } from "../../shared/circuit/network.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

test("simplifying keeps the function", () => {
  const keeps = (seed, maxFanins) => {
    const network = randomNetwork(seed, { maxFanins });
    expect(allOutputs(simplify(network))).toEqual(allOutputs(network));
  };
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 6 }), keeps), { seed: 1, numRuns: 200 });
});

test("the builder folds constants and inverters, and shares equal gates", () => {
  const builder = new NetworkBuilder(2);
  expect(builder.not(builder.not(0))).toBe(0);
  expect(builder.and(1, builder.constant(true))).toBe(1);
  expect(builder.xor(0, builder.not(0))).toBe(builder.constant(true));
  expect(builder.or(0, 1)).toBe(builder.or(1, 0));
  expect(builder.mux(builder.constant(true), 0, 1)).toBe(1);
});

test("networks side by side give the outputs of both", () => {
  const [first, second] = [randomNetwork(1), randomNetwork(2)];
  const secondOutputs = allOutputs(second);
  const both = allOutputs(first).map((outputs, vector) => [...outputs, ...secondOutputs[vector]]);
  expect(allOutputs(sideBySide(first, second))).toEqual(both);
});
