import { extname } from "node:path";
import { InputError } from "../base/input-error.ts";
import type { CellLibrary, Target } from "../circuit/cell-library.ts";
import { MAX_FANINS, TABLES } from "../circuit/truth-table.ts";
import { parseGenlib } from "../formats/libraries/genlib.ts";
import { libraryOfFiles, readLibertyFile } from "../formats/libraries/liberty.ts";
import { extensionOf, quote } from "../formats/reader.ts";
import { readSourceFile, type SourceFile } from "../formats/text/source-file.ts";
import { decodeText } from "../formats/text/text.ts";
import { BUILT_IN_GENLIB } from "./built-in-library.ts";
import type { Costs } from "./costs.ts";
import { withoutCells } from "./dont-use.ts";
import { cachedLibrary, type TargetOptions } from "./library-cache.ts";

export { targetSchema } from "./target-schema.ts";
export type { TargetOptions };

const BUILT_IN = "built-in";

const LUT = /^lut-?(\d+)$/i;

/** `lut2` to `lut6`, the paths of a genlib or Liberty library's files, or by default the built-in library. */
export async function loadTarget(given: string | readonly string[] = [], options: TargetOptions = {}): Promise<Target> {
  const specs = [...new Set([given].flat())];
  const named = specs.length === 0 ? BUILT_IN : specs.find((spec) => spec === BUILT_IN || LUT.test(spec));
  if (named === undefined)
    return {
      kind: "cells",
      library: cachedLibrary(await Promise.all(specs.map(readLibraryFile)), options, parseLibrary),
    };
  if (specs.length > 1)
    throw new InputError(`there is one target: ${named} cannot be joined with ${specs.find((spec) => spec !== named)}`);
  if (named === BUILT_IN)
    return { kind: "cells", library: usable(parseGenlib(BUILT_IN_GENLIB, BUILT_IN), BUILT_IN, options) };
  const size = Number(LUT.exec(named)?.[1]);
  if (size < 2 || size > MAX_FANINS) throw new InputError(`there is no target ${named}: LUTs have 2 to 6 inputs`);
  if (options.dontUse?.length) throw new InputError(`--dont-use names cells of a library, and ${named} has none`);
  return { kind: "lut", size };
}

function readLibraryFile(spec: string): Promise<SourceFile> {
  return readSourceFile(spec).catch((error: unknown) => {
    if (extname(spec) !== "" || !(error instanceof InputError)) throw error;
    throw new InputError(`there is no target "${spec}": give lut2 to lut6, ${BUILT_IN}, or a .genlib or .lib file`);
  });
}

/** Reads one library from its files. Genlib and Liberty are told apart by content: both are found as `.lib`. */
export function parseLibrary(given: SourceFile | readonly SourceFile[], options: TargetOptions = {}): CellLibrary {
  const files = [given].flat().map(({ name, bytes }) => {
    if (extensionOf(name) === ".db")
      throw new InputError("a compiled library cannot be read; give the .lib file that it was made from", {
        file: name,
      });
    const text = decodeText(bytes, name);
    const hasGates = /^[ \t]*(GATE|LATCH)\s+\S+\s+[-+.\d]/im.test(text) || extensionOf(name) === ".genlib";
    return { name, text, isGenlib: hasGates && !/\blibrary\s*\([^()]*\)\s*\{/.test(text) };
  });
  const misfit = files.find(({ isGenlib }) => isGenlib !== files[0].isGenlib);
  if (misfit) throw new InputError("a library's files must be all Liberty or all genlib", { file: misfit.name });
  const names = files.map(({ name }) => name);
  if (files[0].isGenlib) {
    const parts = files.map(({ name, text }) => parseGenlib(text, name));
    checkDisjoint(
      names,
      parts.map(({ cells, otherCells = [] }) => [...cells, ...otherCells]),
    );
    const [cells, otherCells] = [parts.flatMap((part) => part.cells), parts.flatMap((part) => part.otherCells ?? [])];
    const multiOutput = parts.flatMap((part) => part.multiOutputCells ?? []);
    const multiOutputCells = multiOutput.length > 0 ? multiOutput : undefined;
    return usable(
      { name: parts.map(({ name }) => name).join("+"), format: "genlib", cells, multiOutputCells, otherCells },
      names.join(", "),
      options,
    );
  }
  const parts = files.map(({ name, text }) => readLibertyFile(text, name));
  checkDisjoint(
    names,
    parts.map(({ cells }) => cells.map(({ other }) => other)),
  );
  // Sorted, so that the order in which the files are named changes no result.
  parts.sort((left, right) => Number(left.name > right.name) - Number(left.name < right.name));
  return usable(libraryOfFiles(parts, options.onNote), names.join(", "), options);
}

function checkDisjoint(files: readonly string[], cells: readonly (readonly { readonly name: string }[])[]): void {
  const fileOf = new Map<string, string>();
  files.forEach((file, index) => {
    for (const { name } of cells[index]) {
      const other = fileOf.get(name);
      if (other)
        throw new InputError(
          `cell ${quote(name)} is in ${other} too; a target is one corner of a library, with each cell once`,
          { file },
        );
      fileOf.set(name, file);
    }
  });
}

function usable(whole: CellLibrary, file: string, { dontUse = [], onNote }: TargetOptions): CellLibrary {
  checkComplete(whole, file, "; if the library has further files, give each with --target");
  if (dontUse.length === 0) return whole;
  const library = withoutCells(whole, dontUse, onNote);
  checkComplete(library, file, "; --dont-use leaves none");
  return library;
}

export function unitsOf(target: Target): Record<keyof Costs, string> {
  if (target.kind === "lut") return { area: "LUTs", delay: "levels", power: "pin toggles" };
  if (target.library.format === "liberty") return { area: "µm²", delay: "ns", power: "µW" };
  return { area: "area units", delay: "delay units", power: "switched load" };
}

/** ABC's mappers need an inverter and some two-input gate of the AND family. */
function checkComplete({ cells }: CellLibrary, file: string, hint: string): void {
  const has = (size: number, tables: readonly bigint[]) =>
    cells.some((cell) => cell.inputs.length === size && tables.includes(cell.table));
  if (cells.length > 0 && cells.every((cell) => cell.area === 0)) throw new InputError("no cell has an area", { file });
  if (!has(1, [TABLES.not]))
    throw new InputError(`the library has no usable inverter, which mapping needs${hint}`, { file });
  if (!has(2, [1n, 2n, 4n, 8n, 7n, 11n, 13n, 14n])) {
    throw new InputError(`the library has no usable two-input AND, NAND, OR or NOR, which mapping needs${hint}`, {
      file,
    });
  }
}
