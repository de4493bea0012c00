import type { Point } from "../../methods/method.ts";

/** File names are relative to the folder, and never come from a user's text. */
export interface ExportedPoint extends Point {
  readonly blif: string;
  readonly verilog: string;
  /** Only a point of the two-level method has one. */
  readonly pla?: string;
}
