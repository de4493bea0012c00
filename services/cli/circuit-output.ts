// How commands write a circuit to a file.
import { existsSync } from "node:fs";
import { open, rename, rm, writeFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { makeFolder } from "../../shared/base/folder.ts";
import { InputError } from "../../shared/base/input-error.ts";
import type { CellLibrary } from "../../shared/circuit/cell-library.ts";
import { type Circuit, portBitNames } from "../../shared/circuit/circuit.ts";
import { printFields, printJson } from "./output.ts";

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

/** A failure leaves an earlier file as it was. */
export function writeWhole(file: string, content: string | Uint8Array): Promise<void> {
  return withDraft(file, content, (draft) => rename(draft, file));
}

/** For use before a long computation. */
export function checkWritable(file: string): Promise<void> {
  return withDraft(file, "", async (draft) => {
    await rm(draft);
    if (existsSync(file)) await (await open(file, "r+")).close();
  });
}

async function withDraft(file: string, content: string | Uint8Array, finish: (draft: string) => Promise<void>) {
  const draft = `${file}.${process.pid}.part`;
  try {
    makeFolder(dirname(file));
    await writeFile(draft, content);
    await finish(draft);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`it cannot be written (${(error as Error).message.replace(/^\w+: |,.*$/gs, "")})`, { file });
  }
}
