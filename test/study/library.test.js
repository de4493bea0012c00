import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { explore, InputError, measure, readCircuit } from "axfront";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/run.js";

test("a program reads a circuit, explores it, and measures the netlist that it gets", async () => {
  const circuit = await readCircuit("gen:add4");
  const { baseline, points, best } = await explore(circuit, {
    metric: "MAE",
    maxError: "200%",
    jobs: 1,
    threads: 1,
    methods: ["anneal"],
    maxDelay: "1.5x",
  });
  expect(best).toBe(points.at(-1));
  expect(best.area).toBeLessThan(baseline.area);
  expect(best.metrics.med).toEqual({ value: best.error, kind: "exact", guarantee: "proved", upperBound: best.error });
  const file = join(scratchFolder(), "best.blif");
  writeFileSync(file, best.blif());
  expect(await measure(circuit, file)).toMatchObject({ med: best.error, isExact: true, vectors: 256 });
  expect(await measure(circuit, baseline.circuit())).toMatchObject({ er: 0, wce: 0 });
});

test.each([
  [{ metric: "med" }, /maxError/],
  [{ metric: "med", maxError: 1, time: 5 }, /time/],
  [{ metric: "med", maxError: 1, seconds: 5, jobs: 1 }, /not both/],
])("the options %j are refused", async (options, message) => {
  const error = await explore("gen:add4", options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
