import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import {
  chooseCounts,
  overheadOf,
  patternOf,
  patternSeconds,
  placeDetectors,
  planPattern,
  simulatePattern,
} from "../../shared/planning/patterns.ts";
import { allLists, expectAgreement, upTo } from "./support.js";

const COSTS = { errorRate: 1 / 31_536, checkpoint: 600, recovery: 600, verify: 600 };
const detector = (cost, recall, precision = 1) => ({ cost, recall, precision });

test.each([
  [[0.5, 0.8], [1 / 3, 1 / 4, 5 / 12], 3 / 4],
  [[0.8, 0.5], [5 / 12, 1 / 4, 1 / 3], 3 / 4],
  [[0.8, 0.8], [5 / 14, 2 / 7, 5 / 14], 5 / 7],
  [[1, 1, 1], [1 / 4, 1 / 4, 1 / 4, 1 / 4], 5 / 8],
])("detectors of recall %j are placed as published", (recalls, shares, redone) => {
  expect(placeDetectors(recalls.map((recall) => detector(1, recall)))).toEqual({
    shares: shares.map((share) => expect.closeTo(share, 12)),
    redone: expect.closeTo(redone, 12),
  });
});

test.each([
  [detector(600, 0.5), 0, 6151.68, 0.39014, 0.45248],
  [detector(3, 0.5), 32, 8676.87, 0.29873, 0.33954],
  [detector(30, 0.95), 5, 8490.9, 0.31799, 0.36368],
  [detector(6, 0.8), 16, 8676.87, 0.29873, 0.33958],
])("to first order, a pattern holds %j %d times", (type, count, work, overhead, exact) => {
  expect(chooseCounts([type], COSTS)).toEqual([count]);
  expect(patternOf([type], [count], COSTS).firstOrder).toEqual({
    work: expect.closeTo(work, 1),
    overhead: expect.closeTo(overhead, 4),
    exactOverhead: expect.closeTo(exact, 4),
  });
  expect(overheadOf(planPattern([type], COSTS))).toBeLessThan(exact);
});

test("a mix can beat the detector with the best ratio", () => {
  const types = [detector(3, 0.51), detector(6, 0.82)];
  expect(chooseCounts(types, COSTS)).toEqual([1, 15]);
  expect(patternOf(types, [1, 15], COSTS).firstOrder.overhead).toBeCloseTo(0.29828, 6);
});

test("false alarms are priced exactly, and tolerated only when rare", () => {
  const checks = [detector(3, 0.5, 0.9), detector(6, 0.8, 0.95), detector(600, 1)];
  const segments = [1000, 800, 1200].map((work, at) => ({ work, ...checks[at] }));
  expect(patternSeconds(segments, { ...COSTS, errorRate: 1e-5 })).toBeCloseTo(4629.313856, 5);
  expect(planPattern([detector(3, 0.8, 0.5)], COSTS).counts).toEqual([0]);
  expect(planPattern([detector(3, 0.8, 0.9999)], COSTS).counts[0]).toBeGreaterThan(5);
});

test("the counts agree with brute force", () => {
  const random = new Random(1);
  const selections = allLists(upTo(16), 3);
  for (let trial = 0; trial < 60; trial++) {
    const types = upTo(3).map(() => {
      const recall = 0.3 + 0.7 * random.float();
      return detector((recall / (2 - recall)) * (100 + 10 * random.float()), recall);
    });
    const lossOf = (counts) => {
      const total = (read) => counts.reduce((sum, count, at) => sum + count * read(types[at]), 1);
      return (1 + 1 / total(({ recall }) => recall / (2 - recall))) * total(({ cost }) => cost / 1200);
    };
    expect(lossOf(chooseCounts(types, COSTS))).toBeCloseTo(Math.min(...selections.map(lossOf)), 8);
  }
});

test("patterns agree with their simulations", () => {
  const types = [detector(3, 0.5), detector(30, 0.9, 0.95)];
  allLists([0, 3], 2).forEach((counts, seed) => {
    const pattern = patternOf(types, counts, COSTS);
    expectAgreement(simulatePattern(pattern, COSTS, { runs: 40_000, seed }), pattern.seconds);
  });
});
