import type { CellLibrary } from "../../circuit/cell-library.ts";
import { bitNamesOf, type Circuit } from "../../circuit/circuit.ts";
import type { ReadOptions } from "../reader.ts";
import { readGateLevel } from "./gate-level.ts";
import type { VerilogSource } from "./sources.ts";
import { synthesiseVerilog } from "./synthesis.ts";
import { cellModel, definedOnce, MODELS_GUARD } from "./writer.ts";

const MODELS = /^\n.*((?:[^`]*`ifndef AXFRONT_CELL_\w+\n`define \w+[^`]*`endif)*[^`]*)`endif\s*$/;

export async function parseVerilog(sources: readonly VerilogSource[], options: ReadOptions): Promise<Circuit> {
  const designs = sources.map((source) => ({ ...source, text: withoutKnownModels(source.text, options.library) }));
  const needsElaboration = Object.keys(options.parameters ?? {}).length > 0 || Boolean(options.only?.length);
  const circuit =
    (needsElaboration ? undefined : readGateLevel(designs, options)) ?? (await synthesiseVerilog(designs, options));
  return withSignsOfPorts(circuit);
}

/** A netlist does not declare its registers, but one that is named after a port holds the port's number. */
function withSignsOfPorts(circuit: Circuit): Circuit {
  const signedBits = new Set(circuit.ports.filter((port) => port.signed).flatMap(bitNamesOf));
  const registers = circuit.registers.map((register) =>
    signedBits.has(register.name.replace(/_reg(?=\[)/, "")) ? { ...register, signed: true } : register,
  );
  return { ...circuit, registers };
}

/**
 * Our writer ends a genlib netlist with its cells' models. Those that match the library's cells to the letter are
 * blanked, so that their instances are read as cells; any other stays, and is read as logic.
 */
function withoutKnownModels(text: string, library?: CellLibrary): string {
  const start = text.indexOf(`\n${MODELS_GUARD}\n`);
  const guarded = start < 0 ? null : MODELS.exec(text.slice(start));
  if (!guarded) return text;
  const models = library
    ? [...library.cells, ...(library.multiOutputCells ?? [])].map(({ name }) => cellModel(library, name))
    : [];
  // Earlier releases wrote them without guards.
  const known = models.flatMap((model) => [`\n${definedOnce(model)}`, `\n${model}`]);
  const rest = known.reduce((left, model) => left.replace(model, model.replace(/.+/g, "")), guarded[1]);
  return `${text.slice(0, start)}\n${rest}`;
}
