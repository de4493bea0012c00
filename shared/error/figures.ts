// What is known of each metric of a point, in the one form that tables, filters and plots read.
import { formatNumber } from "../base/table.ts";
import { type Certificate, type Guarantee, METRICS, type PointMetric } from "./metrics.ts";

export const FIGURE_KINDS = ["exact", "estimate", "lower-bound"] as const;

/** One metric of one circuit. */
export interface MetricFigure {
  /** `bias` keeps its sign. */
  readonly value: number;
  /** Of `value`. A `lower-bound` is the largest error that was seen. */
  readonly kind: (typeof FIGURE_KINDS)[number];
  /** Of `upperBound`. With `none`, that is absent or only an estimate. */
  readonly guarantee: Guarantee;
  /** On the size of the true value. */
  readonly upperBound?: number;
}

/** By metric. One that was not measured, or is too large for a double, is absent. */
export type MetricFigures = Readonly<Partial<Record<PointMetric, MetricFigure>>>;

export const exactFigure = (value: number): MetricFigure => ({
  value,
  kind: "exact",
  guarantee: "proved",
  upperBound: Math.abs(value),
});

export const NO_ERRORS: MetricFigures = Object.fromEntries(METRICS.map((metric) => [metric, exactFigure(0)]));

export function figureOf({ metric, estimate: value, upperBound, guarantee }: Certificate): MetricFigure {
  const isExact = guarantee === "proved" && Math.abs(value) >= upperBound;
  return { value, kind: isExact ? "exact" : metric === "wce" ? "lower-bound" : "estimate", guarantee, upperBound };
}

/** `open`: the value is within the ceiling, but no bound is. */
export function standingOf({ value, upperBound }: MetricFigure, ceiling: number): "within" | "over" | "open" {
  if (upperBound !== undefined && upperBound <= ceiling) return "within";
  return Math.abs(value) > ceiling ? "over" : "open";
}

/** Only an exact figure is a bare number. */
export function figureText({ value, kind, guarantee, upperBound }: MetricFigure, format = formatNumber): string {
  if (kind === "exact") return format(value);
  const bound = guarantee === "none" || upperBound === undefined ? undefined : format(upperBound);
  if (kind === "lower-bound") return bound ? `${format(value)} to ${bound}` : `at least ${format(value)}`;
  return bound ? `${format(value)}, at most ${bound}` : `about ${format(value)}`;
}
