import { z } from "zod";
import { metricNamed } from "../../error/metric-names.ts";
import { isPointMetric } from "../../error/metrics.ts";
import type { Point } from "../../methods/method.ts";
import { FrontIndex, leastOf, type Objectives } from "../../pareto/front.ts";
import { operatingPointSchema } from "../../voltage/operating-point.ts";
import { COSTS, type StudySpec } from "../records/records.ts";
import { ceilingFields, figuresOf } from "./metric-filters.ts";
import { jointFront } from "./sweep-front.ts";

/** What every point has. Some have more, under `objectives`. */
export const OBJECTIVES: readonly string[] = ["error", ...COSTS];

/** NaN if the point lacks it. A bias counts by its magnitude. */
export function objectiveOf(point: Point, name: string): number {
  if (name === "error") return Math.abs(point.error);
  if (name === "area" || name === "delay" || name === "power") return point[name];
  if (point.objectives && Object.hasOwn(point.objectives, name)) return point.objectives[name];
  return isPointMetric(name) ? Math.abs(figuresOf(point)[name]?.value ?? Number.NaN) : Number.NaN;
}

export function objectivesNamed(names: readonly string[]): Objectives<Point> {
  return (point) => names.map((name) => objectiveOf(point, name));
}

/** The point of least cost. The lower error breaks a tie, and then the other costs do. */
export function bestOf(points: readonly Point[], cost: string): Point | undefined {
  return leastOf(points, objectivesNamed([cost, ...OBJECTIVES]));
}

/** Costs are sums of decimal figures, so equal ones may differ in their last bits. */
export function isAtMost(cost: number, limit: number | undefined): boolean {
  return limit === undefined || cost <= limit * (1 + 1e-12);
}

const ceiling = z.number().nonnegative().optional();

export const frontQuerySchema = z.strictObject({
  /** By default, error and the cost that the study minimises. */
  objectives: z.array(z.string()).min(1).max(16).readonly().optional(),
  /** Held against the certificate's upper bound. */
  maxError: ceiling,
  maxArea: ceiling,
  maxDelay: ceiling,
  maxPower: ceiling,
  /** Each is held against its metric's upper bound. */
  ...ceilingFields(() => ceiling),
  /** Gives every point of the front all its metrics, however long that takes. */
  measure: z.boolean().optional(),
  /** These choose among the points of voltage sweeps. With any of them, the objectives are by default error and power. */
  mode: operatingPointSchema.shape.mode.optional(),
  ambientC: z.number().optional(),
  thetaJa: z.number().optional(),
});
export type FrontQuery = z.infer<typeof frontQuerySchema>;

/** A metric may go by any of its names. */
export const objectiveNamed = (name: string) => metricNamed(name) ?? name;

function askedObjectives({ objectives, mode, ambientC, thetaJa }: FrontQuery): readonly string[] | undefined {
  return (
    objectives?.map(objectiveNamed) ?? ((mode ?? ambientC ?? thetaJa) === undefined ? undefined : ["error", "power"])
  );
}

export const objectiveNames = (spec: StudySpec, query: FrontQuery = {}) =>
  askedObjectives(query) ?? ["error", spec.minimize];

/** Without its ceilings on metrics. */
export function isWithinQuery(point: Point, query: FrontQuery): boolean {
  return (
    point.certificate.upperBound <= (query.maxError ?? Number.POSITIVE_INFINITY) &&
    isAtMost(point.area, query.maxArea) &&
    isAtMost(point.delay, query.maxDelay) &&
    isAtMost(point.power, query.maxPower)
  );
}

/** Of the points that have all these objectives. */
export function frontIndexOf(points: readonly Point[], names: readonly string[]): FrontIndex<Point> {
  const objectives = objectivesNamed(names);
  return new FrontIndex(
    points.filter((point) => !objectives(point).some(Number.isNaN)),
    objectives,
  );
}

/** Filters first, so that a point which only an excluded one dominates is found. */
export function queryFront(points: readonly Point[], spec: StudySpec, query: FrontQuery): Point[] {
  return frontIn(frontIndexOf(points, objectiveNames(spec, query)), query);
}

/** The index is of the query's objectives. */
export function frontIn(index: FrontIndex<Point>, query: FrontQuery, isAllowed = (_: Point) => true): Point[] {
  return jointFront(
    index,
    (point) => isWithinQuery(point, query) && isAllowed(point),
    askedObjectives(query) ?? [],
    query,
  );
}
