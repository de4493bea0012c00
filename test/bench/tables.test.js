import { expect, test } from "vitest";
import { bestExactOf } from "../../load/bench/best-exact.ts";
import { ResultCache } from "../../load/bench/result-cache.ts";
import { suiteTable } from "../../load/bench/suite-table.ts";
import { scratchFolder } from "../support/run.js";

const caseNamed = (name) => ({ name, circuit: name, seconds: 60, bound: 0.1, reference: 100, unit: "area" });

test("an area of 0 is shown as 0 and is in no average, and failures and cases that did not run are counted", () => {
  const rows = [0, 10, 80, 160].map((area) => ({
    item: caseNamed(`c${area}`),
    result: { seconds: 15, baselineArea: 400, area, error: 0.05 },
    exact: { area: 200, source: "search" },
  }));
  const table = suiteTable([...rows, { item: caseNamed("bad"), failure: "there is no point" }], 6);
  expect(table).toContain("| c0 | 15 of 60 | 400 | 200 (search) | 0 | 0 | 100 | 0 | 0.5 |");
  expect(table).toContain("Ratio over 3 rows: geometric mean **0.504**, median 0.800.");
  expect(table).toContain("Ours / exact: geometric mean **0.252**, median 0.400.");
  expect(table).toContain("area of 0: c0.");
  expect(table).toContain("At or under the reference: 3 of 5.\nNot run: 1 of");
  expect(table).toContain("**Failed:** bad: there is no point.");
});

test("the best exact circuit is the smallest known one that keeps the case's terms", () => {
  const adder = { circuit: "circuits/epfl/adder.aig", target: "lut6" };
  expect(bestExactOf(adder, 238, 200)).toEqual({ area: 129, source: "record" });
  expect(bestExactOf({ ...adder, holdsDelay: true }, 238, 200)).toEqual({ area: 200, source: "search" });
  expect(bestExactOf({ ...adder, target: "lut4" }, 238)).toEqual({ area: 238, source: "baseline" });
});

test("a kept result keeps the commit that made it, and only chosen cases run", async () => {
  const folder = scratchFolder();
  await new ResultCache(folder, { commit: "old" }).result("a", async () => 1);
  const cache = new ResultCache(folder, { commit: "new", filters: ["b"], again: true });
  const results = [];
  for (const [at, name] of ["a", "b", "b", "c"].entries()) results.push(await cache.result(name, async () => 10 + at));
  expect(results).toEqual([1, 11, 11, undefined]);
  expect([...cache.commits]).toEqual(["old", "new"]);
});
