import { expect, test } from "vitest";
import { mergeStudies } from "../../shared/study/jobs/merge.ts";
import { studiesIn } from "../blasys/studies.js";

const request = { circuit: "mul6", metric: "med", maxError: 20, methods: ["scals"] };
const options = { scals: { trials: 1, iterations: 6, size: 20, draws: 100, steer: false, beta: 0.3 } };

test("a job keeps to the delay limit, repeats with its seed, and leaves variants that merge", async () => {
  const { store, explore } = studiesIn();
  const timed = { ...request, options, maxDelay: { value: 1, isRelative: true } };
  const { best, baseline, failures } = await explore("first", timed);
  expect(failures).toEqual([]);
  expect(best.area).toBeLessThan(baseline.area);
  expect(best.delay).toBeLessThanOrEqual(baseline.delay);
  expect((await explore("second", timed)).best.netlist).toBe(best.netlist);
  const { variants, merged } = await mergeStudies(store, ["first"], { worker: "test" });
  expect(variants).toBeGreaterThan(1);
  expect(merged).toBeGreaterThan(0);
}, 120_000);

test("a study whose moves all have odds of 0 is refused", async () => {
  const none = { scals: { balance: 0, rewrite: 0, refactor: 0 } };
  await expect(studiesIn().submit("s", { ...request, maxError: 0, options: none })).rejects.toThrow(/odds of 0/);
});
