import type { LookupTable } from "../../circuit/cell-library.ts";
import { lookUp } from "../../circuit/lookup-table.ts";
import type { Group } from "./liberty-syntax.ts";

/** What one of the file's units is in ns, pF, V, pJ and µW. */
export interface LibertyUnits {
  readonly time: number;
  readonly capacitance: number;
  readonly voltage: number;
  readonly energy: number;
  readonly leakage: number;
}

const PREFIXES = new Map(Object.entries({ "": 1, m: 1e-3, u: 1e-6, µ: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 }));
const SLEW_AXES = ["input_net_transition", "input_transition_time"];
const LOAD_AXES = ["total_output_net_capacitance"];

/** Five digits are more than characterisation gives, and keep a stored library small. */
export const rounded = (value: number) => Number(value.toPrecision(5)) + 0;

/** Reads the tables of one library into our units. */
export class TableReader {
  readonly units: LibertyUnits;
  private readonly templates: ReadonlyMap<string, Group>;

  constructor(library: Group) {
    const capacitance = unitOf(library, "capacitive_load_unit", "f", 1e-12) / 1e-12;
    const voltage = unitOf(library, "voltage_unit", "v", 1);
    const time = unitOf(library, "time_unit", "s", 1e-9) / 1e-9;
    const leakage = unitOf(library, "leakage_power_unit", "w", 1e-9) / 1e-6;
    this.units = { time, capacitance, voltage, energy: capacitance * voltage ** 2, leakage };
    const templates = library.all("lu_table_template", "power_lut_template");
    this.templates = new Map(templates.map((template) => [`${template.type} ${template.name}`, template]));
  }

  /** Along any axis other than slew and load, the table is taken at its first point. */
  read(table: Group, quantity: "time" | "energy"): LookupTable {
    const kinds = ["lu_table_template", "power_lut_template"];
    const [template] = (quantity === "time" ? kinds : kinds.toReversed()).flatMap(
      (kind) => this.templates.get(`${kind} ${table.name}`) ?? [],
    );
    const values = table.numbers("values") ?? table.fail(`this ${table.type} table has no values`);
    if (!template && values.length !== 1) table.fail(`the table template "${table.name}" is not defined`);
    const axes = [1, 2, 3].flatMap((position) => {
      const variable = template?.text(`variable_${position}`);
      return variable === undefined ? [] : [{ variable, points: pointsOf(table, template, `index_${position}`) }];
    });
    const sizeOf = (some: typeof axes) => some.reduce((product, axis) => product * axis.points.length, 1);
    if (values.length !== sizeOf(axes)) {
      table.fail(`this ${table.type} table has ${values.length} values, but its indexes call for ${sizeOf(axes)}`);
    }
    const [slew, load] = [SLEW_AXES, LOAD_AXES].map((variables) => {
      const position = axes.findIndex((axis) => variables.includes(axis.variable));
      return { points: axes[position]?.points ?? [0], stride: sizeOf(axes.slice(position + 1)) };
    });
    const scale = this.units[quantity];
    return {
      slews: slew.points.map((point) => Number((point * this.units.time).toPrecision(12))),
      loads: load.points.map((point) => Number((point * this.units.capacitance).toPrecision(12))),
      values: slew.points.flatMap((_, row) =>
        load.points.map((_, column) => rounded(scale * values[row * slew.stride + column * load.stride])),
      ),
    };
  }
}

/** One table on the finest of the grids, each value made from those of all tables at that point. */
export function combineTables(tables: readonly LookupTable[], combine: (values: number[]) => number): LookupTable {
  const { slews, loads } = tables.reduce((finest, table) =>
    table.values.length > finest.values.length ? table : finest,
  );
  const at = (slew: number, load: number) => rounded(combine(tables.map((table) => lookUp(table, slew, load))));
  return { slews, loads, values: slews.flatMap((slew) => loads.map((load) => at(slew, load))) };
}

/** The library's default wire-load model, by fanout. */
export function wireLoadOf(library: Group, units: LibertyUnits): LookupTable | undefined {
  const model = library.all("wire_load").find((group) => group.name === library.text("default_wire_load"));
  if (!model) return undefined;
  const pairs = model.numbers("fanout_length") ?? [];
  if (pairs.length % 2 !== 0) model.fail("fanout_length takes a fanout and a length", "fanout_length");
  const lengths = new Map([[0, 0]]);
  for (let at = 0; at < pairs.length; at += 2) lengths.set(pairs[at], pairs[at + 1]);
  const points = [...lengths].sort(([left], [right]) => left - right);
  const [lastFanout, lastLength] = points[points.length - 1];
  points.push([lastFanout + 1, lastLength + (model.number("slope") ?? 0)]);
  const perLength = (model.amount("capacitance") ?? 0) * units.capacitance;
  return {
    slews: [0],
    loads: points.map(([fanout]) => fanout),
    values: points.map(([, length]) => rounded(length * perLength)),
  };
}

function pointsOf(table: Group, template: Group, index: string): number[] {
  const owner = table.attributes.has(index) ? table : template;
  const points = owner.numbers(index) ?? [];
  if (points.length === 0) table.fail(`this ${table.type} table has no ${index}`);
  const rises = points.every((point, at) => at === 0 || point - points[at - 1] > 1e-10 * Math.abs(point));
  return rises ? points : owner.fail(`the points of ${index} must rise`, index);
}

/** In seconds, farads, volts or watts. */
function unitOf(library: Group, attribute: string, symbol: string, byDefault: number): number {
  const text = library.text(attribute);
  if (text === undefined) return byDefault;
  const [, count, prefix] = new RegExp(`^([\\d.]+(?:e[-+]?\\d+)?)[\\s,]*(.?)${symbol}$`).exec(text.toLowerCase()) ?? [];
  const unit = Number(count) * (PREFIXES.get(prefix) ?? Number.NaN);
  return unit > 0 && unit < 1e6
    ? unit
    : library.fail(`${attribute} "${text.slice(0, 40)}" is not a known unit`, attribute);
}
