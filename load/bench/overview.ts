// The README's table and plot of area against the peers. Both are made from the recorded tables, and say no more.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { escapeMarkup } from "../../shared/base/markup.ts";
import { projectRoot } from "../reference/paths.ts";
import { type Comparison, recordedComparisons } from "./recorded.ts";
import { geometricMean, markdownTable, median, writeIntoDocs } from "./tables.ts";

export const PLOT_FILE = "docs/area-against-peers.svg";

/** As in the tables, an area of 0 is in no average. */
const ratiosOf = ({ cases }: Comparison) => cases.map(({ ratio }) => ratio).filter((ratio) => ratio > 0);

export function overviewTable(comparisons: readonly Comparison[]): string {
  const rows = comparisons.map((comparison) => {
    const { peer, title, cases, failures } = comparison;
    const count = (isCounted: (item: (typeof cases)[number]) => boolean) => cases.filter(isCounted).length;
    return [
      `${peer}: ${title}`,
      median(ratiosOf(comparison)).toFixed(2),
      geometricMean(ratiosOf(comparison)).toFixed(2),
      `${count(({ ratio }) => ratio <= 1)} of ${cases.length + failures}`,
      count(({ baselineRatio }) => baselineRatio < 1),
    ];
  });
  return markdownTable(["Peer and cases", "Median", "Geometric mean", "No larger", "Smaller while still exact"], rows);
}

const SHEET = { width: 760, left: 300, right: 20, top: 34, bottom: 44, row: 30 };
const TICKS = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2];
const INK = { ours: "#3a63cc", larger: "#c2362b", text: "#1b2029", faint: "#dde1e8" };

/** A row for each comparison, a dot for each case, on a logarithmic axis. */
export function overviewPlot(comparisons: readonly Comparison[]): string {
  const { width, left, right, top, bottom, row } = SHEET;
  const base = top + row * comparisons.length;
  const [least, most] = [TICKS[0], Math.max(...TICKS, ...comparisons.flatMap(ratiosOf))];
  const across = (ratio: number) =>
    (left + ((width - left - right) * Math.log(Math.max(ratio, least) / least)) / Math.log(most / least)).toFixed(1);
  const text = (words: string, x: number | string, y: number, anchor: string) =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeMarkup(words)}</text>`;
  const rows = comparisons.flatMap((comparison, index) => {
    const middle = top + row * (index + 0.5);
    const dots = comparison.cases.map(({ name, ratio }, at) => {
      const place = `cx="${across(ratio)}" cy="${middle + 4 * ((at % 3) - 1)}"`;
      const title = `<title>${escapeMarkup(name)}: ${ratio.toFixed(2)}</title>`;
      return `<circle ${place} r="3.5" fill="${ratio > 1 ? INK.larger : INK.ours}" fill-opacity="0.65">${title}</circle>`;
    });
    const bar = `<path d="M${across(median(ratiosOf(comparison)))} ${middle - 11}v22" stroke="${INK.text}" stroke-width="2"/>`;
    return [text(`${comparison.peer}: ${comparison.title}`, left - 14, middle + 4, "end"), ...dots, bar];
  });
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${across(tick)} ${top}V${base}" stroke="${tick === 1 ? INK.text : INK.faint}"/>`,
    text(tick < 1 ? `${tick === least ? "≤ " : ""}1/${1 / tick}` : `${tick}`, across(tick), base + 16, "middle"),
  ]);
  const elements = [
    `<rect width="${width}" height="${base + bottom}" fill="#fff"/>`,
    text("A dot is a case, and a bar the median", left, top - 12, "start"),
    text("the peer", across(1), top - 12, "middle"),
    ...grid,
    ...rows,
    text("our area over the peer's, at the same error limit", (left + width - right) / 2, base + 36, "middle"),
  ];
  const frame = `width="${width}" height="${base + bottom}" viewBox="0 0 ${width} ${base + bottom}"`;
  const font = `font-family="Helvetica, Arial, sans-serif" font-size="13" fill="${INK.text}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} ${font}>\n<title>Area against the peers</title>\n${elements.join("\n")}\n</svg>\n`;
}

export function writeOverview(): void {
  const comparisons = recordedComparisons();
  writeIntoDocs("overview", overviewTable(comparisons));
  writeFileSync(join(projectRoot, PLOT_FILE), overviewPlot(comparisons));
}
