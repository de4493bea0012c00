import { bestExactOf, exactCaseOf } from "./best-exact.ts";
import { flagsOf } from "./judge.ts";
import type { ResultCache } from "./result-cache.ts";
import { failureOf, runCase } from "./run-case.ts";
import { type ResultRow, suiteTable } from "./suite-table.ts";
import { type Case, casesOf, type Suite } from "./suites.ts";

export interface BenchOptions {
  /** Shares of each case's time: for the case, and for the search for its best exact circuit. */
  readonly share: number;
  readonly exactShare: number;
  readonly seed: number;
}

/** Returns the table, and sets the exit code if a case failed. */
export async function runSuite(suite: Suite, cache: ResultCache, options: BenchOptions): Promise<string> {
  const cases = casesOf(suite);
  // A missing file stops the run here, and is not kept as a case's failure.
  for (const item of cases) if (cache.isChosen(item.name)) flagsOf(item);
  const resultOf = (item: Case, share: number, isChosen: boolean) =>
    cache.result(
      item.name,
      (folder) => runCase(item, share * item.seconds, options.seed, folder).catch(failureOf),
      isChosen,
    );

  const rows: ResultRow[] = [];
  const remarks = new Set<string>();
  const exactShares = new Set<string>();
  for (const item of cases) {
    const isChosen = cache.isChosen(item.name);
    const result = await resultOf(item, options.share, isChosen);
    if (!result) continue;
    if ("failure" in result) {
      rows.push({ item, ...result });
      process.exitCode = 1;
      continue;
    }
    const exactCase = exactCaseOf(item);
    const searched = await resultOf(exactCase, options.exactShare, isChosen && options.exactShare > 0);
    const found = searched && "area" in searched ? searched : undefined;
    if (found) exactShares.add(`${Math.round((100 * found.seconds) / item.seconds)}%`);
    else if (searched && "failure" in searched) remarks.add(`No result for ${exactCase.name}: ${searched.failure}.`);
    rows.push({ item, result, exact: bestExactOf(item, result.baselineArea, found?.area) });
  }
  const effort =
    exactShares.size > 0
      ? `The searches for exact circuits had ${[...exactShares].join(" or ")} of the allowed time.`
      : "No search for exact circuits gave a result.";
  return [suiteTable(rows, cases.length), "", effort, ...remarks].join("\n");
}
