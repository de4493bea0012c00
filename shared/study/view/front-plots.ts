// A front drawn without a browser: as text for a terminal, and as SVG for a paper.

import { InputError } from "../../base/input-error.ts";
import { escapeMarkup } from "../../base/markup.ts";
import { clamp } from "../../base/numbers.ts";
import { isPointMetric } from "../../error/metrics.ts";
import type { Point } from "../../methods/method.ts";
import { frontOf } from "../../pareto/front.ts";
import type { FrontDocument } from "../front/front-document.ts";
import { figuresOf } from "../front/metric-filters.ts";
import { objectivesNamed } from "../front/objectives.ts";
import { axisLabel, figure } from "./labels.ts";

interface Axis {
  readonly label: string;
  /** Round values. The first and last are its ends. */
  readonly ticks: readonly number[];
  /** From 0 to 1. */
  position(value: number): number;
}

const TICKS_WANTED = 5;

function axisOver(label: string, values: readonly number[]): Axis {
  const [least, most] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const rough = (most - least || Math.abs(most) || 1) / TICKS_WANTED;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / step + 1e-9);
  const count = Math.max(1, Math.ceil(most / step - 1e-9) - first);
  const ticks = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  return { label, ticks, position: (value) => clamp((value - ticks[0]) / (count * step), 0, 1) };
}

/** A plot leaves the command's warnings behind, so its axis says where a metric is not known. */
function doubtOf(points: readonly Point[], objective: string): string {
  const figures = isPointMetric(objective) ? points.flatMap((point) => figuresOf(point)[objective] ?? []) : [];
  if (figures.some(({ kind }) => kind === "lower-bound")) return " (largest seen)";
  return figures.some(({ guarantee }) => guarantee === "none") ? " (estimate)" : "";
}

/** The first two objectives, with each point as its position on them. */
function layoutOf(front: FrontDocument) {
  const names = front.objectives.slice(0, 2);
  const read = objectivesNamed(names);
  const valuesOf = (points: readonly Point[]) => points.map(read).filter((values) => values.every(Number.isFinite));
  const [points, baseline] = [valuesOf(front.points), valuesOf([front.exact ?? front.baseline ?? []].flat())];
  const [x, y] = names.map((name, axis) => {
    return axisOver(
      axisLabel(front, name) + doubtOf(front.points, name),
      [...points, ...baseline].map((values) => values[axis]),
    );
  });
  const place = ([first, second]: readonly number[]) => [x.position(first), y.position(second)];
  return { x, y, points: points.map(place), baseline: baseline.map(place) };
}

const TEXT = { columns: 60, rows: 12 };

/** Plain ASCII, so that it survives a log file. */
export function frontText(front: FrontDocument): string {
  const { x, y, points, baseline } = layoutOf(front);
  const rowsPerTick = Math.ceil(TEXT.rows / y.ticks.length);
  const lastRow = rowsPerTick * (y.ticks.length - 1);
  const grid = Array.from({ length: lastRow + 1 }, () => Array<string>(TEXT.columns + 1).fill(" "));
  for (const [sign, marks] of [
    ["o", points],
    ["*", baseline],
  ] as const) {
    for (const [across, up] of marks) grid[Math.round(up * lastRow)][Math.round(across * TEXT.columns)] = sign;
  }
  const labels = grid.map((_, row) => (row % rowsPerTick === 0 ? figure(y.ticks[row / rowsPerTick]) : ""));
  const margin = Math.max(...labels.map((label) => label.length));
  const body = grid.map((cells, row) => `${labels[row].padStart(margin)} |${cells.join("")}`).reverse();
  const indent = " ".repeat(margin + 1);
  const scale = x.ticks.reduce(
    (line, tick) => `${line.padEnd(Math.round(x.position(tick) * TEXT.columns))}${figure(tick)} `,
    "",
  );
  const lines = [
    `${y.label} against ${x.label}; * is the exact circuit`,
    ...body,
    `${indent}+${"-".repeat(TEXT.columns + 1)}`,
    `${indent} ${scale}`,
  ];
  return lines.map((line) => line.trimEnd()).join("\n");
}

/** In points. The width is that of one column of a two-column paper. */
const SHEET = { width: 252, height: 180, left: 46, right: 14, top: 10, bottom: 32 };
const INK = "#1f4e9e";

export function frontSvg(front: FrontDocument): string {
  if (front.objectives.length < 2) throw new InputError("a plot needs two objectives, such as error,area");
  const { x, y, points, baseline } = layoutOf(front);
  const { width, height, left, right, top, bottom } = SHEET;
  const across = (position: number) => Number((left + position * (width - left - right)).toFixed(2));
  const up = (position: number) => Number((height - bottom - position * (height - bottom - top)).toFixed(2));
  const text = (words: string, at: readonly number[], anchor: string, more = "") =>
    `<text x="${at[0]}" y="${at[1]}" text-anchor="${anchor}"${more}>${escapeMarkup(words)}</text>`;
  const stairs = frontOf(points, (point) => point).map(([first, second], index) => {
    return index === 0 ? `M${across(first)} ${up(second)}` : `H${across(first)}V${up(second)}`;
  });
  const grid = [
    ...x.ticks.map((tick) => `M${across(x.position(tick))} ${up(0)}V${up(1)}`),
    ...y.ticks.map((tick) => `M${across(0)} ${up(y.position(tick))}H${across(1)}`),
  ];
  const elements = [
    `<title>${escapeMarkup(front.study)}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    `<path d="${grid.join("")}" stroke="#ddd" stroke-width="0.4"/>`,
    `<path d="M${across(0)} ${up(1)}V${up(0)}H${across(1)}" fill="none" stroke="#000" stroke-width="0.6"/>`,
    ...x.ticks.map((tick) => text(figure(tick), [across(x.position(tick)), up(0) + 11], "middle")),
    ...y.ticks.map((tick) => text(figure(tick), [left - 5, up(y.position(tick)) + 2.8], "end")),
    text(x.label, [across(0.5), height - 6], "middle"),
    text(y.label, [-up(0.5), 10], "middle", ' transform="rotate(-90)"'),
    `<path d="${stairs.join("")}" fill="none" stroke="${INK}" stroke-width="0.7"/>`,
    ...points.map(([first, second]) => `<circle cx="${across(first)}" cy="${up(second)}" r="1.7" fill="${INK}"/>`),
    ...baseline.flatMap(([first, second]) => [
      `<path d="M${across(first)} ${up(second)}m-3.5 0l3.5 3.5 3.5-3.5-3.5-3.5z"/>`,
      text("exact", [across(first) + (first > 0.8 ? -6 : 6), up(second) - 2], first > 0.8 ? "end" : "start"),
    ]),
  ];
  const size = `width="${width}pt" height="${height}pt" viewBox="0 0 ${width} ${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Helvetica, Arial, sans-serif" font-size="8">\n${elements.join("\n")}\n</svg>\n`;
}
