import fc from "fast-check";
import { expect, test } from "vitest";
import { frontOf } from "../../shared/pareto/front.ts";
import { hypervolume } from "../../shared/pareto/hypervolume.ts";
import { thinned } from "../../shared/pareto/select.ts";
import { objectivesNamed, queryFront } from "../../shared/study/front/objectives.ts";
import { ResultIndex } from "../../shared/study/scheduling/result-index.ts";
import { sampleJob, sampleOutcome, samplePoint, sampleSpec } from "./samples.js";

const SIDE = 5;
const vectors = (size) => fc.array(fc.array(fc.nat(SIDE), { minLength: size, maxLength: size }), { maxLength: 30 });
const covers = (first, second) => first.every((value, axis) => value <= second[axis]);
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1 });
const itself = (vector) => vector;

test("a front holds each vector that no other dominates, once", () => {
  holds(vectors(3), (all) => {
    const best = all.filter((vector) => !all.some((other) => covers(other, vector) && !covers(vector, other)));
    expect(frontOf(all, itself).map(String)).toEqual([...new Set(best.map(String))].sort());
  });
});

test.each([1, 2, 3, 4])("hypervolume in %i objectives counts the dominated cells of a grid", (size) => {
  const cellAt = (index) => [...Array(size).keys()].map((axis) => Math.floor(index / SIDE ** axis) % SIDE);
  const cells = [...Array(SIDE ** size).keys()].map(cellAt);
  holds(vectors(size), (all) => {
    const dominated = cells.filter((cell) => all.some((vector) => covers(vector, cell)));
    expect(hypervolume(all, Array(size).fill(SIDE))).toBe(dominated.length);
  });
});

test("thinning keeps the favoured items and spreads the rest", () => {
  const line = [...Array(101).keys()];
  expect(thinned(line, (value) => [value], 5, [100])).toEqual([0, 25, 50, 75, 100]);
});

test("the points that a ledger keeps answer every query as all points would", () => {
  const names = ["error", "area", "delay", "power", "energy"];
  const objectives = fc.shuffledSubarray(names, { minLength: 1 });
  const query = fc.record(
    { objectives, maxError: fc.nat(2 * SIDE), maxDelay: fc.nat(SIDE) },
    { requiredKeys: ["objectives"] },
  );
  holds(vectors(6), query, (rows, asked) => {
    const points = rows.map(([error, area, delay, power, margin, energy], index) => {
      const point = samplePoint(`p1-${index}`, {
        error,
        area,
        delay,
        power,
        objectives: energy ? { energy } : undefined,
      });
      return { ...point, certificate: { ...point.certificate, upperBound: error + margin } };
    });
    const resultIndex = new ResultIndex(sampleSpec());
    resultIndex.record({ job: sampleJob("s", 1), outcome: sampleOutcome(points), sequence: 1 });
    const answer = (from) => queryFront(from, sampleSpec(), asked).map(objectivesNamed(asked.objectives));
    expect(answer(resultIndex.candidates)).toEqual(answer(points));
  });
});
