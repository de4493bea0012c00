// The Pareto plot's drawing. Dominated points may be tens of thousands, so they go on a canvas under the figure.

import { dot, gridX, gridY, line, plot, ruleX, ruleY, text } from "@observablehq/plot";
import { frontOf } from "../../../shared/pareto/front.ts";
import { axisLabel, figure, scalesOf } from "../../../shared/study/view/labels.ts";
import { markColour, studyColour } from "../study/colours.ts";
import type { Mark } from "../study/point-sets.ts";
import { type Scene, valueIn } from "../study/scene.ts";
import { CHART_STYLE, GRID } from "./chart.tsx";
import { type Placed, paintFaintly } from "./faint-marks.ts";

export type AxisRange = readonly [low: number, high: number];

export interface Framing {
  readonly logX: boolean;
  readonly logY: boolean;
  readonly zoom?: readonly [x: AxisRange, y: AxisRange];
}

export interface Drawing {
  /** The marks in sight: first those that stand out, then the faint ones. */
  readonly layers: readonly [readonly Placed[], readonly Placed[]];
  /** The objectives' values at a pixel. */
  valuesAt(left: number, top: number): readonly [number, number];
}

const MARGINS = { marginLeft: 58, marginRight: 14, marginTop: 28, marginBottom: 40 };
const PADDING = 0.04;

/** A log scale has no place for 0, so that is drawn at a `floor` below the least other value. */
function axisOf(values: readonly number[], isLog: boolean, zoom: AxisRange | undefined, tickCount: number) {
  let [least, leastPositive, most] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    least = Math.min(least, value);
    most = Math.max(most, value);
    if (value > 0) leastPositive = Math.min(leastPositive, value);
  }
  const isLogarithmic = isLog && most > 0;
  const floor = isLogarithmic && least <= 0 ? 10 ** Math.floor(Math.log10(leastPositive) - 0.3) : undefined;
  const [to, from] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = [to(floor ?? least), to(most)];
  const padding = PADDING * (high - low || Math.abs(high) || 1);
  const isZoomed = zoom && (!isLogarithmic || zoom[0] > 0);
  const domain: AxisRange = isZoomed ? zoom : [from(low - padding), from(high + padding)];
  const decades = Math.log10(domain[1] / domain[0]);
  const powers = () => {
    const stride = Math.ceil(decades / tickCount);
    const first = Math.ceil(Math.log10(domain[0]));
    const all = Array.from({ length: Math.ceil(decades) + 1 }, (_, step) => Number(`1e${first + step * stride}`));
    return all.filter((power) => power <= domain[1]);
  };
  const ticks = isLogarithmic && decades > 1.5 ? powers() : tickCount;
  const isFloor = (value: number) => floor !== undefined && Math.abs(value / floor - 1) < 1e-9;
  return {
    place: (value: number) => Math.max(value, floor ?? value),
    holds: (placed: number) => placed >= domain[0] && placed <= domain[1],
    ticks,
    scale: {
      type: isLogarithmic ? ("log" as const) : ("linear" as const),
      domain,
      ticks,
      tickFormat: (value: number) => (isFloor(value) ? "0" : figure(value)),
      labelArrow: false,
      tickSize: 0,
      tickPadding: 8,
    },
  };
}

