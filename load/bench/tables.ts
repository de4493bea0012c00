import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./reference.ts";
import type { Failure, Result } from "./run-case.ts";
import type { Case, Suite } from "./suites.ts";

export function markdownTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const rule = header.map((_, column) => (column === 0 ? "---" : "---:"));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const rounded = (value: number, digits = 4) => Number(value.toPrecision(digits));

/** In the unit of the case's reference. An area of 0 counts as 1, or the mean would be 0. */
function scoreOf({ unit }: Case, { area, baselineArea }: Result): number {
  return (area || 1) / (unit.startsWith("share") ? baselineArea : 1);
}

export const ratioOf = (item: Case, result: Result) => scoreOf(item, result) / item.reference;

export function suiteTable(suite: Suite, done: readonly (readonly [Case, Result | Failure])[]): string {
  const passed = done.flatMap(([item, result]) => ("failure" in result ? [] : [[item, result] as const]));
  const rows = passed.map(([item, result]) => [
    item.name,
    `${rounded(result.seconds, 3)} of ${item.seconds}`,
    rounded(result.baselineArea, 6),
    rounded(scoreOf(item, result), 5),
    item.reference,
    ratioOf(item, result).toFixed(2),
    rounded(result.error / item.bound, 3),
  ]);
  const counted = passed.filter(([item]) => !suite.outliers?.includes(item.name.split(" ")[0]));
  const logs = counted.map(([item, result]) => Math.log(ratioOf(item, result)));
  const mean = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
  const wins = passed.filter(([item, result]) => ratioOf(item, result) <= 1).length;
  const without = suite.outliers ? ` without ${suite.outliers.join(", ")}` : "";
  const aim = suite.aim ? ` (aim: ${suite.aim.toFixed(2)} or less)` : "";
  const failures = done.flatMap(([item, result]) =>
    "failure" in result ? [`\n**Failed:** ${item.name}: ${result.failure}.`] : [],
  );
  return [
    markdownTable(["Case", "Seconds", "Baseline", "Ours", "Reference", "Ratio", "Error / bound"], rows),
    `\nGeometric mean${without}: **${mean.toFixed(3)}**${aim}. At or under the reference: ${wins} of ${done.length}.`,
    ...failures,
  ].join("\n");
}

/** Replaces what stands between `<!-- bench: NAME -->` and `<!-- /bench -->` in any page of the docs. */
export function writeIntoDocs(name: string, text: string): void {
  const docs = join(projectRoot, "docs");
  const section = new RegExp(`(<!-- bench: ${name} -->\\n).*?(<!-- /bench -->)`, "s");
  for (const page of readdirSync(docs, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".md"))) {
    const before = readFileSync(join(docs, page), "utf8");
    const after = before.replace(section, (_, opening, closing) => `${opening}${text}\n${closing}`);
    if (after !== before) writeFileSync(join(docs, page), after);
  }
}
