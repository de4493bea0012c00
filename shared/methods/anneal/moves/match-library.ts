import { sumOf } from "../../../base/numbers.ts";
import type { Cell, CellLibrary, Target } from "../../../circuit/cell-library.ts";
import type { Gate } from "../../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../../circuit/truth-table.ts";
import { programFor } from "../../../simulation/gate-program.ts";
import { TUNING } from "../tuning.ts";
import { cellPower } from "./cell-power.ts";
import type { GateType, Match, Structure } from "./gate-types.ts";
import { enumerateSupergates, MAX_SUPERGATE_INPUTS } from "./supergates.ts";

/** The functions that a resubstitution can be matched to, with their cheapest implementations on the target. */
export interface MatchLibrary {
  readonly ofLuts: boolean;
  /**
   * Whether costs are powers. Gate types and matches then assume low toggle rates, so that few candidates are missed.
   */
  readonly ofPower: boolean;
  readonly maxLeaves: number;
  /** For each count of leaves, cheapest first. A LUT of several leaves has one, whose table is fitted later. */
  readonly matches: readonly (readonly Match[])[];
  typeOf(gate: Gate): GateType;
}

function freeGateType(table: TruthTable, size: number): GateType {
  const zeros = Array(size).fill(0);
  const program = programFor(table, size);
  return { table, cost: 0, objective: 0, idleCost: 0, toggleCosts: zeros, delays: zeros, program };
}

export const WIRE = freeGateType(TABLES.buffer, 1);
export const FLIP = freeGateType(TABLES.not, 1);
const CONSTANTS = [freeGateType(TABLES.zero, 0), freeGateType(TABLES.one, 0)];
const forEachLutSize = (value: number) => Array.from({ length: 7 }, (_, size): number[] => Array(size).fill(value));
const LUT_DELAYS = forEachLutSize(1);
const LUT_TOGGLE_COSTS = forEachLutSize(TUNING.costs.lutToggleCost);

function lutGateType(table: TruthTable, size: number, ofPower: boolean): GateType {
  const objective = size > 1 ? 1 : 0;
  const idleCost = TUNING.costs.areaShareOfPower * objective;
  return {
    table,
    cost: ofPower
      ? idleCost + TUNING.costs.toggleRates.quiet * TUNING.costs.lutToggleCost * size
      : objective + TUNING.costs.lutInputCost * size,
    objective,
    idleCost,
    toggleCosts: LUT_TOGGLE_COSTS[size],
    delays: LUT_DELAYS[size],
    program: programFor(table, size),
  };
}

export function overLeaves(type: GateType): Structure {
  return { type, pins: type.delays.map((_, leaf) => leaf) };
}

function matchOf(type: GateType): Match {
  return { table: Number(BigInt.asUintN(16, type.table)), cost: type.cost, structures: [overLeaves(type)] };
}

function lutMatchLibrary(size: number, ofPower: boolean): MatchLibrary {
  const wide = Array.from({ length: size - 1 }, (_, index) => [matchOf(lutGateType(0n, index + 2, ofPower))]);
  return {
    ofLuts: true,
    ofPower,
    maxLeaves: size,
    matches: [CONSTANTS.map(matchOf), [WIRE, lutGateType(TABLES.not, 1, ofPower)].map(matchOf), ...wide],
    typeOf: (gate) => lutGateType(gate.table, gate.fanins.length, ofPower),
  };
}

function cellGateTypes(library: CellLibrary, ofPower: boolean): GateType[] {
  const cells = library.cells.filter((cell) => cell.inputs.length > 0);
  const unitOf = (term: (cell: Cell) => number) => {
    const figures = cells.filter((cell) => cell.inputs.length >= 2).map(term);
    return Math.min(...figures.filter((figure) => figure > 0)) / 2;
  };
  const areaUnit = unitOf((cell) => cell.area);
  const powerUnit = unitOf((cell) => {
    const { idle, perToggle } = cellPower(cell, library);
    return idle + TUNING.costs.toggleRates.usual * sumOf(perToggle);
  });
  return cells.map((cell) => {
    const { idle, perToggle } = cellPower(cell, library);
    const objective = cell.area / areaUnit;
    const idleCost = idle / powerUnit + TUNING.costs.areaShareOfPower * objective;
    const toggleCosts = perToggle.map((power) => power / powerUnit);
    return {
      table: cell.table,
      cell: cell.name,
      cost: ofPower ? idleCost + TUNING.costs.toggleRates.quiet * sumOf(toggleCosts) : objective,
      objective,
      idleCost,
      toggleCosts,
      delays: cell.inputs.map((pin) => pin.delay),
      program: programFor(cell.table, cell.inputs.length),
    };
  });
}

function cellMatchLibrary(library: CellLibrary, ofPower: boolean): MatchLibrary {
  const types = cellGateTypes(library, ofPower);
  const byName = new Map(types.map((type) => [type.cell, type]));
  const [, single, ...wide] = enumerateSupergates(types);
  return {
    ofLuts: false,
    ofPower,
    maxLeaves: MAX_SUPERGATE_INPUTS,
    matches: [CONSTANTS.map(matchOf), [matchOf(WIRE), ...single], ...wide],
    typeOf(gate) {
      const type = gate.fanins.length === 0 ? CONSTANTS[Number(gate.table)] : byName.get(gate.cell ?? "");
      if (!type) throw new Error("annealing needs a netlist that is mapped to its target");
      return type;
    },
  };
}

const cellMatchLibraries = {
  ofArea: new WeakMap<CellLibrary, MatchLibrary>(),
  ofPower: new WeakMap<CellLibrary, MatchLibrary>(),
};

export function matchLibraryFor(target: Target, ofPower = false): MatchLibrary {
  if (target.kind === "lut") return lutMatchLibrary(target.size, ofPower);
  const known = ofPower ? cellMatchLibraries.ofPower : cellMatchLibraries.ofArea;
  const matchLibrary = known.get(target.library) ?? cellMatchLibrary(target.library, ofPower);
  known.set(target.library, matchLibrary);
  return matchLibrary;
}
