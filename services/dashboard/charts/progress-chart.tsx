import { areaY, gridY, line, type PlotOptions } from "@observablehq/plot";
import type { Overview, ProgressSample } from "../../../shared/study/view/view-data.ts";
import { studyColour } from "../study/colours.ts";
import { finePercent } from "../text.ts";
import { Chart, GRID } from "./chart.tsx";

const UNITS = [
  { name: "hours", seconds: 3600 },
  { name: "minutes", seconds: 60 },
];

export function ProgressChart({ views }: { views: readonly Overview[] }) {
  const longest = Math.max(...views.map(({ history }) => history.at(-1)?.seconds ?? 0));
  const unit = UNITS.find(({ seconds }) => longest >= 3 * seconds) ?? { name: "seconds", seconds: 1 };
  const steps = {
    x: (step: ProgressSample) => step.seconds / unit.seconds,
    y: "hypervolume",
    curve: "step-after",
  } as const;
  const options = (width: number): PlotOptions => ({
    ...{ marginLeft: 44, marginRight: 12, marginTop: 10, marginBottom: 36 },
    x: {
      label: `running time (${unit.name})`,
      labelAnchor: "center",
      labelArrow: false,
      zero: true,
      ticks: width / 80,
      tickSize: 3,
    },
    y: { label: null, zero: true, nice: true, ticks: 4, tickSize: 0, tickFormat: finePercent },
    marks: [
      gridY({ ...GRID, ticks: 4 }),
      views.length === 1
        ? areaY(views[0].history, { ...steps, y1: 0, y2: "hypervolume", fill: studyColour(0), fillOpacity: 0.1 })
        : [],
      views.map(({ history }, index) => line(history, { ...steps, stroke: studyColour(index), strokeWidth: 2 })),
    ],
  });
  return <Chart label="Hypervolume over time" height={190} options={options} />;
}
