import { expect, test } from "vitest";
import { compareSearches } from "#dist/load/network/compare.js";

test("at equal area, multipliers searched under a network's operands keep more of its accuracy", async () => {
  const { exact, at } = await compareSearches(6, { jobs: 1, methods: ["families"] });
  expect(exact.accuracy).toBeGreaterThan(0.88);
  const pairs = [0.9, 0.8, 0.7, 0.6].map(at).filter(({ uniform, operands }) => uniform && operands);
  expect(pairs.length).toBeGreaterThan(1);
  const gain = pairs.reduce((sum, { uniform, operands }) => sum + operands.accuracy - uniform.accuracy, 0);
  expect(gain / pairs.length).toBeGreaterThan(0.01);
});
