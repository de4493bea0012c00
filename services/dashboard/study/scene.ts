// From the URL's settings and the studies' points to what the plot and the table show.

import { limitIn } from "../../../shared/base/decimal.ts";
import { standingOf } from "../../../shared/error/figures.ts";
import { metricNamed } from "../../../shared/error/metric-names.ts";
import { isPointMetric, METRICS, type PointMetric } from "../../../shared/error/metrics.ts";
import { FrontIndex, leastOf } from "../../../shared/pareto/front.ts";
import { ceilingOf } from "../../../shared/study/front/metric-filters.ts";
import { competes, jointFront } from "../../../shared/study/front/sweep-front.ts";
import { figureIn, type ImportMark, type Mark, type PointSet } from "./point-sets.ts";

/** The objectives that every point has, with the parameter that limits each. */
const LIMIT_PARAMETERS = new Map<string, string>([
  ...Object.entries({ error: "maxError", area: "maxArea", delay: "maxDelay", power: "maxPower" }),
  ...METRICS.map((metric) => [metric, ceilingOf(metric)] as const),
]);

export const limitParameterOf = (objective: string) => LIMIT_PARAMETERS.get(objective);

/** The parameters that a scene depends on. */
export const SCENE_PARAMETERS: readonly string[] = ["x", "y", ...LIMIT_PARAMETERS.values()];

export interface Scene {
  readonly sets: readonly PointSet[];
  readonly objectives: readonly string[];
  readonly x: string;
  readonly y: string;
  /** By parameter. */
  readonly ceilings: Readonly<Record<string, number>>;
  /** Those that an axis or a ceiling names. */
  readonly metrics: readonly PointMetric[];
  /** The points that are left out until they are measured under these, the cheapest first. */
  readonly unmeasured: readonly Mark[];
  /** How many are left out as they cannot be measured here, and as their bound is over a ceiling that their value is within. */
  readonly withoutFigure: number;
  readonly undecided: number;
  /** A front for each study, by rising x. */
  readonly fronts: readonly (readonly Mark[])[];
  readonly dominated: readonly Mark[];
  readonly baselines: readonly Mark[];
  readonly imports: readonly ImportMark[];
  /** Marks are coloured by study where there are several, and else by method. */
  readonly groups: readonly string[];
  groupOf(mark: Mark): string;
}

export const valueIn = (mark: Mark, objective: string) => mark.values[objective] ?? Number.NaN;

/** Allows for the last bits of a sum of decimal figures. */
const isAbove = (value: number, limit = Number.POSITIVE_INFINITY) => value > limit * (1 + 1e-12);

/** The study's own metric is there as `error`. */
function objectivesIn(sets: readonly PointSet[]): string[] {
  const names = new Set<string>(LIMIT_PARAMETERS.keys());
  for (const { marks } of sets) for (const { values } of marks) for (const name in values) names.add(name);
  if (sets.every(({ spec }) => spec.limit.metric === sets[0].spec.limit.metric))
    names.delete(sets[0].spec.limit.metric);
  return [...names];
}

/** The same front, as the server is asked for it. */
export const frontParametersOf = ({ x, y, ceilings }: Scene) =>
  new URLSearchParams([
    ["objectives", `${x},${y}`],
    ...Object.entries(ceilings).map(([key, limit]) => [key, `${limit}`]),
  ]);

/** A ceiling is held against the upper bound, never against the value. */
function standingUnder(mark: Mark, metrics: readonly PointMetric[], ceilings: Scene["ceilings"]) {
  const standings = metrics.map((metric) => {
    const [figure, ceiling] = [figureIn(mark, metric), ceilings[ceilingOf(metric)]];
    if (!figure) return mark.figures || !mark.id ? "withoutFigure" : "unmeasured";
    return ceiling === undefined ? "within" : standingOf(figure, ceiling);
  });
  return (
    (["over", "unmeasured", "withoutFigure", "open"] as const).find((worst) => standings.includes(worst)) ?? "within"
  );
}

