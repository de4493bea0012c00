import type { CellLibrary } from "../circuit/cell-library.ts";
import type { Circuit } from "../circuit/circuit.ts";
import type { ReadOptions } from "./reader.ts";
import type { VerilogSource } from "./verilog-sources.ts";
import { synthesiseVerilog } from "./verilog-synthesis.ts";
import { cellModel, MODELS_GUARD } from "./verilog-writer.ts";

export async function parseVerilog(sources: readonly VerilogSource[], options: ReadOptions): Promise<Circuit> {
  const designs = sources.map(({ name, text }) => ({ name, text: withoutCellModels(text, options.library) }));
  return synthesiseVerilog(designs, options);
}

/** Blanks the models that our writer adds for this very library's cells, so that their instances are read as cells. */
function withoutCellModels(text: string, library?: CellLibrary): string {
  const start = text.indexOf(MODELS_GUARD);
  if (start < 0 || !library) return text;
  const models = library.cells
    .map((cell) => cellModel(cell))
    .reduce((rest, model) => rest.replace(`\n${model}`, `\n${model.replace(/.+/g, "")}`), text.slice(start));
  return text.slice(0, start) + models;
}
