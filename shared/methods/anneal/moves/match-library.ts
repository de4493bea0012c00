import type { CellLibrary, Target } from "../../../circuit/cell-library.ts";
import type { Gate } from "../../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../../circuit/truth-table.ts";
import { type Bindings, bindingsOf } from "../../../mapping/adders/bindings.ts";
import { programFor } from "../../../simulation/gate-program.ts";
import { TUNING } from "../tuning.ts";
import { CellTypes } from "./cell-types.ts";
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
  readonly inverter: GateType;
  /** The power, in the target's unit, that costs 1. */
  readonly powerUnit: number;
  /** Present when the library has adder cells. */
  readonly bindings?: Bindings;
  typeOf(gate: Gate): GateType;
  /** The bits of `table` beyond its leaves' are ignored. */
  matchFor(table: number, leaves: number): Match | undefined;
}

function freeGateType(table: TruthTable, size: number): GateType {
  const zeros = Array(size).fill(0);
  const program = programFor(table, size);
  return {
    table,
    cost: 0,
    objective: 0,
    idleCost: 0,
    toggleCosts: zeros,
    inputToggleCosts: zeros,
    outputToggleCost: 0,
    delays: zeros,
    program,
  };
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
    inputToggleCosts: LUT_TOGGLE_COSTS[size],
    outputToggleCost: 0,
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
    inverter: lutGateType(TABLES.not, 1, ofPower),
    powerUnit: 1 / TUNING.costs.lutToggleCost,
    typeOf: (gate) => lutGateType(gate.table, gate.fanins.length, ofPower),
    matchFor: () => undefined,
  };
}

const isInverter = ({ table, delays }: GateType) => delays.length === 1 && table === TABLES.not;

function cellMatchLibrary(library: CellLibrary, ofPower: boolean): MatchLibrary {
  const cellTypes = new CellTypes(library, ofPower);
  const types = library.cells.filter((cell) => cell.inputs.length > 0).map((cell) => cellTypes.shareOf(cell));
  const [, single, ...wide] = enumerateSupergates(types);
  const matches = [CONSTANTS.map(matchOf), [matchOf(WIRE), ...single], ...wide];
  const byTable = matches.map((list) => new Map(list.map((match) => [match.table, match])));
  const matchFor = (table: number, leaves: number) => byTable[leaves]?.get(table & (2 ** (2 ** leaves) - 1));
  const byName = new Map(types.map((type) => [type.cell, [type]]));
  for (const cell of library.multiOutputCells ?? []) byName.set(cell.name, cellTypes.outputsOf(cell, matchFor));
  const bindings = bindingsOf(library);
  return {
    ofLuts: false,
    ofPower,
    maxLeaves: MAX_SUPERGATE_INPUTS,
    matches,
    inverter: types.filter(isInverter).reduce((best, type) => (type.cost < best.cost ? type : best)),
    powerUnit: cellTypes.powerUnit,
    bindings: library.multiOutputCells?.length ? bindings : undefined,
    matchFor,
    typeOf({ fanins, table, cell }) {
      const type =
        fanins.length === 0 ? CONSTANTS[Number(table)] : byName.get(cell)?.find((one) => one.table === table);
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
