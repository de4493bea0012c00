import { barY, gridY, type PlotOptions, ruleY } from "@observablehq/plot";
import type { HistogramBin } from "../../../shared/error/measurement.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import type { Inspection } from "../../../shared/study/view/view-data.ts";
import { finePercent } from "../text.ts";
import { Chart, GRID } from "./chart.tsx";

interface Bar {
  readonly label: string;
  readonly share: number;
  readonly title: string;
}

const HEIGHT = 130;
const CHARACTER_WIDTH = 7;
const LONGEST_LABEL = 10;

function sharesOptions(bars: readonly Bar[], width: number): PlotOptions {
  const labels = bars.map(({ label }) => (label.length > LONGEST_LABEL ? `…${label.slice(1 - LONGEST_LABEL)}` : label));
  const room = CHARACTER_WIDTH * labels.reduce((widest, label) => Math.max(widest, label.length + 2), 0);
  const stride = Math.ceil((bars.length * room) / (width - 50));
  const positions = [...bars.keys()];
  return {
    ...{ marginLeft: 48, marginRight: 4, marginTop: 8, marginBottom: 22 },
    x: {
      ...{ type: "band", domain: positions, label: null, tickSize: 3, round: false },
      padding: bars.length > 100 ? 0 : bars.length < 6 ? 0.5 : 0.15,
      ticks: positions.filter((position) => position % stride === 0),
      tickFormat: (position: number) => labels[position],
    },
    y: { label: null, ticks: 3, tickSize: 0, tickFormat: finePercent },
    marks: [
      gridY({ ...GRID, ticks: 3 }),
      barY(bars, { x: (_, position) => position, y: "share", title: "title", fill: "var(--accent)" }),
      ruleY([0], { stroke: "var(--muted)" }),
    ],
  };
}

/** Without the bin of no error, which would dwarf the others. */
export function Histogram({ bins }: { bins: readonly HistogramBin[] }) {
  const bars = bins
    .filter(({ from }) => from !== 0)
    .map(({ from, to, share }) => {
      const nearest = from > 0 ? from : -to;
      const size = nearest < 10_000 ? String(nearest) : `2^${Math.round(Math.log2(nearest))}`;
      const errors = from === to ? figure(from) : `${figure(from)} to ${figure(to)}`;
      return {
        label: `${from > 0 ? "+" : "−"}${size}`,
        share,
        title: `error of ${errors}: ${finePercent(share)} of inputs`,
      };
    });
  return <Chart label="Error histogram" height={HEIGHT} options={(width) => sharesOptions(bars, width)} />;
}

export function OutputErrors({ outputs }: Pick<Inspection, "outputs">) {
  const bars = outputs.map(({ name, er }) => ({
    label: name,
    share: er,
    title: `${name} is wrong on ${finePercent(er)} of inputs`,
  }));
  return (
    <Chart label="Error rate of each output bit" height={HEIGHT} options={(width) => sharesOptions(bars, width)} />
  );
}
