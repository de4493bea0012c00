import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, extname, resolve } from "node:path";
import { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { portBitNames } from "../../../shared/circuit/circuit.ts";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { examples, printFields, printJson, printNote } from "../output.ts";

interface ConvertFlags extends CircuitFlags {
  readonly target?: string;
  readonly json?: boolean;
}

const EXTENSIONS = [".blif", ".v", ".aig", ".aag"] as const;

export const convertCommand = addCircuitOptions(
  new Command("convert")
    .description("write a circuit in another format, chosen by the extension")
    .usage("[options] <in...> <out>")
    .argument("<files...>", `${CIRCUIT_HELP}; then the file to write (${EXTENSIONS.join(", ")})`)
    .option("--target <library>", "the genlib or Liberty file that names a netlist's cells (default: built-in)"),
)
  .option("--json", "print the summary as JSON")
  .addHelpText(
    "after",
    examples(
      "axfront convert gen:mul8 mul8.v",
      "axfront convert fir.v mac.v fir.blif --top fir --param TAPS=4",
      "axfront convert mapped.blif mapped.v --target cells.lib",
    ),
  )
  .action(convert);

async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const sources = files.slice(0, -1);
  const file = files[files.length - 1];
  if (sources.length === 0) throw new InputError("name the circuit and then the file to write: axfront convert IN OUT");
  const extension = EXTENSIONS.find((known) => known === extname(file).toLowerCase());
  if (!extension) throw new InputError(`the file to write must end in ${EXTENSIONS.join(", ")}`, { file });
  if (sources.some((source) => resolve(source) === resolve(file))) {
    throw new InputError("this is the file being read; name another to write", { file });
  }

  const { loadTarget } = await import("../../../shared/mapping/target.ts");
  const { writeAiger, writeBlif, writeVerilog } = await import("../../../shared/formats/write.ts");
  const target = await loadTarget(flags.target);
  const circuit = await loadCircuitArgument(sources, flags, target);
  const { gates } = circuit.network;
  const cells = gates.filter((gate) => gate.cell !== undefined).length;
  const library = target.kind === "cells" && cells > 0 ? target.library : undefined;
  if (flags.target !== undefined && cells === 0) printNote("note: convert does not map, so --target changed nothing");
  const writers = {
    ".blif": () => writeBlif(circuit, library),
    ".v": () => writeVerilog(circuit, library),
    ".aig": () => writeAiger(circuit),
    ".aag": () => writeAiger(circuit, "ascii"),
  };
  await writeWhole(file, writers[extension]());

  const summary = {
    file,
    module: circuit.name,
    inputs: portBitNames(circuit, "input").length,
    outputs: portBitNames(circuit, "output").length,
    registers: circuit.registers.length,
    gates: gates.length,
  };
  (flags.json ? printJson : printFields)(summary);
}

/** A failure leaves an earlier file as it was. */
async function writeWhole(file: string, content: string | Uint8Array): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(draft, content);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`it cannot be written (${(error as Error).message.replace(/^\w+: |,.*$/gs, "")})`, { file });
  }
}
