// How the points of a voltage sweep take part in fronts.
import type { FrontIndex } from "../../pareto/front.ts";
import type { OperatingPoint } from "../../voltage/operating-point.ts";

export type SweepFilter = Partial<Pick<OperatingPoint, "mode" | "ambientC" | "thetaJa">>;

const asksEnergy = (asked: readonly string[]) => asked.includes("energy") || asked.includes("energyPerCorrect");

export type Conditions = Pick<OperatingPoint, "mode" | "setup" | "ambientC" | "thetaJa">;

/** Equal for the points that can be compared: a cooler package does not make a better design. */
export const conditionsOf = ({ setup, ambientC, thetaJa }: Conditions) => `${setup} ${ambientC} ${thetaJa}`;

/** Whether swept points of this mode take part in a front of these objectives. */
export function competes(mode: Conditions["mode"], asked: readonly string[]): boolean {
  // Any circuit takes little power at a slow enough clock.
  return asksEnergy(asked) || (asked.includes("power") && (mode !== "energy" || asked.includes("delay")));
}

/**
 * The union of one front for each set of conditions, in all of which the unswept points compete. `asked` are the
 * objectives that were asked for: a swept point has nothing to offer in area, and must not pass for a plain netlist.
 */
export function jointFront<Point extends { readonly operating?: Conditions }>(
  index: FrontIndex<Point>,
  isAllowed: (point: Point) => boolean,
  asked: readonly string[],
  { mode, ambientC, thetaJa }: SweepFilter,
): Point[] {
  const unswept = (point: Point) => mode === undefined && !point.operating && isAllowed(point);
  if (mode === undefined && !asked.includes("power") && !asksEnergy(asked)) return index.frontWhere(unswept);
  const isWanted = (operating: Conditions) =>
    (mode === undefined ? competes(operating.mode, asked) : operating.mode === mode) &&
    (ambientC ?? operating.ambientC) === operating.ambientC &&
    (thetaJa ?? operating.thetaJa) === operating.thetaJa;
  const { items } = index;
  const groups = new Map<string, Set<Point>>();
  for (const point of items) {
    if (!point.operating || !isWanted(point.operating) || !isAllowed(point)) continue;
    const key = conditionsOf(point.operating);
    groups.set(key, (groups.get(key) ?? new Set<Point>()).add(point));
  }
  if (groups.size === 0) return index.frontWhere(unswept);
  const union = new Set(
    [...groups.values()].flatMap((group) => index.frontWhere((point) => group.has(point) || unswept(point))),
  );
  return items.filter((point) => union.has(point));
}
