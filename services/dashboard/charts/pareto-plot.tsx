import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { clamp } from "../../../shared/base/numbers.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import type { Mark } from "../study/point-sets.ts";
import { type Scene, valueIn } from "../study/scene.ts";
import { objectiveLabel } from "../text.ts";
import { useWidth } from "./chart.tsx";
import type { Placed } from "./faint-marks.ts";
import { type Drawing, drawPareto, type Framing } from "./pareto-figure.ts";

interface Props {
  readonly scene: Scene;
  readonly framing: Framing;
  readonly chosen?: Mark;
  onChoose(mark: Mark): void;
  onZoom(zoom: Framing["zoom"]): void;
}

type Spot = Omit<Placed, "mark">;

/** How near the pointer must be to a mark of each layer, in pixels. */
const REACH = [12, 8];
const LEAST_DRAG = 10;

const pixels = (box: Readonly<Record<string, number>>) =>
  Object.fromEntries(Object.entries(box).map(([side, length]) => [side, `${length}px`]));

function nearest(drawing: Drawing | undefined, { left, top }: Spot): Placed | undefined {
  for (const [depth, layer] of drawing?.layers.entries() ?? []) {
    let found: Placed | undefined;
    let reach = REACH[depth] ** 2;
    for (const placed of layer) {
      const distance = (placed.left - left) ** 2 + (placed.top - top) ** 2;
      if (distance < reach) [found, reach] = [placed, distance];
    }
    if (found) return found;
  }
  return undefined;
}

function boxOf(from: Spot, to: Spot) {
  const [left, top] = [Math.min(from.left, to.left), Math.min(from.top, to.top)];
  const box = { left, top, width: Math.abs(to.left - from.left), height: Math.abs(to.top - from.top) };
  return Math.min(box.width, box.height) >= LEAST_DRAG ? box : undefined;
}

export function ParetoPlot({ scene, framing, chosen, onChoose, onZoom }: Props) {
  const [frame, holder, canvas] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLDivElement>(null),
    useRef<HTMLCanvasElement>(null),
  ];
  const width = useWidth(frame);
  const height = Math.round(clamp(0.52 * width, 300, 480));
  const [drawing, setDrawing] = useState<Drawing>();
  const [pointer, setPointer] = useState<Spot>();
  const [pressed, setPressed] = useState<Spot>();
  useLayoutEffect(() => {
    if (width === 0 || !holder.current || !canvas.current) return;
    setDrawing(drawPareto(holder.current, canvas.current, scene, framing, [width, height]));
  }, [scene, framing, width, height, holder, canvas]);

  const spotOf = ({ clientX, clientY }: PointerEvent): Spot => {
    const { left = 0, top = 0 } = frame.current?.getBoundingClientRect() ?? {};
    return { left: clientX - left, top: clientY - top };
  };
  const press = (event: PointerEvent) => {
    if (event.button !== 0) return;
    frame.current?.setPointerCapture(event.pointerId);
    setPressed(spotOf(event));
  };
  const release = (event: PointerEvent) => {
    if (event.button !== 0) return;
    setPressed(undefined);
    const box = pressed && boxOf(pressed, spotOf(event));
    if (box && drawing) {
      const [low, high] = [
        drawing.valuesAt(box.left, box.top + box.height),
        drawing.valuesAt(box.left + box.width, box.top),
      ];
      return onZoom([
        [low[0], high[0]],
        [low[1], high[1]],
      ]);
    }
    const mark = nearest(drawing, spotOf(event))?.mark;
    if (mark?.id) onChoose(mark);
  };
  const leave = () => {
    setPointer(undefined);
    setPressed(undefined);
  };

  const box = pressed && pointer && boxOf(pressed, pointer);
  const hovered = pointer && !box ? nearest(drawing, pointer) : undefined;
  const isChosen = ({ mark }: Placed) => mark.id === chosen?.id && mark.study === chosen.study;
  const ringed = chosen && (drawing?.layers[0].find(isChosen) ?? drawing?.layers[1].find(isChosen));
  return (
    <div
      ref={frame}
      class="pareto"
      role="img"
      aria-label={`${scene.y} against ${scene.x}; the table below lists the same points`}
      style={{ height: `${height}px`, cursor: hovered?.mark.id ? "pointer" : "crosshair" }}
      onPointerDown={press}
      onPointerUp={release}
      onPointerMove={(event) => setPointer(spotOf(event))}
      onPointerLeave={leave}
      onPointerCancel={leave}
      onDblClick={() => onZoom(undefined)}
    >
      <canvas ref={canvas} />
      <div ref={holder} class="chart" />
      {ringed && <i class="ring" style={pixels({ left: ringed.left, top: ringed.top })} />}
      {box && <i class="brush" style={pixels(box)} />}
      {hovered && <Tip scene={scene} placed={hovered} isLeftward={hovered.left > width / 2} />}
    </div>
  );
}

function Tip({
  scene,
  placed: { mark, left, top },
  isLeftward,
}: {
  scene: Scene;
  placed: Placed;
  isLeftward: boolean;
}) {
  const { spec } = scene.sets[0];
  return (
    <>
      <i class="ring faint" style={pixels({ left, top })} />
      <div class={isLeftward ? "tip leftward" : "tip"} style={pixels({ left, top })}>
        <b>{"file" in mark ? String(mark.file) : mark.id}</b>{" "}
        <span class="muted">{mark.id ? scene.groupOf(mark) : "outside the limits"}</span>
        {[scene.x, scene.y].map((objective) => (
          <div key={objective}>
            {objectiveLabel(spec, objective)} {figure(valueIn(mark, objective))}
          </div>
        ))}
        {mark.operating && (
          <div>
            at {mark.operating.vcore} V, {mark.operating.ambientC} °C
          </div>
        )}
      </div>
    </>
  );
}
