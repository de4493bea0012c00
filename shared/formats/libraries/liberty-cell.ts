// The timing and power of a cell.
import { sumOf } from "../../base/numbers.ts";
import type { Cell, CellFlipFlop, CellPin, LookupTable, RiseFall, TimingArc } from "../../circuit/cell-library.ts";
import { constantTable } from "../../circuit/lookup-table.ts";
import { cofactor, decides, MAX_FANINS, type TruthTable, valueAt } from "../../circuit/truth-table.ts";
import { parseFormulas, pinsIn, tableOfLogic } from "./cell-function.ts";
import type { Group } from "./liberty-syntax.ts";
import { combineTables, rounded, type TableReader } from "./liberty-tables.ts";

export interface Pin {
  readonly name: string;
  readonly group: Group;
}

export interface CellOutline {
  readonly group: Group;
  readonly area: number;
  readonly inputs: readonly Pin[];
  readonly outputs: readonly (Pin & { readonly table: TruthTable })[];
}

const EDGES = ["rise", "fall"] as const;

const relatedPinsOf = (entry: Group) => entry.text("related_pin")?.split(/\s+/);

/** One output of a combinational cell. The pins' fixed delays are left at 0: they depend on the rest of the library. */
export function characterise(outline: CellOutline, index: number, library: Group, tables: TableReader): Cell {
  const { group, area, inputs, outputs } = outline;
  const output = outputs[index];
  const { table } = output;
  const states = Array.from({ length: 1 << inputs.length }, (_, minterm) => minterm);
  const pins = inputs.map((pin, position): CellPin => {
    const relates = (entry: Group) => relatedPinsOf(entry)?.includes(pin.name) ?? true;
    const deciding = states.filter((state) => decides(table, position, state));
    const plain = pin.group.amount("capacitance") ?? library.amount("default_input_pin_cap") ?? 0;
    const [rise, fall] = EDGES.map((edge) => {
      // The longest path is timed with the upper end of a range.
      const value = pin.group.numbers(`${edge}_capacitance_range`)?.[1] ?? pin.group.amount(`${edge}_capacitance`);
      return rounded(Math.max(0, value ?? plain) * tables.units.capacitance);
    });
    const inversions = new Set(deciding.map((state) => valueAt(table, state | (1 << position)) === false));
    return {
      name: pin.name,
      delay: 0,
      capacitance: Math.max(rise, fall),
      edgeCapacitance: [rise, fall],
      arcs: [...inversions].flatMap((inverting) =>
        arcOf(output.group.all("timing").filter(relates), inverting, tables),
      ),
      outputEnergy: energyOf(output.group.all("internal_power").filter(relates), deciding, outline, tables),
      inputEnergy: energyOf(pin.group.all("internal_power"), states, outline, tables),
    };
  });
  const viaOutputs = outputs.flatMap(({ name }) => {
    const timings = output.group.all("timing").filter((timing) => relatedPinsOf(timing)?.includes(name));
    const arcs = [false, true]
      .filter((inverting) => timings.some((timing) => timing.text("timing_sense") !== oppositeSense(inverting)))
      .flatMap((inverting) => arcOf(timings, inverting, tables));
    return name !== output.name && arcs.length > 0 ? [{ output: name, arcs }] : [];
  });
  return {
    name: group.name,
    area,
    inputs: pins,
    output: output.name,
    table,
    ...leakageOf(outline, states, library, tables),
    ...(viaOutputs.length > 0 && { viaOutputs }),
  };
}

/**
 * A flip-flop's energy in normal operation: the entries whose `when` can hold with no reset active are averaged, and
 * so are the causes of an output's toggle other than a reset.
 */
export function flipFlopPower(
  cell: Group,
  pins: readonly Pin[],
  resets: CellFlipFlop["resets"],
  library: Group,
  tables: TableReader,
): CellFlipFlop["power"] {
  const isNormal = (entry: Group) => {
    if (resets.some(({ pin }) => relatedPinsOf(entry)?.includes(pin))) return false;
    const when = entry.text("when");
    const names = when ? pinsIn(when) : [];
    if (!when || names.length > MAX_FANINS) return true;
    const holds = tableOfLogic(parseFormulas([when], names, (cause) => entry.fail(cause, "when")));
    const released = resets.filter(({ pin }) => names.includes(pin));
    return released.reduce((table, { pin, level }) => cofactor(table, names.indexOf(pin), !level), holds) !== 0n;
  };
  /** Supplies add up. */
  const sharesAmong = (entries: readonly Group[]) => {
    const supplies = entries.map((entry) => entry.text("related_pg_pin"));
    return supplies.map((supply) => 1 / supplies.filter((other) => other === supply).length);
  };
  const leaks = cell.all("leakage_power").filter(isNormal);
  const stated = sumOf(sharesAmong(leaks).map((share, at) => share * (leaks[at].number("value") ?? 0)));
  const overall = cell.number("cell_leakage_power") ?? library.number("default_cell_leakage_power") ?? 0;
  return {
    leakage: rounded((leaks.length > 0 ? stated : overall) * tables.units.leakage),
    pins: pins.map(({ name, group }) => {
      const entries = group.all("internal_power").filter(isNormal);
      const capacitance = rounded((group.amount("capacitance") ?? 0) * tables.units.capacitance);
      return {
        name,
        capacitance,
        energy: entries.length > 0 ? meanEnergy(entries, sharesAmong(entries), tables) : undefined,
      };
    }),
  };
}

