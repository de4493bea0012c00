// The comparisons with peers, read back from the tables that docs/benchmarks.md records.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../reference/paths.ts";

/** By the name of its table. One that has not been recorded is left out. */
const COMPARISONS: Readonly<Record<string, readonly [peer: string, cases: string]>> = {
  resubals: ["ResubALS", "ISCAS-85 and a multiplier, cells"],
  mecals: ["MECALS", "Worst-case limits, cells"],
  "scals-cells": ["SCALS", "ISCAS-85, cells"],
  "scals-control": ["SCALS", "EPFL control, 6-LUTs"],
  "scals-lut4": ["SCALS", "ISCAS-85 and MCNC, 4-LUTs"],
  "scals-arithmetic": ["SCALS", "EPFL arithmetic, 6-LUTs"],
  blasys: ["BLASYS", "Hamming distance, cells"],
  "epfl-large-cells": ["VECBEE", "Large EPFL, cells"],
  "epfl-large-luts": ["Exact records", "Large EPFL, 6-LUTs"],
};

export interface RecordedCase {
  readonly name: string;
  /** Our area over the peer's. */
  readonly ratio: number;
  /** The same for the exact circuit that the study starts from. */
  readonly baselineRatio: number;
}

export interface Comparison {
  readonly peer: string;
  readonly title: string;
  readonly cases: readonly RecordedCase[];
  readonly failures: number;
}

function casesIn(section: string): RecordedCase[] {
  const lines = section.split("\n").filter((line) => line.startsWith("|"));
  const [header, , ...rows] = lines.map((line) => line.split("|").map((cell) => cell.trim()));
  return rows.map((cells) => {
    const cell = (heading: string) => cells[header.indexOf(heading)] ?? "";
    const [ours, baseline, given] = ["Ours", "Baseline", "Reference"].map((name) => Number.parseFloat(cell(name)));
    const reference = cell("Reference").includes("of baseline") ? given * baseline : given;
    if (!(ours / reference >= 0)) throw new Error(`the row "${cell("Case")}" has no Ours or no Reference`);
    return { name: cell("Case"), ratio: ours / reference, baselineRatio: baseline / reference };
  });
}

export function recordedComparisons(
  page = readFileSync(join(projectRoot, "docs/benchmarks.md"), "utf8"),
): Comparison[] {
  return Object.entries(COMPARISONS).flatMap(([name, [peer, title]]) => {
    const section = new RegExp(`<!-- bench: ${name} -->\\n(.*?)<!-- /bench -->`, "s").exec(page)?.[1];
    if (!section?.includes("|")) return [];
    return { peer, title, cases: casesIn(section), failures: section.split("**Failed:**").length - 1 };
  });
}
