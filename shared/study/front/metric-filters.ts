// The parameters that filter points by a metric. The page reads this too.
import { figureOf, type MetricFigures } from "../../error/figures.ts";
import { METRICS, type PointMetric } from "../../error/metrics.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";

export type MetricCeiling = `max${Capitalize<PointMetric>}`;

/** Such as `maxWce`. */
export const ceilingOf = (metric: PointMetric) => `max${metric[0].toUpperCase()}${metric.slice(1)}` as MetricCeiling;

/** A schema's fields: one for each metric. */
export const ceilingFields = <Field>(fieldOf: (metric: PointMetric) => Field) =>
  Object.fromEntries(METRICS.map((metric) => [ceilingOf(metric), fieldOf(metric)])) as Record<MetricCeiling, Field>;

export function metricLimitsOf(query: Partial<Record<MetricCeiling, number>>) {
  return METRICS.flatMap((metric) => {
    const maxError = query[ceilingOf(metric)];
    return maxError === undefined ? [] : { metric, maxError };
  });
}

export function certifiedFigures(point: Point): MetricFigures {
  const certificates = certificatesOf(point).filter(({ metric }) => metric !== "variance");
  return Object.fromEntries(certificates.map((certificate) => [certificate.metric, figureOf(certificate)]));
}

/** Of a point that has not been measured, those that it has certificates for. */
export const figuresOf = (point: Point) => point.metrics ?? certifiedFigures(point);
