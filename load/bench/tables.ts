import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sumOf } from "../../shared/base/numbers.ts";
import { projectRoot } from "../reference/paths.ts";

export function markdownTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const rule = header.map((_, column) => (column === 0 ? "---" : "---:"));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const rounded = (value: number, digits = 4) => Number(value.toPrecision(digits));

export const geometricMean = (values: readonly number[]) => Math.exp(sumOf(values.map(Math.log)) / values.length);

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((left, right) => left - right);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Replaces what stands between `<!-- bench: NAME -->` and `<!-- /bench -->` in the README or any page of the docs. */
export function writeIntoDocs(name: string, text: string): void {
  const docs = join(projectRoot, "docs");
  const section = new RegExp(`(<!-- bench: ${name} -->\\n).*?(<!-- /bench -->)`, "s");
  const pages = readdirSync(docs, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".md"));
  const page = [join(projectRoot, "README.md"), ...pages.map((file) => join(docs, file))].find((path) =>
    section.test(readFileSync(path, "utf8")),
  );
  if (!page) throw new Error(`no page of the docs has a section from <!-- bench: ${name} --> to <!-- /bench -->`);
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(section, (_, opening, closing) => `${opening}${text}\n${closing}`),
  );
}
