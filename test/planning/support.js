import { expect } from "vitest";

/** Within four standard errors, of a simulation that is sharp enough for that to mean something. */
export function expectAgreement({ mean, standardError }, expected) {
  expect(standardError).toBeLessThan(0.02 * expected);
  expect(Math.abs(mean - expected)).toBeLessThan(4 * standardError + 1e-9 * expected);
}

/** Every list of this length over the choices. */
export const allLists = (choices, length) =>
  length === 0 ? [[]] : allLists(choices, length - 1).flatMap((list) => choices.map((choice) => [...list, choice]));

export const upTo = (count) => [...new Array(count).keys()];
