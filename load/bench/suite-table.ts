import type { BestExact } from "./best-exact.ts";
import type { Usage } from "./command.ts";
import type { CaseFailure, CaseResult } from "./run-case.ts";
import type { Case } from "./suites.ts";
import { geometricMean, markdownTable, median, rounded } from "./tables.ts";

export interface PassedRow {
  readonly item: Case;
  readonly result: Pick<CaseResult, "seconds" | "baselineArea" | "area" | "error" | "standardError" | "isProved"> &
    Partial<Usage>;
  readonly exact: BestExact;
}
export type ResultRow = PassedRow | ({ readonly item: Case } & CaseFailure);

const HEADER = [
  "Case",
  "Seconds",
  "Baseline",
  "Best exact",
  "Ours",
  "Ours / exact",
  "Reference",
  "Ratio",
  "Error / bound",
];

const isShare = ({ unit }: Case) => unit.startsWith("share");
/** A reference may be a share of the baseline's area. */
const referenceArea = ({ item, result }: PassedRow) => item.reference * (isShare(item) ? result.baselineArea : 1);
const toReference = (row: PassedRow) => row.result.area / referenceArea(row);
const toExact = ({ result, exact }: PassedRow) => result.area && result.area / exact.area;

const ratioText = (ratio: number) => (ratio >= 0.1 ? ratio.toFixed(2) : `${rounded(ratio, 2)}`);

function errorText({ item: { bound }, result: { error, standardError, isProved } }: PassedRow): string {
  const share = rounded(error / bound, 3);
  if (isProved !== undefined) return `${share} found, ${isProved ? "bound proved" : "bound not proved"}`;
  return standardError ? `${share} ± ${rounded(standardError / bound, 1)}` : `${share}`;
}

function secondsText({ item, result: { seconds, wallSeconds = 0, cpuSeconds = 0 } }: PassedRow): string {
  const given = rounded(seconds, 3);
  return item.showsUsage
    ? `${given} (took ${wallSeconds.toFixed(1)}, CPU ${cpuSeconds.toFixed(1)})`
    : `${given} of ${item.seconds}`;
}

function cellsOf(row: PassedRow): (string | number)[] {
  const { item, result, exact } = row;
  return [
    item.name,
    secondsText(row),
    rounded(result.baselineArea, 6),
    `${rounded(exact.area, 6)} (${exact.source})`,
    rounded(result.area, 6),
    ratioText(toExact(row)),
    isShare(item) ? `${item.reference} of baseline` : item.reference,
    ratioText(toReference(row)),
    errorText(row),
  ];
}

function averages(counted: readonly PassedRow[]): string[] {
  if (counted.length === 0) return [];
  const both = (ratios: readonly number[]) =>
    `geometric mean **${geometricMean(ratios).toFixed(3)}**, median ${median(ratios).toFixed(3)}`;
  return [
    `Ratio over ${counted.length} ${counted.length === 1 ? "row" : "rows"}: ${both(counted.map(toReference))}.`,
    `Ours / exact: ${both(counted.map(toExact))}.`,
  ];
}

/** `caseCount` is the size of the whole suite, of which `rows` were run. */
export function suiteTable(rows: readonly ResultRow[], caseCount: number): string {
  const passed = rows.filter((row) => "result" in row);
  // One area of 0 would make a geometric mean 0.
  const zeros = passed.filter(({ result }) => result.area === 0);
  const counted = passed.filter(({ result }) => result.area > 0);
  const wins = passed.filter((row) => toReference(row) <= 1).length;
  return [
    markdownTable(HEADER, passed.map(cellsOf)),
    "",
    ...averages(counted),
    ...(zeros.length > 0
      ? [`Left out of these for an area of 0: ${zeros.map(({ item }) => item.name).join(", ")}.`]
      : []),
    `At or under the reference: ${wins} of ${rows.length}.`,
    ...(rows.length < caseCount ? [`Not run: ${caseCount - rows.length} of the suite's ${caseCount} cases.`] : []),
    ...rows.flatMap((row) => ("failure" in row ? `\n**Failed:** ${row.item.name}: ${row.failure}.` : [])),
  ].join("\n");
}
