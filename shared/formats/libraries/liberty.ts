import { InputError } from "../../base/input-error.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Cell, CellFlipFlop, CellLibrary, CellPin, LookupTable, OtherCell } from "../../circuit/cell-library.ts";
import { lookUp } from "../../circuit/lookup-table.ts";
import type { Network } from "../../circuit/network.ts";
import { dependsOn, TABLES } from "../../circuit/truth-table.ts";
import { parseFormulas, pinsIn, tableOfLogic, tablesOfOutputs } from "./cell-function.ts";
import { characterise, flipFlopPower, type Pin } from "./liberty-cell.ts";
import { type Group, parseLibertySyntax } from "./liberty-syntax.ts";
import { rounded, TableReader, wireLoadOf } from "./liberty-tables.ts";

const STATE_GROUPS = ["ff", "latch", "ff_bank", "latch_bank", "statetable", "memory"];
const NOT_FOR_LOGIC = ["dont_use", "pad_cell", "is_isolation_cell", "is_level_shifter", "is_macro_cell", "always_on"];
/** The fixed delay of a pin is for a cell that drives this many of the smallest inverters. */
const TYPICAL_FANOUT = 2;
/** In ns, for the cells of a library that gives no timing at all. */
const UNIT_DELAY = 1;

interface LibertyFile extends Pick<CellLibrary, "name" | "wireLoad" | "nominal"> {
  readonly file: string;
  readonly cells: readonly ReturnType<typeof readCell>[];
}

/** Reads a Liberty file's cells with their table-lookup (NLDM) timing, internal energy and leakage. */
export const parseLiberty = (text: string, file: string) => libraryOfFiles([readLibertyFile(text, file)]);

/** Each file has its own units and templates. */
export function readLibertyFile(text: string, file: string): LibertyFile {
  const root = parseLibertySyntax(text, file);
  const [library, second] = root.all("library");
  if (!library) root.fail('this is neither Liberty nor genlib: it has no "library (NAME) {" and no GATE line');
  second?.fail("this is a second library; give a file with one");
  const tables = new TableReader(library);
  const names = new Set<string>();
  const cells = library.all("cell").map((group) => {
    if (group.name === "") group.fail("this cell has no name");
    if (names.size === names.add(group.name).size) group.fail(`cell ${group.name} is defined twice`);
    return readCell(group, library, tables);
  });
  return {
    file,
    name: library.name,
    cells,
    wireLoad: wireLoadOf(library, tables.units),
    nominal: cornerOf(library, tables.units.voltage),
  };
}

/** One library of the cells of several files. The first that has a wire load, or a corner, gives it. */
export function libraryOfFiles(files: readonly LibertyFile[], onNote?: (note: string) => void): CellLibrary {
  const read = files.flatMap(({ cells }) => cells);
  const hasTiming = (cell?: Cell) => cell?.inputs.every((pin) => pin.arcs?.length);
  const isTimed = read.some(({ cell }) => hasTiming(cell));
  const isUsable = (cell?: Cell): cell is Cell => cell !== undefined && (!isTimed || hasTiming(cell) === true);
  const wireLoad = files.find((one) => one.wireLoad)?.wireLoad;
  const nominal = files.find((one) => one.nominal)?.nominal;
  const cells = read.map(({ cell }) => cell).filter(isUsable);
  for (const { file, cells: own, nominal: corner = nominal } of files) {
    if (own.some(({ cell }) => cell) && !own.some(({ cell }) => isUsable(cell))) {
      onNote?.(`${file}: its cells have no timing, as the other files' have, so mapping does not use them`);
    }
    if (corner?.volts !== nominal?.volts || corner?.celsius !== nominal?.celsius) {
      onNote?.(
        `${file}: its corner is ${corner?.volts} V and ${corner?.celsius} °C, but power is found at ${nominal?.volts} V`,
      );
    }
  }
  const delayOf = isTimed && cells.length > 0 ? typicalDelay(cells, wireLoad) : () => UNIT_DELAY;
  const hasAllPaths = ({ inputs, table }: Cell) => inputs.every((pin, at) => pin.arcs?.length || !dependsOn(table, at));
  const multiOutputCells = read.flatMap(({ other: { name }, outputs }) =>
    outputs && (!isTimed || outputs.every(hasAllPaths)) ? [{ name, outputs: withPinDelays(outputs, delayOf) }] : [],
  );
  return {
    name: files.map(({ name }) => name).join("+"),
    format: "liberty",
    cells: withPinDelays(cells, delayOf),
    ...(multiOutputCells.length > 0 && { multiOutputCells }),
    otherCells: read.filter(({ cell }) => !isUsable(cell)).map(({ other }) => other),
    wireLoad,
    nominal,
  };
}

