import { sumOf } from "../../../base/numbers.ts";
import type { Cell, CellLibrary, Target } from "../../../circuit/cell-library.ts";
import type { Gate } from "../../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../../circuit/truth-table.ts";
import { type Recipe, recipeFor } from "../../../simulation/gate-program.ts";
import { cellPower } from "./cell-power.ts";
import { enumerateOptions, MAX_OPTION_INPUTS } from "./supergates.ts";

/** A kind of gate: a library cell, or a LUT with one table. */
export interface Shape {
  readonly table: TruthTable;
  readonly cell?: string;
  /** In units of a LUT, or of half the smallest two-input cell, so that one temperature suits every target. */
  readonly cost: number;
  /** The part of the cost that counts in a result, and does not merely guide the search. */
  readonly objective: number;
  /** When power is minimised, a gate costs this, plus each fanin's toggle rate times its pin's figure. */
  readonly idleCost: number;
  readonly toggleCosts: readonly number[];
  /** From each pin to the output. */
  readonly delays: readonly number[];
  readonly recipe: Recipe;
}

/** A gate over a replacement's leaves. A pin is a leaf's index, or a gate over leaves only. */
export interface Structure {
  readonly shape: Shape;
  readonly pins: readonly (number | Structure)[];
}

/** A function of its leaves, and the cheapest ways to build it. */
export interface Option {
  readonly table: number;
  readonly cost: number;
  readonly structures: readonly Structure[];
}

/** What replacements can be built from. */
export interface Palette {
  readonly ofLuts: boolean;
  /** Whether costs are powers. Those of shapes and options then assume quiet fanins, so that few finds are missed. */
  readonly ofPower: boolean;
  readonly maxLeaves: number;
  /** For each count of leaves, cheapest first. A LUT of several leaves has one, whose table is fitted later. */
  readonly options: readonly (readonly Option[])[];
  shapeOf(gate: Gate): Shape;
}

/** Each LUT input costs a little, because narrow LUTs merge more easily. */
export const LUT_INPUT_COST = 0.02;
/** Keeps gates that never toggle from piling up when power is minimised. */
const AREA_SHARE_OF_POWER = 0.1;
const TOGGLE_RATES = { quiet: 0.25, usual: 0.4 };
const LUT_TOGGLE_COST = 0.6;

function freeShape(table: TruthTable, size: number): Shape {
  const zeros = Array(size).fill(0);
  const recipe = recipeFor(table, size);
  return { table, cost: 0, objective: 0, idleCost: 0, toggleCosts: zeros, delays: zeros, recipe };
}

export const WIRE = freeShape(TABLES.buffer, 1);
export const FLIP = freeShape(TABLES.not, 1);
const CONSTANTS = [freeShape(TABLES.zero, 0), freeShape(TABLES.one, 0)];
const forEachLutSize = (value: number) => Array.from({ length: 7 }, (_, size): number[] => Array(size).fill(value));
const LUT_DELAYS = forEachLutSize(1);
const LUT_TOGGLE_COSTS = forEachLutSize(LUT_TOGGLE_COST);

function lutShape(table: TruthTable, size: number, ofPower: boolean): Shape {
  const objective = size > 1 ? 1 : 0;
  const idleCost = AREA_SHARE_OF_POWER * objective;
  return {
    table,
    cost: ofPower ? idleCost + TOGGLE_RATES.quiet * LUT_TOGGLE_COST * size : objective + LUT_INPUT_COST * size,
    objective,
    idleCost,
    toggleCosts: LUT_TOGGLE_COSTS[size],
    delays: LUT_DELAYS[size],
    recipe: recipeFor(table, size),
  };
}

export function overLeaves(shape: Shape): Structure {
  return { shape, pins: shape.delays.map((_, leaf) => leaf) };
}

function optionOf(shape: Shape): Option {
  return { table: Number(BigInt.asUintN(16, shape.table)), cost: shape.cost, structures: [overLeaves(shape)] };
}

function lutPalette(size: number, ofPower: boolean): Palette {
  const wide = Array.from({ length: size - 1 }, (_, index) => [optionOf(lutShape(0n, index + 2, ofPower))]);
  return {
    ofLuts: true,
    ofPower,
    maxLeaves: size,
    options: [CONSTANTS.map(optionOf), [WIRE, lutShape(TABLES.not, 1, ofPower)].map(optionOf), ...wide],
    shapeOf: (gate) => lutShape(gate.table, gate.fanins.length, ofPower),
  };
}

function cellShapes(library: CellLibrary, ofPower: boolean): Shape[] {
  const cells = library.cells.filter((cell) => cell.inputs.length > 0);
  const unitOf = (measure: (cell: Cell) => number) => {
    const figures = cells.filter((cell) => cell.inputs.length >= 2).map(measure);
    return Math.min(...figures.filter((figure) => figure > 0)) / 2;
  };
  const areaUnit = unitOf((cell) => cell.area);
  const powerUnit = unitOf((cell) => {
    const { idle, perToggle } = cellPower(cell, library);
    return idle + TOGGLE_RATES.usual * sumOf(perToggle);
  });
  return cells.map((cell) => {
    const { idle, perToggle } = cellPower(cell, library);
    const objective = cell.area / areaUnit;
    const idleCost = idle / powerUnit + AREA_SHARE_OF_POWER * objective;
    const toggleCosts = perToggle.map((power) => power / powerUnit);
    return {
      table: cell.table,
      cell: cell.name,
      cost: ofPower ? idleCost + TOGGLE_RATES.quiet * sumOf(toggleCosts) : objective,
      objective,
      idleCost,
      toggleCosts,
      delays: cell.inputs.map((pin) => pin.delay),
      recipe: recipeFor(cell.table, cell.inputs.length),
    };
  });
}

function cellPalette(library: CellLibrary, ofPower: boolean): Palette {
  const shapes = cellShapes(library, ofPower);
  const byName = new Map(shapes.map((shape) => [shape.cell, shape]));
  const [, single, ...wide] = enumerateOptions(shapes);
  return {
    ofLuts: false,
    ofPower,
    maxLeaves: MAX_OPTION_INPUTS,
    options: [CONSTANTS.map(optionOf), [optionOf(WIRE), ...single], ...wide],
    shapeOf(gate) {
      const shape = gate.fanins.length === 0 ? CONSTANTS[Number(gate.table)] : byName.get(gate.cell ?? "");
      if (!shape) throw new Error("annealing needs a netlist that is mapped to its target");
      return shape;
    },
  };
}

const cellPalettes = { ofArea: new WeakMap<CellLibrary, Palette>(), ofPower: new WeakMap<CellLibrary, Palette>() };

export function paletteFor(target: Target, ofPower = false): Palette {
  if (target.kind === "lut") return lutPalette(target.size, ofPower);
  const known = ofPower ? cellPalettes.ofPower : cellPalettes.ofArea;
  const palette = known.get(target.library) ?? cellPalette(target.library, ofPower);
  known.set(target.library, palette);
  return palette;
}