const oppositeSense = (inverting: boolean) => (inverting ? "positive_unate" : "negative_unate");

/** The worst of all conditions, as static timing takes it. */
function arcOf(timings: readonly Group[], inverting: boolean, tables: TableReader): TimingArc[] {
  const combinational = timings.filter((timing) =>
    (timing.text("timing_type") ?? "combinational").startsWith("combinational"),
  );
  const fitting = combinational.filter((timing) => timing.text("timing_sense") !== oppositeSense(inverting));
  const worst = (
    tableOf: (timing: Group, edge: string) => LookupTable | undefined,
  ): RiseFall<LookupTable> | undefined => {
    const [rise, fall] = EDGES.map((edge) => {
      const found = (fitting.length > 0 ? fitting : combinational).flatMap((timing) => tableOf(timing, edge) ?? []);
      return found.length > 0 ? combineTables(found, (values) => values.reduce((a, b) => Math.max(a, b))) : undefined;
    });
    const either = rise ?? fall;
    return either && [rise ?? either, fall ?? either];
  };
  const read = (table?: Group) => table && tables.read(table, "time");
  const delay = worst(
    (timing, edge) => read(timing.first(`cell_${edge}`, `${edge}_propagation`)) ?? linearDelay(timing, edge, tables),
  );
  return delay ? [{ inverting, delay, slew: worst((timing, edge) => read(timing.first(`${edge}_transition`))) }] : [];
}

/** The model before tables: an intrinsic delay, and a resistance that the load multiplies. */
function linearDelay(timing: Group, edge: string, { units }: TableReader): LookupTable | undefined {
  const intrinsic = timing.number(`intrinsic_${edge}`);
  if (intrinsic === undefined) return undefined;
  const atOneUnit = intrinsic + (timing.number(`${edge}_resistance`) ?? 0);
  return { slews: [0], loads: [0, units.capacitance], values: [intrinsic * units.time, atOneUnit * units.time] };
}

/** The energy of one toggle: the mean over both edges and over `states`. */
function energyOf(entries: readonly Group[], states: readonly number[], cell: CellOutline, tables: TableReader) {
  if (entries.length === 0 || states.length === 0) return undefined;
  const sharesIn = sharesOf(entries, cell);
  const byState = states.map(sharesIn);
  const shares = entries.map((_, entry) => sumOf(byState.map((inState) => inState[entry])) / states.length);
  return meanEnergy(entries, shares, tables);
}

/** The entries added up by their shares, each as the mean of its two edges. */
function meanEnergy(entries: readonly Group[], shares: readonly number[], tables: TableReader): LookupTable {
  const weights = shares.flatMap((share) => EDGES.map(() => share / EDGES.length));
  const all = entries.flatMap((entry) =>
    EDGES.map((edge) => {
      const table = entry.first(`${edge}_power`, "power");
      return table ? tables.read(table, "energy") : constantTable(0);
    }),
  );
  return combineTables(all, (values) => sumOf(values.map((value, at) => value * weights[at])));
}

function leakageOf(cell: CellOutline, states: readonly number[], library: Group, { units }: TableReader) {
  const entries = cell.group.all("leakage_power");
  const overall = cell.group.number("cell_leakage_power") ?? library.number("default_cell_leakage_power") ?? 0;
  const sharesIn = sharesOf(entries, cell);
  const stateLeakage = states.map((state) => {
    const shares = sharesIn(state);
    const stated = sumOf(entries.map((entry, at) => shares[at] && shares[at] * (entry.number("value") ?? 0)));
    return rounded((sumOf(shares) > 0 ? stated : overall) * units.leakage);
  });
  const leakage = rounded(sumOf(stateLeakage) / states.length);
  return new Set(stateLeakage).size > 1 ? { leakage, stateLeakage } : { leakage };
}

/**
 * How much each entry counts in a state of the inputs. Supplies add up. On one supply, the entries whose `when`
 * holds are averaged, and failing any, those without a `when`.
 */
function sharesOf(entries: readonly Group[], cell: CellOutline): (state: number) => number[] {
  const conditions = entries.map((entry) => conditionOf(entry, cell));
  const supplies = entries.map((entry) => entry.text("related_pg_pin"));
  return (state) => {
    const shares = entries.map(() => 0);
    for (const supply of new Set(supplies)) {
      const onSupply = [...entries.keys()].filter((at) => supplies[at] === supply);
      const holding = onSupply.filter((at) => conditions[at]?.(state));
      const counted = holding.length > 0 ? holding : onSupply.filter((at) => !conditions[at]);
      for (const at of counted) shares[at] = 1 / counted.length;
    }
    return shares;
  };
}

function conditionOf(entry: Group, { inputs, outputs }: CellOutline): ((state: number) => boolean) | undefined {
  const when = entry.text("when");
  const names = [...inputs, ...outputs].map((pin) => pin.name);
  // A condition on supplies or internal nodes is one that we cannot follow.
  if (!when || pinsIn(when).some((name) => !names.includes(name))) return undefined;
  const logic = parseFormulas([when], names, (cause) => entry.fail(cause, "when"));
  const outputGates = outputs.map(({ table }) => ({ fanins: [...inputs.keys()], table }));
  // The outputs, which were the last inputs, become the first gates and keep their numbers.
  const holds = tableOfLogic({ ...logic, inputCount: inputs.length, gates: [...outputGates, ...logic.gates] });
  return (state) => valueAt(holds, state);
}
