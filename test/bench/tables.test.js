import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bestExactOf } from "../../load/bench/best-exact.ts";
import { overviewPlot, overviewTable, PLOT_FILE } from "../../load/bench/overview.ts";
import { recordedComparisons } from "../../load/bench/recorded.ts";
import { ResultCache } from "../../load/bench/result-cache.ts";
import { suiteTable } from "../../load/bench/suite-table.ts";
import { projectRoot } from "../support/needs.js";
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

test("the README's table and plot are those of the recorded tables; npm run bench:plot makes them again", () => {
  const read = (file) => readFileSync(join(projectRoot, file), "utf8");
  expect(read("README.md")).toContain(
    `<!-- bench: overview -->\n${overviewTable(recordedComparisons())}\n<!-- /bench -->`,
  );
  expect(read(PLOT_FILE)).toBe(overviewPlot(recordedComparisons()));
});

test("the overview reads back what a suite's table says, shares of the baseline and failures too", () => {
  const rows = [0, 10, 80, 160].map((area, at) => ({
    item: { ...caseNamed(`c${area}`), ...(at === 1 && { reference: 2, unit: "share" }) },
    result: { seconds: 15, baselineArea: at === 1 ? 50 : 400, area, error: 0.05 },
    exact: { area: 200, source: "search" },
  }));
  const table = suiteTable([...rows, { item: caseNamed("bad"), failure: "there is no point" }], 5);
  const comparisons = recordedComparisons(`<!-- bench: mecals -->\n${table}\n<!-- /bench -->`);
  expect(overviewTable(comparisons)).toMatch(/\n\| MECALS.* \| 0.80 \| 0.50 \| 3 of 5 \| 1 \|$/);
  expect(overviewPlot(comparisons).match(/<circle/g)).toHaveLength(4);
});
