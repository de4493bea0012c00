import { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { EXTENSIONS, saveCircuit } from "../circuit-output.ts";
import { examples, printJson, printTable } from "../output.ts";

interface GenFlags {
  readonly out?: string;
  readonly json?: boolean;
}

export const genCommand = new Command("gen")
  .description("write a built-in adder or multiplier, exact or approximate; without a name, list them")
  .argument("[name]", "a circuit such as mul8 or gear16-r4-s4; other commands take it as gen:NAME")
  .option("--out <file>", `the file to write (${EXTENSIONS.join(", ")}); by default, Verilog goes to standard output`)
  .option("--json", "print the list, or the summary of the file written, as JSON")
  .addHelpText(
    "after",
    examples("axfront gen", "axfront gen loa16-m6 > loa.v", "axfront gen mul8-t6-mean --out mul.blif"),
  )
  .action(gen);

async function gen(name: string | undefined, { out, json }: GenFlags): Promise<void> {
  const { generateCircuit, listFamilies } = await import("../../../shared/arithmetic/catalogue.ts");
  if (name === undefined) {
    if (out !== undefined) throw new InputError("name the circuit to write, as in: axfront gen mul8 --out mul8.v");
    if (json) printJson(listFamilies());
    else printTable(listFamilies(), { name: (family) => family.form, circuit: (family) => family.description });
    return;
  }
  const circuit = generateCircuit(name.replace(/^gen:/, ""));
  if (out !== undefined) return saveCircuit(out, circuit, { json });
  if (json) throw new InputError("--json needs --out, because the netlist itself goes to standard output");
  const { writeVerilog } = await import("../../../shared/formats/write.ts");
  process.stdout.write(writeVerilog(circuit));
}
