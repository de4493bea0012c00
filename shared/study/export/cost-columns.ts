// The columns of a front's costs beyond area, delay and power.
import type { Columns } from "../../base/table.ts";
import { COST_DETAILS, type CostDetails } from "../../mapping/cost-details.ts";
import type { Point } from "../../methods/method.ts";

/** For people: the power model that `power` is not, and the totals where there are registers. */
export function costColumns(points: readonly Point[]): Columns<Point> {
  const column = (heading: string, key: keyof CostDetails, isShown: (point: Point) => boolean) =>
    points.some((point) => point[key] !== undefined && isShown(point))
      ? { [heading]: (point: Point) => point[key] }
      : {};
  const hasRegisters = (point: Point) => point.registerArea !== undefined;
  const isTimed = points.some(({ power, zeroDelayPower = power }) => power !== zeroDelayPower);
  return {
    ...column("zero-delay", "zeroDelayPower", () => isTimed),
    ...column("with glitches", "glitchPower", () => !isTimed),
    ...column("total area", "totalArea", hasRegisters),
    ...column("total power", "totalPower", hasRegisters),
  };
}

/** For programs. */
export function costCsvColumns(): Columns<Point> {
  return Object.fromEntries(COST_DETAILS.map((key) => [key, (point: Point) => point[key]]));
}
