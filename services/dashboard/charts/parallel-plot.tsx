// Parallel coordinates: an axis for each metric and cost, and a line for each point.
import { useMemo, useRef } from "preact/hooks";
import { clamp } from "../../../shared/base/numbers.ts";
import { isPointMetric } from "../../../shared/error/metrics.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import { Card } from "../components/basics.tsx";
import { adjust } from "../route.ts";
import { markColour } from "../study/colours.ts";
import { figureIn, isSameMark, type Mark } from "../study/point-sets.ts";
import type { Listing } from "../study/points-table.tsx";
import { limitParameterOf, type Scene } from "../study/scene.ts";
import { count, objectiveLabel } from "../text.ts";
import { useWidth } from "./chart.tsx";

const FRAME = { height: 280, top: 40, bottom: 24, side: 34, leastGap: 62 };
const SPAN = FRAME.height - FRAME.top - FRAME.bottom;
const MOST_LINES = { front: 150, dominated: 400 };

interface Axis {
  readonly objective: string;
  readonly least: number;
  readonly most: number;
  /** Before its name, where a figure on it has no guarantee. */
  readonly sign: string;
}

/** Over all points, so that a limit moves no line. */
function axesOf({ sets, objectives, fronts }: Scene): Axis[] {
  const isCost = (objective: string) => objective !== "error" && !isPointMetric(objective);
  const ordered = [...objectives.filter((objective) => !isCost(objective)), ...objectives.filter(isCost)];
  const front = fronts.flat();
  return ordered.flatMap((objective) => {
    let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const { marks } of sets) {
      for (const { values } of marks) {
        const value = values[objective];
        if (value !== undefined) [least, most] = [Math.min(least, value), Math.max(most, value)];
      }
    }
    if (!(least < most) || !front.some(({ values }) => objective in values)) return [];
    const figures = isPointMetric(objective) ? front.flatMap((mark) => figureIn(mark, objective) ?? []) : [];
    const isEstimate =
      figures.some(({ guarantee }) => guarantee === "none") ||
      (objective === "error" && front.some((mark) => mark.hasNoGuarantee));
    const sign = figures.some(({ kind }) => kind === "lower-bound") ? "≥ " : isEstimate ? "≈ " : "";
    return { objective, least, most, sign };
  });
}

/** At most `most`, evenly spread, with the first and the last. */
const spread = (marks: readonly Mark[], most: number) =>
  marks.length <= most
    ? marks
    : Array.from({ length: most }, (_, at) => marks[Math.round((at * (marks.length - 1)) / (most - 1))]);

const heightOf = ({ least, most }: Axis, value: number) =>
  FRAME.top + SPAN * (1 - clamp((value - least) / (most - least), 0, 1));

function AxisMark({ axis, left, scene }: { axis: Axis; left: number; scene: Scene }) {
  const { objective, least, most, sign } = axis;
  const parameter = limitParameterOf(objective);
  const ceiling = parameter && scene.ceilings[parameter];
  const limitAt = ({ clientY, currentTarget }: MouseEvent) => {
    const share = 1 - (clientY - (currentTarget as Element).getBoundingClientRect().top) / SPAN;
    const limit = share > 1 - 6 / SPAN ? undefined : String(Number((least + share * (most - least)).toPrecision(3)));
    if (parameter) adjust({ [parameter]: limit });
  };
  return (
    <g transform={`translate(${left})`} data-objective={objective}>
      <text y={12} class="title">
        {sign + objectiveLabel(scene.sets[0].spec, objective)}
      </text>
      <text y={FRAME.top - 8}>{figure(most)}</text>
      <text y={FRAME.height - 6}>{figure(least)}</text>
      <line y1={FRAME.top} y2={FRAME.top + SPAN} />
      {typeof ceiling === "number" && (
        <rect class="excluded" x={-5} width={10} y={FRAME.top} height={heightOf(axis, ceiling) - FRAME.top} />
      )}
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the fields under the plot set the same limits */}
      {parameter && <rect class="handle" x={-8} width={16} y={FRAME.top} height={SPAN} onClick={limitAt} />}
    </g>
  );
}

export function ParallelPlot({ scene, chosen, onChoose }: Listing) {
  const holder = useRef<HTMLDivElement>(null);
  const axes = useMemo(() => axesOf(scene), [scene]);
  const width = Math.max(useWidth(holder), 2 * FRAME.side + FRAME.leastGap * (axes.length - 1));
  const leftOf = (at: number) => FRAME.side + (at * (width - 2 * FRAME.side)) / Math.max(1, axes.length - 1);
  /** It has a gap where the point has no figure. */
  const pathOf = ({ values }: Mark) =>
    axes
      .map((axis, at) => {
        const value = values[axis.objective];
        const isJoined = at > 0 && values[axes[at - 1].objective] !== undefined;
        return value === undefined
          ? ""
          : `${isJoined ? "L" : "M"}${leftOf(at).toFixed(1)} ${heightOf(axis, value).toFixed(1)}`;
      })
      .join("");
  const front = scene.fronts.flat();
  const isThinned = front.length > MOST_LINES.front || scene.dominated.length > MOST_LINES.dominated;
  const note = [
    "Lower is better. Click a line for its point, an axis to set a limit there, and its top to lift the limit.",
    axes.some(({ sign }) => sign) && "≈ marks estimates with no guarantee, and ≥ the largest error seen.",
    isThinned && `Only a sample of the ${count(front.length + scene.dominated.length)} points is drawn.`,
  ];
  return (
    <Card title="Metrics and costs" note={note.filter(Boolean).join(" ")}>
      <div ref={holder} class="scroll">
        {axes.length > 1 && (
          <svg class="parallel" width={width} height={FRAME.height} role="img" aria-label="Parallel coordinates">
            <path class="dominated" d={spread(scene.dominated, MOST_LINES.dominated).map(pathOf).join("")} />
            {spread(front, MOST_LINES.front).map((mark) => (
              // biome-ignore lint/a11y/noStaticElementInteractions: the table chooses the same points
              <g key={`${mark.study} ${mark.id}`} class="point" onClick={() => onChoose(mark)}>
                <title>{mark.id}</title>
                <path class="reach" d={pathOf(mark)} />
                <path d={pathOf(mark)} stroke={markColour(scene, mark)} />
              </g>
            ))}
            {chosen && [...front, ...scene.dominated].some((mark) => isSameMark(mark, chosen)) && (
              <path class="chosen" d={pathOf(chosen)} />
            )}
            {axes.map((axis, at) => (
              <AxisMark key={axis.objective} axis={axis} left={leftOf(at)} scene={scene} />
            ))}
          </svg>
        )}
      </div>
    </Card>
  );
}
