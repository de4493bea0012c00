// From the URL's settings and the studies' points to what the plot and the table show.

import { limitIn } from "../../../shared/base/decimal.ts";
import { FrontIndex } from "../../../shared/pareto/front.ts";
import { competes, jointFront } from "../../../shared/study/front/sweep-front.ts";
import type { ImportMark, Mark, PointSet } from "./point-sets.ts";

/** The objectives that every point has, with the parameter that limits each. */
export const LIMIT_PARAMETERS = { error: "maxError", area: "maxArea", delay: "maxDelay", power: "maxPower" } as const;

/** The parameters that a scene depends on. */
export const SCENE_PARAMETERS: readonly string[] = ["x", "y", ...Object.values(LIMIT_PARAMETERS)];

export interface Scene {
  readonly sets: readonly PointSet[];
  readonly objectives: readonly string[];
  readonly x: string;
  readonly y: string;
  /** By parameter. */
  readonly ceilings: Readonly<Record<string, number>>;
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

function objectivesIn(sets: readonly PointSet[]): string[] {
  const names = new Set<string>(Object.keys(LIMIT_PARAMETERS));
  for (const { marks } of sets) for (const { values } of marks) for (const name in values) names.add(name);
  return [...names];
}

export function sceneOf(sets: readonly PointSet[], query: string, preferred: readonly string[] = []): Scene {
  const parameters = new URLSearchParams(query);
  const objectives = objectivesIn(sets);
  const known = (name?: string | null) => objectives.find((objective) => objective === name);
  const x = known(parameters.get("x")) ?? known(preferred[0]) ?? "error";
  const y = known(parameters.get("y")) ?? known(preferred[1]) ?? sets[0].spec.minimize;
  const given = Object.values(LIMIT_PARAMETERS).map((key) => [key, limitIn(parameters.get(key) ?? "")] as const);
  const ceilings = Object.fromEntries(given.filter(([, limit]) => limit >= 0));

  const axes = [x, y];
  const position = (mark: Mark) => [valueIn(mark, x), valueIn(mark, y)];
  const isDrawn = ({ values }: Mark) => values[x] !== undefined && values[y] !== undefined;
  const isShown = (mark: Mark) =>
    isDrawn(mark) &&
    (!mark.operating || competes(mark.operating.mode, axes)) &&
    mark.upperBound <= (ceilings.maxError ?? Number.POSITIVE_INFINITY) &&
    !isAbove(valueIn(mark, "area"), ceilings.maxArea) &&
    !isAbove(valueIn(mark, "delay"), ceilings.maxDelay) &&
    !isAbove(valueIn(mark, "power"), ceilings.maxPower);
  const shown = sets.map(({ marks, refuted, maxDelay }) =>
    marks.filter((mark) => isShown(mark) && !refuted.has(mark.id) && !isAbove(valueIn(mark, "delay"), maxDelay)),
  );
  const fronts = shown.map((marks) => jointFront(new FrontIndex(marks, position), () => true, axes, {}));
  const onFront = new Set(fronts.flat());
  const methods = new Set(sets[0].marks.map((mark) => mark.method));
  return {
    ...{ sets, objectives, x, y, ceilings, fronts },
    dominated: shown.flat().filter((mark) => !onFront.has(mark)),
    baselines: sets.flatMap(({ baseline }) => (baseline && isDrawn(baseline) ? baseline : [])),
    imports: sets.flatMap(({ imports }) => imports.filter(isShown)),
    groups: sets.length > 1 ? sets.map(({ study }) => study) : [...methods],
    groupOf: (mark) => (sets.length > 1 ? mark.study : mark.method),
  };
}
