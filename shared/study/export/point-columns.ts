import { type Columns, formatNumber, type Value } from "../../base/table.ts";
import { type Certificate, GUARANTEES, type Guarantee } from "../../error/metrics.ts";
import type { Costs } from "../../mapping/costs.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";
import { objectiveOf } from "../front/objectives.ts";
import { costColumns, costCsvColumns } from "./cost-columns.ts";
import { metricColumns, metricCsvColumns, usualMetrics } from "./metric-columns.ts";

/** The share of the baseline's cost that is gone, as a percentage. */
export function savingOf(costs: Costs | undefined, baseline: Costs | undefined, cost: keyof Costs): string | undefined {
  return costs && baseline?.[cost] ? `${(100 * (1 - costs[cost] / baseline[cost])).toFixed(1)}%` : undefined;
}

function extraColumns(points: readonly Point[]): Columns<Point> {
  const names = new Set(points.flatMap((point) => Object.keys(point.objectives ?? {})));
  const columnOf = (name: string) => (point: Point) => {
    const value = objectiveOf(point, name);
    return Number.isNaN(value) ? undefined : value;
  };
  return Object.fromEntries([...names].map((name) => [name, columnOf(name)]));
}

/** A column for each further limit. */
function furtherColumns(
  points: readonly Point[],
  headingOf: (metric: string) => string,
  cellOf: (certificate: Certificate) => Value,
): Columns<Point> {
  const columns = (points.at(0)?.furtherCertificates ?? []).map(({ metric }, index) => [
    headingOf(metric),
    (point: Point) => point.furtherCertificates && cellOf(point.furtherCertificates[index]),
  ]);
  return Object.fromEntries(columns);
}

const about = ({ estimate }: Certificate) => `about ${formatNumber(estimate)}`;

function heldOutColumn(points: readonly Point[], heading: string): Columns<Point> {
  const errorOf = ({ certificate }: Point) => certificate.recorded?.heldOut?.error;
  return points.some((point) => errorOf(point) !== undefined) ? { [heading]: errorOf } : {};
}

/** The weakest of its certificates'. */
const guaranteeOfPoint = (point: Point) =>
  GUARANTEES.findLast((guarantee) => certificatesOf(point).some((certificate) => certificate.guarantee === guarantee));

/** Under which the figures of swept points hold. */
function operatingColumns(points: readonly Point[]): Columns<Point> {
  if (!points.some((point) => point.operating)) return {};
  const keys = ["mode", "vcore", "vbram", "ambientC", "thetaJa", "junctionC", "clock"] as const;
  const present = keys.filter((key) => points.some((point) => (point.operating?.[key] ?? null) !== null));
  return {
    watts: (point) => point.operating?.power,
    ...Object.fromEntries(present.map((key) => [key, (point: Point) => point.operating?.[key] ?? undefined])),
  };
}

/** For people. */
export function tableColumns(
  points: readonly Point[],
  baseline: Costs | undefined,
  cost: keyof Costs,
  metrics = usualMetrics(points),
): Columns<Point> {
  const has = (guarantee: Guarantee) => points.some(({ certificate }) => certificate.guarantee === guarantee);
  const boundOf = ({ certificate }: Point) => (certificate.guarantee === "none" ? undefined : certificate.upperBound);
  const allHaveBounds = points.every((point) => guaranteeOfPoint(point) !== "none");
  return {
    point: (point) => point.id,
    error: ({ error, certificate }) => (certificate.guarantee === "none" ? about(certificate) : error),
    ...((has("statistical") || !has("none")) && { "at most": boundOf }),
    ...heldOutColumn(points, "held out"),
    ...furtherColumns(
      points,
      (metric) => (allHaveBounds ? `${metric} at most` : metric),
      (certificate) => (certificate.guarantee === "none" ? about(certificate) : certificate.upperBound),
    ),
    ...metricColumns(metrics),
    area: (point) => point.area,
    delay: (point) => point.delay,
    power: (point) => point.power,
    ...costColumns(points),
    ...extraColumns(points),
    ...operatingColumns(points),
    [`${cost} saved`]: (point) => savingOf(point, baseline, cost),
    guarantee: guaranteeOfPoint,
    method: (point) => point.method,
  };
}

/** For programs. Columns are only ever added at the end, so `files` stand before the metrics. */
export function csvColumns<Item extends Point>(points: readonly Item[], files: Columns<Item> = {}): Columns<Item> {
  return {
    id: (point) => point.id,
    area: (point) => point.area,
    delay: (point) => point.delay,
    power: (point) => point.power,
    ...extraColumns(points),
    ...operatingColumns(points),
    metric: (point) => point.certificate.metric,
    error: (point) => point.error,
    upperBound: (point) => point.certificate.upperBound,
    certificate: (point) => point.certificate.kind,
    confidence: (point) => point.certificate.confidence,
    vectors: (point) => point.certificate.vectors,
    method: (point) => point.method,
    parent: (point) => point.parent,
    ...furtherColumns(
      points,
      (metric) => `${metric}UpperBound`,
      ({ upperBound }) => upperBound,
    ),
    guarantee: guaranteeOfPoint,
    ...heldOutColumn(points, "heldOutError"),
    ...files,
    ...metricCsvColumns(),
    ...costCsvColumns(),
  };
}
