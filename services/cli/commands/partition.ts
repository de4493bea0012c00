import { Command } from "commander";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { examples, printFields, printJson, printLine, printTable } from "../output.ts";
import { addTargetOptions, loadTargetOption, type TargetFlags } from "../target-options.ts";
import { parseCount, parseWhole } from "../values.ts";

interface Options extends CircuitFlags, TargetFlags {
  readonly maxInputs?: number;
  readonly maxOutputs?: number;
  readonly maxGates?: number;
  readonly seed: number;
  readonly json?: boolean;
}

const DEFAULT_WIRES = 10;
const SIZES = ["gates", "inputs", "outputs"] as const;

export const partitionCommand = new Command("partition")
  .description("split a circuit into parts, and show their sizes and the cut")
  .argument("[circuit...]", CIRCUIT_HELP)
  .option(
    "--max-inputs <n>",
    `the most inputs of a part (default: ${DEFAULT_WIRES}, or any number with --max-gates)`,
    parseCount,
  )
  .option(
    "--max-outputs <n>",
    `the most outputs of a part (default: ${DEFAULT_WIRES}, or any number with --max-gates)`,
    parseCount,
  )
  .option("--max-gates <n>", "the most gates of a part (default: any number)", parseCount)
  .option("--seed <n>", "seed for all random choices", parseWhole, 1);
addCircuitOptions(addTargetOptions(partitionCommand, "the library that names a mapped netlist's cells"))
  .option("--json", "print the cut and every part's size as JSON")
  .addHelpText("after", examples("axfront partition gen:mul16", "axfront partition hyp.aig --max-gates 3000"))
  .action(run);

async function run(files: string[], options: Options): Promise<void> {
  const { cutSize, partition } = await import("../../../shared/partition/partition.ts");
  const target = options.target && (await loadTargetOption(options));
  const { name, network } = await loadCircuitArgument(files, options, target);
  const wires = options.maxGates === undefined ? DEFAULT_WIRES : undefined;
  const { maxInputs = wires, maxOutputs = wires, maxGates, seed } = options;
  const parts = partition(network, { maxInputs, maxOutputs, maxGates, seed });
  const summary = { circuit: name, gates: network.gates.length, cut: cutSize(network, parts) };
  if (options.json) {
    const sizes = parts.map((part) => Object.fromEntries(SIZES.map((size) => [size, part[size].length])));
    return printJson({ ...summary, parts: sizes });
  }
  printFields({ ...summary, parts: parts.length });
  if (parts.length === 0) return;
  const rows = SIZES.map((size) => ({ size, counts: Int32Array.from(parts, (part) => part[size].length).sort() }));
  printLine();
  printTable(rows, {
    "a part's": ({ size }) => size,
    least: ({ counts }) => counts[0],
    median: ({ counts }) => counts[counts.length >> 1],
    most: ({ counts }) => counts.at(-1),
  });
}
