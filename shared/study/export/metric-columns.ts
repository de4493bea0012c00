// The columns of all metrics, for people and for programs.
import { type Columns, formatNumber } from "../../base/table.ts";
import { figureText } from "../../error/figures.ts";
import { isNumeric, METRICS, type PointMetric } from "../../error/metrics.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";
import { figuresOf } from "../front/metric-filters.ts";

/** How often a circuit errs, by how much as a rule, and by how much at worst. */
const USUAL: readonly PointMetric[] = ["er", "med", "wce"];

const fourDigits = (value: number) =>
  formatNumber(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));

/** Those that a table shows unasked, with the ones that were `named`. Words of one bit have no numeric error to speak of. */
export function usualMetrics(points: readonly Point[], named: readonly string[] = []): PointMetric[] {
  const certified = points.slice(0, 1).flatMap((point) => certificatesOf(point).map(({ metric }) => metric));
  const hasNumbers = certified.some(isNumeric) || points.some(({ metrics }) => (metrics?.wce?.value ?? 0) > 1);
  const usual = points.some(({ metrics }) => metrics) ? (hasNumbers ? USUAL : ["er", "nhd"]) : [];
  return METRICS.filter((metric) => (usual.includes(metric) || named.includes(metric)) && !certified.includes(metric));
}

export function metricColumns(metrics: readonly PointMetric[]): Columns<Point> {
  const cellOf = (metric: PointMetric) => (point: Point) => {
    const figure = figuresOf(point)[metric];
    // A bound must not be rounded down to look better than it is, so it keeps its six digits.
    return (
      figure &&
      figureText(figure, (value) =>
        value === figure.upperBound && figure.kind !== "exact" ? formatNumber(value) : fourDigits(value),
      )
    );
  };
  return Object.fromEntries(metrics.map((metric) => [metric, cellOf(metric)]));
}

/** A bound without a guarantee is left empty. */
export function metricCsvColumns(): Columns<Point> {
  const columns = METRICS.flatMap((metric) => {
    const figure = (point: Point) => figuresOf(point)[metric];
    return Object.entries({
      [metric]: (point: Point) => figure(point)?.value,
      [`${metric}AtMost`]: (point: Point) =>
        figure(point)?.guarantee === "none" ? undefined : figure(point)?.upperBound,
      [`${metric}Guarantee`]: (point: Point) => figure(point)?.guarantee,
    });
  });
  return Object.fromEntries(columns);
}
