import { resolve } from "node:path";
import { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { checkExtension, EXTENSIONS, saveCircuit } from "../circuit-output.ts";
import { examples, printNote } from "../output.ts";
import { addTargetOptions, loadTargetOption, type TargetFlags } from "../target-options.ts";

interface ConvertFlags extends CircuitFlags, TargetFlags {
  readonly json?: boolean;
}

export const convertCommand = new Command("convert")
  .description("write a circuit in another format, chosen by the extension")
  .usage("[options] <in...> <out>")
  .argument("<files...>", `${CIRCUIT_HELP}; then the file to write (${EXTENSIONS.join(", ")})`);
addCircuitOptions(
  addTargetOptions(convertCommand, "the genlib or Liberty file that names a netlist's cells (default: built-in)"),
)
  .option("--json", "print the summary as JSON")
  .addHelpText(
    "after",
    examples(
      "axfront convert gen:mul8 mul8.v",
      "axfront convert fir.v mac.v fir.blif --top fir --param TAPS=4",
      "axfront convert -f fir.f -I include -D WIDTH=8 fir.blif",
      "axfront convert mapped.blif mapped.v --target cells.lib",
    ),
  )
  .action(convert);

async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const sources = files.slice(0, -1);
  const file = files[files.length - 1];
  if (sources.length === 0 && !flags.fileList)
    throw new InputError("name the circuit and then the file to write: axfront convert IN OUT");
  checkExtension(file);
  if (sources.some((source) => resolve(source) === resolve(file))) {
    throw new InputError("this is the file being read; name another to write", { file });
  }

  const target = await loadTargetOption(flags);
  const circuit = await loadCircuitArgument(sources, flags, target);
  const cells = circuit.network.gates.filter((gate) => gate.cell !== undefined).length;
  const library = target.kind === "cells" && cells > 0 ? target.library : undefined;
  if (flags.target !== undefined && cells === 0)
    printNote("note: convert does not map, so the circuit is written as plain logic");
  if (cells > 0 && circuit.network.gates.some((gate) => gate.cell === undefined && gate.fanins.length > 0)) {
    printNote("note: not every gate is a cell that mapping can use, so all are written as plain logic");
  }
  await saveCircuit(file, circuit, { library, json: flags.json });
}
