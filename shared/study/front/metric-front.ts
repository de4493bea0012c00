// Fronts whose filters or objectives name metrics. Any stored point may be on one, however dominated it is otherwise.
import { formatNumber } from "../../base/table.ts";
import { listNames } from "../../circuit/words.ts";
import { type MetricFigure, standingOf } from "../../error/figures.ts";
import { isPointMetric, type PointMetric } from "../../error/metrics.ts";
import type { Point } from "../../methods/method.ts";
import type { MetricLimit } from "../jobs/measure-task.ts";
import type { StudySpec } from "../records/records.ts";
import { counted } from "../view/labels.ts";
import type { MetricCache } from "./metric-cache.ts";
import { figuresOf, metricLimitsOf } from "./metric-filters.ts";
import { type FrontQuery, frontIn, frontIndexOf, isWithinQuery, objectiveNames } from "./objectives.ts";

/** A proof that fails takes seconds, so one query tries no more of them. The next goes on from there. */
const MOST_FAILED_PROOFS = 8;

export const namesMetrics = (spec: StudySpec, query: FrontQuery) =>
  metricLimitsOf(query).length > 0 || objectiveNames(spec, query).some(isPointMetric);

export interface FrontAnswer {
  readonly points: Point[];
  /** Each begins with `note:` or `warning:`. */
  readonly cautions: string[];
}

/**
 * A point passes a ceiling on its upper bound, never on its value. Only the points that would be on the front are
 * examined, and when one fails, those that it hid come up in their turn.
 */
export async function metricFront(
  stored: readonly Point[],
  spec: StudySpec,
  query: FrontQuery,
  cache: MetricCache,
  onProgress?: (left: number) => void,
): Promise<FrontAnswer> {
  const names = objectiveNames(spec, query);
  const axes = names.filter(isPointMetric);
  const filter = new MetricFilter(metricLimitsOf(query), cache);
  const allowed = stored.filter((point) => isWithinQuery(point, query) && !filter.isPlainlyOver(point));
  const index = frontIndexOf(axes.length > 0 ? await cache.measured(allowed, onProgress) : allowed, names);
  const verdicts = new Map<Point, Point | undefined>();
  for (;;) {
    const front = frontIn(index, query, (point) => !verdicts.has(point) || verdicts.get(point) !== undefined);
    const open = front.filter((point) => !verdicts.has(point));
    if (open.length === 0) {
      await cache.save();
      const points = front.flatMap((point) => verdicts.get(point) ?? []);
      return { points, cautions: [...filter.cautions(points), ...axes.flatMap((axis) => axisCaution(points, axis))] };
    }
    for (const [at, point] of (await cache.measured(open, onProgress, { saves: false })).entries()) {
      verdicts.set(open[at], await filter.passed(point));
    }
  }
}

class MetricFilter {
  private readonly limits: readonly MetricLimit[];
  private readonly cache: MetricCache;
  /** The points that may be within a ceiling, but have no bound that is. */
  private readonly unproved = new Map<PointMetric, number>();
  private failedProofs = 0;
  private hasGivenUp = false;

  constructor(limits: readonly MetricLimit[], cache: MetricCache) {
    this.limits = limits;
    this.cache = cache;
  }

  isPlainlyOver(point: Point): boolean {
    const figures = figuresOf(point);
    return this.limits.some(({ metric, maxError }) => Math.abs(figures[metric]?.value ?? 0) > maxError);
  }

  /** The point with the figures that let it pass, or nothing. */
  async passed(point: Point): Promise<Point | undefined> {
    if (this.isPlainlyOver(point)) return undefined;
    let passing = point;
    for (const limit of this.limits) {
      const { metric, maxError } = limit;
      const known = figuresOf(point)[metric];
      if (known && standingOf(known, maxError) === "within") continue;
      const figure = await this.closerLook(point, limit);
      const standing = figure ? standingOf(figure, maxError) : "open";
      if (standing === "open") this.unproved.set(metric, (this.unproved.get(metric) ?? 0) + 1);
      if (!figure || standing !== "within") return undefined;
      passing = { ...passing, metrics: { ...figuresOf(passing), [metric]: withSignOf(known, figure) } };
    }
    return passing;
  }

  cautions(front: readonly Point[]): string[] {
    return this.limits.flatMap(({ metric, maxError }) => {
      const claim = `${metric} <= ${formatNumber(maxError)}`;
      const estimated = front.filter((point) => figuresOf(point)[metric]?.guarantee === "none").map(({ id }) => id);
      const unproved = this.unproved.get(metric) ?? 0;
      const more = this.hasGivenUp ? "; not all were tried, and asking again tries more" : "";
      const remedy = metric === "wce" ? ". explore --max-wce proves it while it searches" : "";
      return [
        estimated.length > 0 && `warning: ${claim} is only an estimate for ${listNames(estimated)}, with no guarantee`,
        unproved > 0 &&
          `note: left out ${counted(unproved, "point")} for which ${claim} may hold, but could not be shown${more}${remedy}`,
      ].filter((caution) => typeof caution === "string");
    });
  }

  private async closerLook(point: Point, limit: MetricLimit): Promise<MetricFigure | undefined> {
    const known = await this.cache.knownCertified(point, limit);
    if (known) return known;
    this.hasGivenUp = this.failedProofs >= MOST_FAILED_PROOFS;
    if (this.hasGivenUp) return undefined;
    const figure = await this.cache.certified(point, limit);
    if (figure && standingOf(figure, limit.maxError) === "open") this.failedProofs++;
    return figure;
  }
}

/** A certificate holds only the size of a bias. */
const withSignOf = (known: MetricFigure | undefined, figure: MetricFigure) =>
  known && known.value < 0 ? { ...figure, value: -Math.abs(figure.value) } : figure;

function axisCaution(front: readonly Point[], metric: PointMetric): string[] {
  const figures = front.flatMap((point) => figuresOf(point)[metric] ?? []);
  const count = figures.filter(({ kind, guarantee }) => kind === "lower-bound" || guarantee === "none").length;
  const what =
    metric === "wce" ? "the largest error seen, and the true one may be far larger" : "an estimate with no guarantee";
  return count > 0 ? [`warning: for ${counted(count, "point")} of this front, the objective ${metric} is ${what}`] : [];
}
