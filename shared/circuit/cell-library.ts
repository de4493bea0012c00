import type { TruthTable } from "./truth-table.ts";

export interface CellPin {
  readonly name: string;
  /** One figure for the delay from this pin to the output, at a typical load: what mapping and search steer by. */
  readonly delay: number;
  readonly capacitance: number;
}

/** A combinational cell with one output and at most six inputs. */
export interface Cell {
  readonly name: string;
  readonly area: number;
  readonly inputs: readonly CellPin[];
  readonly output: string;
  readonly table: TruthTable;
  readonly leakage: number;
}

export interface CellLibrary {
  readonly name: string;
  readonly format: "genlib" | "liberty";
  readonly cells: readonly Cell[];
}

/** What a circuit is mapped to. */
export type Target =
  { readonly kind: "lut"; readonly size: number } | { readonly kind: "cells"; readonly library: CellLibrary };
