import type { TruthTable } from "../../../circuit/truth-table.ts";
import type { GateProgram } from "../../../simulation/gate-program.ts";

/** A kind of gate: a library cell, or a LUT with one table. */
export interface GateType {
  readonly table: TruthTable;
  readonly cell?: string;
  /** In units of a LUT, or of half the smallest two-input cell, so that one temperature suits every target. */
  readonly cost: number;
  /** The part of the cost that counts in a result, and does not merely guide the search. */
  readonly objective: number;
  /** When power is minimised, a gate costs this, plus each pin's toggle rate times its figure. */
  readonly idleCost: number;
  readonly toggleCosts: readonly number[];
  /** For pins that the circuit's inputs drive. */
  readonly inputToggleCosts: readonly number[];
  readonly outputToggleCost: number;
  /** From each pin to the output. */
  readonly delays: readonly number[];
  readonly program: GateProgram;
  /** An output of a two-output cell bears all its cost while it is alone, and a share as this type beside its sibling. */
  readonly paired?: GateType;
  /** On that type: the way back, and the share by which its cost then grows once it is made of the cheapest cells. */
  readonly unpaired?: { readonly type: () => GateType; readonly growth: number };
}

/** A gate over a replacement's leaves. A pin is a leaf's index, or a gate over leaves only. */
export interface Structure {
  readonly type: GateType;
  readonly pins: readonly (number | Structure)[];
}

/** A function of its leaves, and the cheapest ways to build it. */
export interface Match {
  readonly table: number;
  readonly cost: number;
  readonly structures: readonly Structure[];
}
