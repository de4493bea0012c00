import type { Point } from "../../methods/method.ts";
import { Front } from "../../pareto/front.ts";
import { packFigures } from "./packed-figures.ts";
import type { PointRow } from "./view-data.ts";

/** A browser cannot draw many more. Beyond these, a point is left out if an earlier one is as good in every cost. */
const ALL_UP_TO = 100_000;
const ROWS_PER_PAGE = 1000;

function rowOf(point: Point): PointRow {
  const { id, method, error, certificate, area, delay, power, objectives, operating, metrics } = point;
  const row = [id, method, Math.abs(error), certificate.upperBound, area, delay, power] as const;
  const hasNoGuarantee = certificate.guarantee === "none" || undefined;
  const extras = { objectives, hasNoGuarantee, figures: metrics && packFigures(metrics) };
  if (!operating) return objectives || hasNoGuarantee || metrics ? [...row, extras] : row;
  const { mode, setup, ambientC, thetaJa, vcore } = operating;
  return [...row, { ...extras, operating: { mode, setup, ambientC, thetaJa, vcore } }];
}

/** A study's points as they are drawn, in the order in which they were found. */
export class PointRows {
  /** Full pages are JSON text, which is small in memory and quick to put in a snapshot. */
  private readonly pages: string[] = [];
  private last: PointRow[] = [];
  private readonly unbeaten = new Front<readonly number[]>((figures) => figures);

  get size(): number {
    return ROWS_PER_PAGE * this.pages.length + this.last.length;
  }

  add(point: Point): void {
    const { error, area, delay, power, objectives } = point;
    if (this.size >= ALL_UP_TO && !objectives && !this.unbeaten.add([Math.abs(error), area, delay, power])) return;
    if (this.last.push(rowOf(point)) < ROWS_PER_PAGE) return;
    this.pages.push(JSON.stringify(this.last));
    this.last = [];
  }

  from(first: number): PointRow[] {
    const page = Math.min(Math.floor(first / ROWS_PER_PAGE), this.pages.length);
    const rows = this.pages.slice(page).flatMap((text): PointRow[] => JSON.parse(text));
    return [...rows, ...this.last].slice(first - ROWS_PER_PAGE * page);
  }
}
