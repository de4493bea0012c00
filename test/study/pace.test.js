import { expect, test } from "vitest";
import { paceOf, SpeedEstimate } from "../../shared/study/scheduling/pace.ts";
import { sampleStudy } from "./samples.js";

test.each([1, 10, 60, 8 * 3600])("jobs in a row fill %i s to within 5%, and the first is short", (seconds) => {
  const lengths = [];
  let elapsedSeconds = 0;
  const next = () => paceOf(sampleStudy("s", { budget: { seconds }, elapsedSeconds }), lengths.length, 1);
  for (let pace = next(); pace; pace = next()) {
    lengths.push(pace.jobSeconds);
    elapsedSeconds += pace.jobSeconds;
  }
  expect(elapsedSeconds).toBeGreaterThan(0.95 * seconds - 0.1);
  expect(elapsedSeconds).toBeLessThan(seconds);
  expect(lengths[0]).toBeLessThanOrEqual(4);
});

test("under a budget of jobs, the clock changes nothing", () => {
  const at = (elapsedSeconds) => paceOf(sampleStudy("s", { budget: { jobs: 10 }, elapsedSeconds }), 3, 1);
  expect(at(5000)).toEqual(at(0));
});

test("the speed follows the latest jobs", () => {
  const estimate = new SpeedEstimate();
  for (const seconds of [1, 1, 4, 4, 4, 4, 4, 4]) estimate.record(1000, seconds);
  expect(estimate.speed / 250).toBeCloseTo(1, 1);
});
