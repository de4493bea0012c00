import type { Point } from "../method.ts";

/** What `anneal` notes on its points. */
export type Note = {
  /** The branch of a region job. */
  readonly branch?: string;
  /** Every step from the baseline was proved to keep all outputs. */
  readonly isExact?: boolean;
};

export const noteOf = ({ method, note }: Point): Note =>
  method === "anneal" && typeof note === "object" ? ((note ?? {}) as Note) : {};

/** A certificate of no error says less: it may be for some words, or for some inputs. */
export const isProvedExact = (point: Point) => point.method === "baseline" || noteOf(point).isExact === true;
