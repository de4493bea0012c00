import type { Network } from "./network.ts";
import type { TruthTable } from "./truth-table.ts";

/** Values over a grid of input slews and output loads, the load running fastest. An axis may have one point. */
export interface LookupTable {
  readonly slews: readonly number[];
  readonly loads: readonly number[];
  readonly values: readonly number[];
}

/** Something for a rising and for a falling signal. */
export type RiseFall<Value> = readonly [rise: Value, fall: Value];

/** How an edge at a pin reaches the output. The tables are by the output's edge. */
export interface TimingArc {
  readonly inverting: boolean;
  readonly delay: RiseFall<LookupTable>;
  readonly slew?: RiseFall<LookupTable>;
}

export interface CellPin {
  readonly name: string;
  /** The fixed delay from this pin to the output at a typical load, which mapping and search optimise. */
  readonly delay: number;
  readonly capacitance: number;
  /** Where it differs from `capacitance`. */
  readonly edgeCapacitance?: RiseFall<number>;
  /** Without them, every edge takes `delay`. */
  readonly arcs?: readonly TimingArc[];
  /** Spent inside the cell when this pin toggles the output. */
  readonly outputEnergy?: LookupTable;
  /** Spent inside the cell at each toggle of this pin, whatever the output does. */
  readonly inputEnergy?: LookupTable;
}

/** A combinational cell of at most six inputs, as one output sees it. Area, leakage and pins are the whole cell's. */
export interface Cell {
  readonly name: string;
  readonly area: number;
  readonly inputs: readonly CellPin[];
  readonly output: string;
  readonly table: TruthTable;
  readonly leakage: number;
  /** By minterm of the inputs, where it depends on them. */
  readonly stateLeakage?: readonly number[];
  /** Paths that come through another output of the cell, as where an adder makes its sum from its carry. */
  readonly viaOutputs?: readonly { readonly output: string; readonly arcs: readonly TimingArc[] }[];
}

/**
 * A cell such as a full adder. In a network each output that is used is a gate, which its table tells from the others.
 * Such gates with equal fanins are siblings: one instance.
 */
export interface MultiOutputCell {
  readonly name: string;
  readonly outputs: readonly Cell[];
}

/** The pins and logic of a cell that is not in `cells`: it has several outputs, many inputs, state, or `dont_use`. */
export interface OtherCell {
  readonly name: string;
  readonly area: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** Holds state: a flip-flop, a latch, a clock gate or a memory. */
  readonly sequential: boolean;
  /** The outputs as functions of the inputs. Absent for sequential and three-state cells. */
  readonly logic?: Network;
  /** Present on a flip-flop whose clock, clear and preset are plain pins. */
  readonly flipFlop?: CellFlipFlop;
  /** Marks a flip-flop that exports must not use. */
  readonly dontUse?: boolean;
}

export interface CellFlipFlop {
  /** From the cell's inputs and then its state, to the cell's outputs and then its next state. */
  readonly logic: Network;
  readonly clock: { readonly pin: string; readonly edge: "rising" | "falling" };
  /** Asynchronous: while the pin is at `level`, the state is `value`. */
  readonly resets: readonly { readonly pin: string; readonly level: boolean; readonly value: boolean }[];
  /** Absent from the libraries of stores that were written without it. */
  readonly power?: { readonly leakage: number; readonly pins: readonly FlipFlopPin[] };
}

export interface FlipFlopPin {
  readonly name: string;
  readonly capacitance: number;
  /** Spent inside the cell at each toggle of this input or output. */
  readonly energy?: LookupTable;
}

/**
 * Liberty figures are converted to ns, pF, pJ and µW. A constant needs no cell: where `cells` has none (as with
 * every Liberty file, whose tie cells ABC cannot read), a mapped netlist holds a constant gate without `cell`.
 */
export interface CellLibrary {
  readonly name: string;
  readonly format: "genlib" | "liberty";
  readonly cells: readonly Cell[];
  readonly multiOutputCells?: readonly MultiOutputCell[];
  readonly otherCells?: readonly OtherCell[];
  /** A wire's capacitance before layout, with the number of pins that it drives in the place of the load. */
  readonly wireLoad?: LookupTable;
  /** The corner that a Liberty file describes. */
  readonly nominal?: { readonly volts: number; readonly celsius: number };
}

/** What a circuit is mapped to. */
export type Target =
  { readonly kind: "lut"; readonly size: number } | { readonly kind: "cells"; readonly library: CellLibrary };

export const libraryOf = (target?: Target) => (target?.kind === "cells" ? target.library : undefined);
