import { sumOf } from "../../../base/numbers.ts";
import type { Cell, CellLibrary, LookupTable } from "../../../circuit/cell-library.ts";
import { lookUp } from "../../../circuit/lookup-table.ts";
import { POWER_CLOCK_MHZ, switchingPower } from "../../../mapping/power.ts";

/** A cell's power as a linear function of toggle rates, in the library's unit. */
export interface CellPower {
  readonly idle: number;
  /** For each pin. */
  readonly perToggle: readonly number[];
  /** The same where an input of the circuit drives the pin: with Liberty, its net is not ours to charge. */
  readonly perInputToggle: readonly number[];
  readonly perOutputToggle: number;
}

/** Loads in small netlists are light, so the tables are read at their first point. */
const lightly = (table?: LookupTable) => POWER_CLOCK_MHZ * Math.max(0, table?.values[0] ?? 0);

/** Of one output, with its `share` of what the cell spends whatever its outputs do. */
export function cellPower({ inputs, leakage }: Cell, library: CellLibrary, share = 1): CellPower {
  if (library.format !== "liberty") {
    const perToggle = inputs.map((pin) => share * pin.capacitance);
    return { idle: 0, perToggle, perInputToggle: perToggle, perOutputToggle: 0 };
  }
  const wire = library.wireLoad ? Math.max(0, lookUp(library.wireLoad, 0, 2) / 2) : 0;
  const perInputToggle = inputs.map((pin) => share * lightly(pin.inputEnergy));
  return {
    idle: share * leakage,
    perToggle: inputs.map((pin, at) => perInputToggle[at] + share * switchingPower(pin.capacitance + wire, library)),
    perInputToggle,
    perOutputToggle: sumOf(inputs.map((pin) => lightly(pin.outputEnergy))) / inputs.length,
  };
}
