// A point's metrics as they travel to the page: in the order of METRICS, and an exact one as a bare number.
import { exactFigure, type MetricFigure, type MetricFigures } from "../../error/figures.ts";
import { METRICS, type PointMetric } from "../../error/metrics.ts";

export type PackedFigures = readonly (number | MetricFigure | null)[];

export const packFigures = (figures: MetricFigures): PackedFigures =>
  METRICS.map((metric) => (figures[metric]?.kind === "exact" ? figures[metric].value : (figures[metric] ?? null)));

export function unpackFigure(packed: PackedFigures | undefined, metric: PointMetric): MetricFigure | undefined {
  const figure = packed?.[METRICS.indexOf(metric)] ?? undefined;
  return typeof figure === "number" ? exactFigure(figure) : figure;
}
