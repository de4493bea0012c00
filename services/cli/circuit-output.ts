// How commands write a circuit to a file.

import { extname } from "node:path";
import { InputError } from "../../shared/base/input-error.ts";
import type { CellLibrary } from "../../shared/circuit/cell-library.ts";
import { type Circuit, portBitNames } from "../../shared/circuit/circuit.ts";
import { printFields, printJson } from "./output.ts";
import { writeWhole } from "./whole-file.ts";

export const EXTENSIONS = [".blif", ".v", ".aig", ".aag"] as const;

export function checkExtension(file: string): (typeof EXTENSIONS)[number] {
  const extension = EXTENSIONS.find((known) => known === extname(file).toLowerCase());
  if (!extension) throw new InputError(`the file to write must end in ${EXTENSIONS.join(", ")}`, { file });
  return extension;
}

/** Writes the format that the extension names, and prints a summary. */
export async function saveCircuit(
  file: string,
  circuit: Circuit,
  { library, json }: { readonly library?: CellLibrary; readonly json?: boolean },
): Promise<void> {
  const { writeAiger, writeBlif, writeVerilog } = await import("../../shared/formats/write.ts");
  const writers = {
    ".blif": () => writeBlif(circuit, library),
    ".v": () => writeVerilog(circuit, library),
    ".aig": () => writeAiger(circuit),
    ".aag": () => writeAiger(circuit, "ascii"),
  };
  await writeWhole(file, writers[checkExtension(file)]());
  (json ? printJson : printFields)({
    file,
    module: circuit.name,
    inputs: portBitNames(circuit, "input").length,
    outputs: portBitNames(circuit, "output").length,
    registers: circuit.registers.length,
    gates: circuit.network.gates.length,
  });
}