/** Every cell has its plain description. One that mapping could use has its figures too, as `cell` or as `outputs`. */
function readCell(
  group: Group,
  library: Group,
  tables: TableReader,
): { other: OtherCell; cell?: Cell; outputs?: Cell[] } {
  const pins = group.all("pin", "bus", "bundle").flatMap((pin) => pin.names.map((name) => ({ name, group: pin })));
  const twice = pins.find((pin, at) => at > 0 && pins.findIndex(({ name }) => name === pin.name) < at);
  twice?.group.fail(`cell ${group.name} has two pins named ${twice.name}`);
  const facing = (...directions: string[]) =>
    pins.filter((pin) => directions.includes(pin.group.text("direction") ?? ""));
  const [inputs, outputs] = [facing("input"), facing("output", "inout")];
  const sequential = group.first(...STATE_GROUPS) !== undefined;
  const area = group.amount("area") ?? 0;
  const isPlain = (pin: Pin) => pin.group.type === "pin" && !pin.group.attributes.has("three_state");
  const formulas = outputs.flatMap((pin) => pin.group.text("function") || []);
  const isKnown = pins.every(isPlain) && formulas.length === outputs.length;
  const inputNames = inputs.map((pin) => pin.name);
  const hidden = new Set([...facing("internal", "output", "inout"), ...group.all("pg_pin")].map((pin) => pin.name));
  const isLogic = isKnown && !sequential && !formulas.flatMap(pinsIn).some((name) => hidden.has(name));
  const logic = isLogic ? parseFormulas(formulas, inputNames, failureAt(outputs[0]?.group ?? group, group)) : undefined;
  const state = isKnown ? flipFlopOf(group, inputNames, formulas) : undefined;
  const flipFlop = state && {
    ...state,
    power: ifReadable(() => flipFlopPower(group, [...inputs, ...outputs], state.resets, library, tables)),
  };
  const other = {
    name: group.name,
    area,
    inputs: inputNames,
    outputs: outputs.map((pin) => pin.name),
    sequential,
    logic,
    flipFlop,
    ...(flipFlop && group.text("dont_use") === "true" && { dontUse: true }),
  };
  const functions = tablesOfOutputs(logic);
  if (!functions || NOT_FOR_LOGIC.some((flag) => group.text(flag) === "true")) return { other };
  const outline = { group, area, inputs, outputs: outputs.map((pin, at) => ({ ...pin, table: functions[at] })) };
  const figuresOf = (output: number) => characterise(outline, output, library, tables);
  if (outputs.length === 1) return { other, cell: figuresOf(0) };
  return { other, outputs: ifReadable(() => [...outputs.keys()].map(figuresOf)) };
}

/** A library serves without its adders' figures or its flip-flops' power, so a fault in those does not refuse it. */
function ifReadable<Figures>(read: () => Figures): Figures | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const failureAt = (place: Group, cell: Group) => (cause: string) =>
  place.fail(`cell ${cell.name}: ${cause}`, "function");

