import type { Cell, CellLibrary, OtherCell } from "../circuit/cell-library.ts";
import { quote } from "../formats/reader.ts";

/** The library with the matching cells kept from mapping and from exports. Netlists may still hold them. */
export function withoutCells(
  library: CellLibrary,
  given: readonly string[],
  onNote?: (note: string) => void,
): CellLibrary {
  const { cells, otherCells = [] } = library;
  const banned = new Set<string>();
  // Flows keep such patterns as one list, some with the library in front: "*x1p* */*probe*".
  for (const pattern of given.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean)) {
    const found = [...cells, ...otherCells].filter(({ name }) => matches(pattern.replace(/^.*\//, ""), name));
    if (found.length === 0)
      onNote?.(`--dont-use ${quote(pattern)} matches no cell; a pattern stands for a whole name, as *xp* does`);
    for (const { name } of found) banned.add(name);
  }
  return {
    ...library,
    cells: cells.filter(({ name }) => !banned.has(name)),
    multiOutputCells: library.multiOutputCells?.filter(({ name }) => !banned.has(name)),
    otherCells: [
      ...otherCells.map((cell) => (cell.flipFlop && banned.has(cell.name) ? { ...cell, dontUse: true } : cell)),
      ...cells.filter(({ name }) => banned.has(name)).map(asOtherCell),
    ],
  };
}

/** With `*` and `?`. A regular expression could take exponential time. */
function matches(pattern: string, name: string): boolean {
  let [at, done, star, resume] = [0, 0, -1, 0];
  while (done < name.length) {
    if (pattern[at] === "*") [star, resume] = [at++, done];
    else if (pattern[at] === "?" || pattern[at] === name[done]) [at, done] = [at + 1, done + 1];
    else if (star < 0) return false;
    else [at, done] = [star + 1, ++resume];
  }
  return /^\**$/.test(pattern.slice(at));
}

function asOtherCell({ name, area, inputs, output, table }: Cell): OtherCell {
  const logic = { inputCount: inputs.length, gates: [{ fanins: [...inputs.keys()], table }], outputs: [inputs.length] };
  return { name, area, inputs: inputs.map((pin) => pin.name), outputs: [output], sequential: false, logic };
}
