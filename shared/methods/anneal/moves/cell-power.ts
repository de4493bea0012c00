import type { Cell, CellLibrary, LookupTable } from "../../../circuit/cell-library.ts";
import { POWER_CLOCK_MHZ } from "../../../mapping/power.ts";

/** A cell's power as a linear function of its fanins' toggle rates, in the library's unit. */
export interface CellPower {
  readonly idle: number;
  readonly perToggle: readonly number[];
}

/** Loads in small netlists are light, so the tables are read at their first point. */
const lightly = (table?: LookupTable) => Math.max(0, table?.values[0] ?? 0);

/** Of one output, with its `share` of what the cell spends whatever its outputs do. */
export function cellPower({ inputs, leakage }: Cell, { format, nominal }: CellLibrary, share = 1): CellPower {
  if (format !== "liberty") return { idle: 0, perToggle: inputs.map((pin) => share * pin.capacitance) };
  const perToggle = inputs.map(({ capacitance, inputEnergy, outputEnergy }) => {
    const charging = 0.5 * capacitance * (nominal?.volts ?? 1) ** 2;
    return POWER_CLOCK_MHZ * (share * (charging + lightly(inputEnergy)) + lightly(outputEnergy) / inputs.length);
  });
  return { idle: share * leakage, perToggle };
}