function flipFlopOf(cell: Group, inputs: readonly string[], outputs: readonly string[]): CellFlipFlop | undefined {
  const ff = cell.first("ff");
  const next = ff?.text("next_state");
  if (!ff || !next || ff.attributes.has("clocked_on_also") || cell.all(...STATE_GROUPS).length > 1) return undefined;
  const names = [...inputs, ff.name, ff.names[1] ?? ""];
  const formulas = [...outputs, next];
  if (formulas.flatMap(pinsIn).some((name) => !names.includes(name))) return undefined;
  const literalOf = (attribute: string) => {
    const formula = ff.text(attribute) ?? "";
    const [pin, ...others] = pinsIn(formula);
    if (others.length > 0 || !inputs.includes(pin)) return undefined;
    return { pin, level: tableOfLogic(parseFormulas([formula], [pin], failureAt(ff, cell))) === TABLES.buffer };
  };
  const clock = literalOf("clocked_on");
  const forcing = ["clear", "preset"].filter((attribute) => ff.attributes.has(attribute));
  const resets = forcing.flatMap((attribute) => {
    const literal = literalOf(attribute);
    return literal ? [{ ...literal, value: attribute === "preset" }] : [];
  });
  if (!clock || resets.length < forcing.length) return undefined;
  const logic = withLastInputInverted(parseFormulas(formulas, names, failureAt(ff, cell)));
  return { logic, clock: { pin: clock.pin, edge: clock.level ? "rising" : "falling" }, resets };
}

/** Drives the last input, a flip-flop's inverted state, from the one before it. */
function withLastInputInverted(logic: Network): Network {
  const builder = new NetworkBuilder(logic.inputCount - 1);
  const inputs = Array.from({ length: builder.inputCount }, (_, input) => input);
  return builder.build(builder.instantiate(logic, [...inputs, builder.not(builder.inputCount - 1)]));
}

function withPinDelays(cells: readonly Cell[], delayOf: (pin: CellPin) => number): Cell[] {
  return cells.map((cell) => {
    // An empty list of arcs says that the output does not depend on the pin.
    const inputs = cell.inputs.map((pin, at) => {
      const arcs = pin.arcs?.length || !dependsOn(cell.table, at) ? pin.arcs : undefined;
      return { ...pin, delay: rounded(delayOf(pin)), arcs };
    });
    return { ...cell, inputs };
  });
}

/** A pin's delay under a typical load and slew, plus what its capacitance above an inverter's costs its driver. */
function typicalDelay(cells: readonly Cell[], wireLoad?: LookupTable): (pin: CellPin) => number {
  const inverters = cells.filter((cell) => cell.inputs.length === 1 && cell.table === TABLES.not);
  const [inverter] = (inverters.sort((left, right) => left.area - right.area)[0] ?? cells[0]).inputs;
  const load = TYPICAL_FANOUT * inverter.capacitance + (wireLoad ? lookUp(wireLoad, 0, TYPICAL_FANOUT) : 0);
  const mean = (edges: readonly LookupTable[] = [], slew: number, at: number) =>
    edges.reduce((total, table) => total + lookUp(table, slew, at) / edges.length, 0);
  const slew = Math.max(0, mean(inverter.arcs?.[0].slew, 0, load));
  const through = (pin: CellPin, at: number) =>
    Math.max(0, ...(pin.arcs ?? []).map((arc) => mean(arc.delay, slew, at)));
  return (pin) => {
    const extraLoad = Math.max(0, pin.capacitance - inverter.capacitance);
    return through(pin, load) + Math.max(0, through(inverter, load + extraLoad) - through(inverter, load));
  };
}

function cornerOf(library: Group, voltUnit: number): CellLibrary["nominal"] {
  const conditions = library.all("operating_conditions");
  const chosen = conditions.find((one) => one.name === library.text("default_operating_conditions")) ?? conditions[0];
  const volts = library.amount("nom_voltage") || chosen?.amount("voltage");
  const celsius = library.number("nom_temperature") ?? chosen?.number("temperature") ?? 25;
  return volts ? { volts: rounded(volts * voltUnit), celsius } : undefined;
}