export function sceneOf(sets: readonly PointSet[], query: string, preferred: readonly string[] = []): Scene {
  const parameters = new URLSearchParams(query);
  const objectives = objectivesIn(sets);
  const known = (name?: string | null) => {
    const metric = metricNamed(name ?? "");
    return objectives.find((objective) => objective === (metric ?? name)) ?? (metric && "error");
  };
  const x = known(parameters.get("x")) ?? known(preferred[0]) ?? "error";
  const y = known(parameters.get("y")) ?? known(preferred[1]) ?? sets[0].spec.minimize;
  const given = [...LIMIT_PARAMETERS.values()].map((key) => [key, limitIn(parameters.get(key) ?? "")] as const);
  const ceilings = Object.fromEntries(given.filter(([, limit]) => limit >= 0));

  const axes = [x, y];
  const position = (mark: Mark) => [valueIn(mark, x), valueIn(mark, y)];
  const isDrawn = ({ values }: Mark) => values[x] !== undefined && values[y] !== undefined;
  const metrics = METRICS.filter((metric) => axes.includes(metric) || ceilingOf(metric) in ceilings);
  const standing = (mark: Mark) => standingUnder(mark, metrics, ceilings);
  const isWithinCosts = (mark: Mark) =>
    axes.every((axis) => isPointMetric(axis) || mark.values[axis] !== undefined) &&
    (!mark.operating || competes(mark.operating.mode, axes)) &&
    mark.upperBound <= (ceilings.maxError ?? Number.POSITIVE_INFINITY) &&
    !isAbove(valueIn(mark, "area"), ceilings.maxArea) &&
    !isAbove(valueIn(mark, "delay"), ceilings.maxDelay) &&
    !isAbove(valueIn(mark, "power"), ceilings.maxPower);
  const candidates = sets.map(({ marks, refuted, maxDelay }) =>
    marks.filter((mark) => isWithinCosts(mark) && !refuted.has(mark.id) && !isAbove(valueIn(mark, "delay"), maxDelay)),
  );
  const having = (wanted: string) =>
    metrics.length === 0 ? [] : candidates.flat().filter((mark) => standing(mark) === wanted);
  const shown =
    metrics.length === 0 ? candidates : candidates.map((marks) => marks.filter((mark) => standing(mark) === "within"));
  const cost = sets[0].spec.minimize;
  const fronts = shown.map((marks) => jointFront(new FrontIndex(marks, position), () => true, axes, {}));
  const onFront = new Set(fronts.flat());
  const methods = new Set(sets[0].marks.map((mark) => mark.method));
  return {
    ...{ sets, objectives, x, y, ceilings, metrics, fronts },
    unmeasured: having("unmeasured").sort((first, second) => valueIn(first, cost) - valueIn(second, cost)),
    withoutFigure: having("withoutFigure").length,
    undecided: having("open").length,
    dominated: shown.flat().filter((mark) => !onFront.has(mark)),
    baselines: sets.flatMap(({ baseline }) => (baseline && isDrawn(baseline) ? baseline : [])),
    imports: sets.flatMap(({ imports }) =>
      imports.filter((mark) => isWithinCosts(mark) && standing(mark) === "within"),
    ),
    groups: sets.length > 1 ? sets.map(({ study }) => study) : [...methods],
    groupOf: (mark) => (sets.length > 1 ? mark.study : mark.method),
  };
}

/** Of the first study's points within the ceilings, the one of least cost. */
export function cheapestIn({ sets: [{ study, spec }], fronts, dominated }: Scene): Mark | undefined {
  const own = [...fronts[0], ...dominated].filter((mark) => mark.study === study && !mark.operating);
  return leastOf(own, (mark) => [valueIn(mark, spec.minimize), valueIn(mark, "error")]);
}