export function drawPareto(
  holder: HTMLElement,
  canvas: HTMLCanvasElement,
  scene: Scene,
  framing: Framing,
  size: AxisRange,
): Drawing {
  const [width, height] = size;
  const { spec } = scene.sets[0];
  const front = scene.fronts.flat();
  const prominent = [...scene.imports, ...scene.baselines, ...front];
  // An import far beyond the limit would squeeze the front into a corner.
  const isFarOut = (mark: Mark) => !mark.id && !framing.logX && valueIn(mark, "error") > 2 * spec.limit.maxError;
  const all = prominent.filter((mark) => !isFarOut(mark)).concat(scene.dominated);
  const limit = scene.x === "error" && scene.sets.length === 1 ? [spec.limit.maxError] : [];
  const xValues = all.map((mark) => valueIn(mark, scene.x));
  // So would a limit far beyond all points.
  const nearLimit = limit.filter(
    (value) => xValues.some((error) => error > value / 2) || xValues.every((error) => error === 0),
  );
  const across = axisOf(xValues.concat(nearLimit), framing.logX, framing.zoom?.[0], Math.floor(width / 90));
  const up = axisOf(
    all.map((mark) => valueIn(mark, scene.y)),
    framing.logY,
    framing.zoom?.[1],
    7,
  );
  const x = (mark: Mark) => across.place(valueIn(mark, scene.x));
  const y = (mark: Mark) => up.place(valueIn(mark, scene.y));
  const inSight = <Item extends Mark>(marks: readonly Item[]) =>
    marks.filter((mark) => across.holds(x(mark)) && up.holds(y(mark)));
  const colour = (mark: Mark) => markColour(scene, mark);
  const limits = nearLimit.filter(across.holds);
  const baselines = scene.baselines.filter((mark) => up.holds(y(mark)));
  const dashed = { stroke: "var(--muted)", strokeDasharray: "3 4", strokeOpacity: 0.7 };
  const imports = inSight(scene.imports);

  const drawn = plot({
    ...{ width, height, ...MARGINS, style: CHART_STYLE },
    x: { ...across.scale, label: axisLabel(scalesOf(spec), scene.x), labelAnchor: "center", labelOffset: 38 },
    y: { ...up.scale, label: axisLabel(scalesOf(spec), scene.y) },
    color: { type: "identity" },
    marks: [
      gridX({ ...GRID, ticks: across.ticks }),
      gridY({ ...GRID, ticks: up.ticks }),
      ruleX(limits, dashed),
      text(limits, { x: Number, text: () => "limit", frameAnchor: "top", textAnchor: "end", dy: -13 }),
      ruleY(baselines, { y, ...dashed }),
      text(baselines.slice(0, 1), { y, text: () => "exact circuit", frameAnchor: "middle", dy: -8 }),
      scene.fronts.map((marks, index) =>
        line(
          frontOf(marks, (mark) => [x(mark), y(mark)]),
          {
            ...{ x, y, curve: "step-after", clip: true, strokeOpacity: 0.7 },
            stroke: scene.sets.length > 1 ? studyColour(index) : "var(--muted)",
          },
        ),
      ),
      dot(inSight(front), {
        x,
        y,
        r: front.length > 150 ? 3 : 4.5,
        fill: colour,
        stroke: "var(--card)",
        strokeWidth: 0.75,
        className: "front",
      }),
      dot(
        imports.filter(({ id }) => id),
        { x, y, r: 5, symbol: "diamond2", stroke: colour, strokeWidth: 1.75 },
      ),
      dot(
        imports.filter(({ id }) => !id),
        { x, y, r: 4.5, symbol: "times", stroke: colour, strokeWidth: 1.75 },
      ),
      dot(inSight(scene.baselines), {
        x,
        y,
        r: 6,
        symbol: "star",
        fill: "var(--text)",
        stroke: "var(--card)",
        strokeWidth: 0.75,
      }),
    ],
  });
  holder.replaceChildren(drawn);

  const [xScale, yScale] = [drawn.scale("x"), drawn.scale("y")];
  const placed = (marks: readonly Mark[]) =>
    inSight(marks).map((mark): Placed => ({ mark, left: xScale?.apply(x(mark)), top: yScale?.apply(y(mark)) }));
  const faint = placed(scene.dominated);
  paintFaintly(canvas, faint, colour, size);
  return {
    layers: [placed(prominent), faint],
    valuesAt: (left, top) => [xScale?.invert?.(left), yScale?.invert?.(top)],
  };
}
