import { BUILT_IN_GENLIB } from "../../shared/mapping/built-in-library.ts";
import { parseLibrary } from "../../shared/mapping/target.ts";

const twin = (name, area, ...formulas) =>
  formulas.map((formula) => `GATE ${name} ${area} ${formula}; PIN * UNKNOWN 3 999 5 0 5 0\n`).join("");

const ODD = "A*B*C+A*!B*!C+!A*B*!C+!A*!B*C";

/** Cells of several outputs, to add to the built-in library. */
export const ADDER_CELLS = {
  plain: twin("FA", 11, `S=${ODD}`, "CO=A*B+A*C+B*C") + twin("HA", 6, "S=A*!B+!A*B", "CO=A*B"),
  inverting: twin("FA", 9, `SN=!(${ODD})`, "CON=!(A*B+A*C+B*C)"),
  odd: twin("FA", 11, `S=!(${ODD})`, "CO=A*B+A*!C+B*!C") + twin("TRIO", 5, "X=A*B", "Y=A+B", "Z=!A"),
};

export function targetWith(cells, options) {
  const bytes = new TextEncoder().encode(BUILT_IN_GENLIB + cells);
  return { kind: "cells", library: parseLibrary({ name: "cells.genlib", bytes }, options) };
}

export const countOf = (cell, { gates }) => gates.filter((gate) => gate.cell === cell).length;
