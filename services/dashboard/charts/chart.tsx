import { type PlotOptions, plot } from "@observablehq/plot";
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

export const CHART_STYLE = { fontFamily: "inherit", fontSize: "11.5px", background: "none", overflow: "visible" };
export const GRID = { stroke: "var(--muted)", strokeOpacity: 0.15 };

export function useWidth(element: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(Math.floor(contentRect.width)));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return width;
}

interface Props {
  readonly label: string;
  readonly height: number;
  options(width: number): PlotOptions;
}

/** A small figure that fills its container's width. */
export function Chart({ label, height, options }: Props) {
  const holder = useRef<HTMLDivElement>(null);
  const width = useWidth(holder);
  useLayoutEffect(() => {
    if (width > 0) holder.current?.replaceChildren(plot({ width, height, style: CHART_STYLE, ...options(width) }));
  }, [width, height, options]);
  return <div ref={holder} class="chart" role="img" aria-label={label} style={{ minHeight: `${height}px` }} />;
}
