import { extname } from "node:path";
import { InputError } from "../base/input-error.ts";
import type { CellLibrary, Target } from "../circuit/cell-library.ts";
import { MAX_FANINS, TABLES } from "../circuit/truth-table.ts";
import { parseGenlib } from "../formats/libraries/genlib.ts";
import { parseLiberty } from "../formats/libraries/liberty.ts";
import { readSourceFile, type SourceFile } from "../formats/text/source-file.ts";
import { decodeText } from "../formats/text/text.ts";
import { BUILT_IN_GENLIB } from "./built-in-library.ts";
import type { Costs } from "./costs.ts";

export { targetSchema } from "./target-schema.ts";

const BUILT_IN = "built-in";

/** `lut2` to `lut6`, the path of a genlib or Liberty file, or by default the built-in library. */
export async function loadTarget(spec: string = BUILT_IN): Promise<Target> {
  if (spec === BUILT_IN) return { kind: "cells", library: parseGenlib(BUILT_IN_GENLIB, BUILT_IN) };
  const lut = /^lut-?(\d+)$/i.exec(spec);
  if (lut) {
    const size = Number(lut[1]);
    if (size < 2 || size > MAX_FANINS) throw new InputError(`there is no target ${spec}: LUTs have 2 to 6 inputs`);
    return { kind: "lut", size };
  }
  const source = await readSourceFile(spec).catch((error: unknown) => {
    if (extname(spec) !== "" || !(error instanceof InputError)) throw error;
    throw new InputError(`there is no target "${spec}": give lut2 to lut6, ${BUILT_IN}, or a .genlib or .lib file`);
  });
  return { kind: "cells", library: parseLibrary(source) };
}

/** Reads genlib or Liberty, told apart by content: both are found under the extension `.lib`. */
export function parseLibrary({ name, bytes }: SourceFile): CellLibrary {
  const text = decodeText(bytes, name);
  const isGenlib = /^[ \t]*(GATE|LATCH)\s+\S+\s+[-+.\d]/im.test(text) || extname(name).toLowerCase() === ".genlib";
  const library =
    isGenlib && !/\blibrary\s*\([^()]*\)\s*\{/.test(text) ? parseGenlib(text, name) : parseLiberty(text, name);
  checkComplete(library, name);
  return library;
}

export function unitsOf(target: Target): Record<keyof Costs, string> {
  if (target.kind === "lut") return { area: "LUTs", delay: "levels", power: "pin toggles" };
  if (target.library.format === "liberty") return { area: "µm²", delay: "ns", power: "µW" };
  return { area: "area units", delay: "delay units", power: "switched load" };
}

/** ABC's mappers need an inverter and some two-input gate of the AND family. */
function checkComplete({ cells }: CellLibrary, file: string): void {
  const has = (size: number, tables: readonly bigint[]) =>
    cells.some((cell) => cell.inputs.length === size && tables.includes(cell.table));
  if (cells.length > 0 && cells.every((cell) => cell.area === 0)) throw new InputError("no cell has an area", { file });
  if (!has(1, [TABLES.not])) throw new InputError("the library has no usable inverter, which mapping needs", { file });
  if (!has(2, [1n, 2n, 4n, 8n, 7n, 11n, 13n, 14n])) {
    throw new InputError("the library has no usable two-input AND, NAND, OR or NOR, which mapping needs", { file });
  }
}
