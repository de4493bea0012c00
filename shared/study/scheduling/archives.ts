import type { LazyParts, ObjectState } from "../../base/object-state.ts";
import type { Point } from "../../methods/method.ts";
import { Front } from "../../pareto/front.ts";
import { OBJECTIVES, objectivesNamed } from "../front/objectives.ts";
import { conditionsOf } from "../front/sweep-front.ts";

const extraObjectives = ({ objectives }: Point) => Object.keys(objectives ?? {}).sort();

/** The points of one archive have the same extra objectives. */
const newArchive = () =>
  new Front<Point>((point) => [
    ...objectivesNamed([...OBJECTIVES, ...extraObjectives(point)])(point),
    point.certificate.upperBound,
  ]);

/** Every point that some query could return, apart for each set of extra objectives and operating conditions. */
export class Archives implements LazyParts {
  private readonly fronts = new Map<string, Front<Point>>();

  get items(): Point[] {
    return [...this.fronts.values()].flatMap((archive) => archive.items);
  }

  add(point: Point): boolean {
    const extras = extraObjectives(point);
    const { operating } = point;
    const key = String(operating ? [extras, operating.mode, conditionsOf(operating)] : extras);
    const archive = this.fronts.get(key) ?? newArchive();
    this.fronts.set(key, archive);
    return archive.add(point);
  }

  beforeRestore({ parts }: ObjectState): void {
    for (const key of parts.get("fronts")?.parts.keys() ?? []) this.fronts.set(String(key), newArchive());
  }
}
