import type { CellLibrary, Target } from "../../circuit/cell-library.ts";
import type { Gate } from "../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { type Recipe, recipeFor } from "../../simulation/recipe.ts";
import { enumerateOptions, MAX_OPTION_INPUTS } from "./cell-options.ts";

/** A kind of gate: a library cell, or a LUT with one table. */
export interface Shape {
  readonly table: TruthTable;
  readonly cell?: string;
  /** In units of a LUT, or of half the smallest two-input cell, so that one temperature suits every target. */
  readonly cost: number;
  /** What counts in a result: the cost without the part that only guides the search. */
  readonly objective: number;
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
  readonly maxLeaves: number;
  /** For each count of leaves, cheapest first. A LUT of several leaves has one, whose table is fitted later. */
  readonly options: readonly (readonly Option[])[];
  shapeOf(gate: Gate): Shape;
}

/** Each LUT input costs a little, because narrow LUTs merge more easily. */
export const LUT_INPUT_COST = Number(process.env.LIC ?? 0.1);

function freeShape(table: TruthTable, size: number): Shape {
  return { table, cost: 0, objective: 0, delays: Array(size).fill(0), recipe: recipeFor(table, size) };
}

export const WIRE = freeShape(TABLES.buffer, 1);
export const FLIP = freeShape(TABLES.not, 1);
const CONSTANTS = [freeShape(TABLES.zero, 0), freeShape(TABLES.one, 0)];
const LUT_DELAYS = Array.from({ length: 7 }, (_, size): number[] => Array(size).fill(1));

export function lutShape(table: TruthTable, size: number): Shape {
  const objective = size > 1 ? 1 : 0;
  return {
    table,
    objective,
    cost: objective + LUT_INPUT_COST * size,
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

function lutPalette(size: number): Palette {
  const wide = Array.from({ length: size - 1 }, (_, index) => [optionOf(lutShape(0n, index + 2))]);
  return {
    ofLuts: true,
    maxLeaves: size,
    options: [CONSTANTS.map(optionOf), [WIRE, lutShape(TABLES.not, 1)].map(optionOf), ...wide],
    shapeOf: (gate) => lutShape(gate.table, gate.fanins.length),
  };
}

function cellPalette({ cells }: CellLibrary): Palette {
  const unit =
    Math.min(...cells.filter((cell) => cell.inputs.length >= 2 && cell.area > 0).map((cell) => cell.area)) / 2;
  const shapes = cells
    .filter((cell) => cell.inputs.length > 0)
    .map(({ name, table, area, inputs }) => ({
      table,
      cell: name,
      cost: area / unit,
      objective: area / unit,
      delays: inputs.map((pin) => pin.delay),
      recipe: recipeFor(table, inputs.length),
    }));
  const byName = new Map(shapes.map((shape) => [shape.cell, shape]));
  const [, single, ...wide] = enumerateOptions(shapes);
  return {
    ofLuts: false,
    maxLeaves: MAX_OPTION_INPUTS,
    options: [CONSTANTS.map(optionOf), [optionOf(WIRE), ...single], ...wide],
    shapeOf(gate) {
      const shape = gate.fanins.length === 0 ? CONSTANTS[Number(gate.table)] : byName.get(gate.cell ?? "");
      if (!shape) throw new Error("annealing needs a netlist that is mapped to its target");
      return shape;
    },
  };
}

const cellPalettes = new WeakMap<CellLibrary, Palette>();

export function paletteFor(target: Target): Palette {
  if (target.kind === "lut") return lutPalette(target.size);
  const palette = cellPalettes.get(target.library) ?? cellPalette(target.library);
  cellPalettes.set(target.library, palette);
  return palette;
}
