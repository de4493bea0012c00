import { cell, dot, gridY, line, type PlotOptions, ruleX, ruleY, text } from "@observablehq/plot";
import { clamp } from "../../../shared/base/numbers.ts";
import type { ErrorLimit } from "../../../shared/error/metrics.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import type { CurveStep, HeatMap } from "../../../shared/voltage/operating-point.ts";
import { finePercent, withPrefix } from "../text.ts";
import { Chart, GRID } from "./chart.tsx";

const HEIGHT = 190;
const HEAT = ["#fde9a9", "#f59a4a", "#b3202c"];

export function HeatMapChart({ heatMap: { columns, rows, celsius } }: { heatMap: HeatMap }) {
  const [coolest, hottest] = [Math.min(...celsius), Math.max(...celsius)];
  // Enough to tell the ends apart: a small circuit warms its die by thousandths of a degree.
  const digits = clamp(1 - Math.floor(Math.log10(hottest - coolest || 1)), 1, 4);
  const degrees = (value: number) => `${value.toFixed(digits)} °C`;
  const options = (width: number): PlotOptions => {
    const side = Math.min(width / columns, HEIGHT / rows);
    return {
      ...{ width: side * columns, height: side * rows, margin: 0, padding: 0, axis: null, round: false },
      color: { type: "linear", range: HEAT, domain: [coolest, (coolest + hottest) / 2, hottest] },
      marks: [
        cell(celsius, {
          x: (_, index) => index % columns,
          y: (_, index) => Math.floor(index / columns),
          ...{ fill: Number, title: degrees, inset: 0.5 },
        }),
      ],
    };
  };
  return (
    <figure class="heat">
      <h3>Die temperature</h3>
      <Chart label="Heat map" height={HEIGHT} options={options} />
      <figcaption>
        {degrees(coolest)}
        <i style={{ background: `linear-gradient(to right, ${HEAT})` }} />
        {degrees(hottest)}
      </figcaption>
    </figure>
  );
}

export function VoltageCurve({
  curve,
  limit,
  vcore,
}: {
  curve: readonly CurveStep[];
  limit: ErrorLimit;
  vcore: number;
}) {
  const error = (step: CurveStep) => Math.abs(step.error);
  const title = (step: CurveStep) =>
    `${step.voltage} V: ${limit.metric} ${figure(step.error)}, at most ${figure(step.errorBound)}\n` +
    `${finePercent(step.errorRate)} of cycles wrong, ${withPrefix(step.power, "W")}`;
  const dashed = { stroke: "var(--muted)", strokeDasharray: "3 4" };
  const options = (width: number): PlotOptions => ({
    ...{ marginLeft: 52, marginRight: 12, marginTop: 24, marginBottom: 34 },
    x: { label: "core voltage (V)", labelAnchor: "center", labelArrow: false, ticks: width / 70, tickSize: 3 },
    y: { label: limit.metric, labelArrow: false, zero: true, ticks: 4, tickSize: 0, tickFormat: figure },
    marks: [
      gridY({ ...GRID, ticks: 4 }),
      ruleY([limit.maxError], dashed),
      text([limit.maxError], { y: Number, text: () => "limit", frameAnchor: "right", dy: -7 }),
      ruleX([vcore], dashed),
      text([vcore], { x: Number, text: () => "meets the clock", frameAnchor: "top", dy: -13 }),
      line(curve, { x: "voltage", y: error, stroke: "var(--accent)" }),
      dot(curve, { x: "voltage", y: error, r: 2.5, fill: "var(--accent)", title }),
    ],
  });
  return (
    <figure>
      <h3>Error against voltage</h3>
      <Chart label="Error against voltage" height={HEIGHT + 24} options={options} />
    </figure>
  );
}
