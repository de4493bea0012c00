import { Command, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Target } from "../../../shared/circuit/cell-library.ts";
import type { Network } from "../../../shared/circuit/network.ts";
import type { Engine } from "../../../shared/error/exact/measure-exactly.ts";
import type { Reference } from "../../../shared/error/metrics.ts";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { addErrorOptions, type ErrorFlags, loadReference } from "../error-options.ts";
import { examples, printJson, printNote } from "../output.ts";
import { parseCount, parseSeconds, parseWhole } from "../values.ts";

interface MeasureFlags extends CircuitFlags, ErrorFlags {
  readonly target?: string;
  readonly vectors?: number;
  readonly seed: number;
  readonly failing?: number;
  readonly details?: boolean;
  readonly exact?: boolean;
  readonly engine?: Engine;
  readonly time: number;
  readonly memory: number;
  readonly threads?: number;
  readonly json?: boolean;
}

const MAX_FAILING = 100_000;
const MAX_THREADS = 1024;
const MIN_VECTORS = 100;

const ENGINE_NOTES: Record<Engine, string> = {
  simulation: "simulating every input",
  bdd: "building decision diagrams",
  sat: "asking the SAT solver",
};

const forExact = (flags: string, help: string) => new Option(flags, `with --exact: ${help}`).implies({ exact: true });

export const measureCommand = new Command("measure")
  .description("measure the error of one circuit against another")
  .argument("<exact>", CIRCUIT_HELP)
  .argument("<approximate>", "a circuit with the same ports");
addErrorOptions(measureCommand)
  .option("--target <target>", "lut2 to lut6, or a genlib or Liberty file: names a netlist's cells, and adds its costs")
  .addOption(
    new Option("--vectors <n>", "the number of random vectors (default: every input if that is quick, else 4194304)")
      .argParser(parseCount)
      .conflicts("exact"),
  )
  .option("--seed <n>", "seed for the random vectors", parseWhole, 1)
  .option("--failing <n>", "list this many inputs on which the circuits differ", parseCount)
  .option("--details", "also print each word's errors and histogram, and each output's error rate")
  .option("--exact", "find exact values, by exhaustive simulation, BDDs or SAT")
  .addOption(
    forExact("--time <t>", "the time limit, after which proved bounds are reported")
      .argParser(parseSeconds)
      .default(300, "5m"),
  )
  .addOption(forExact("--memory <mib>", "the memory limit for BDDs").argParser(parseCount).default(1024))
  .addOption(forExact("--threads <n>", "for simulation (default: all cores)").argParser(parseCount))
  .addOption(forExact("--engine <name>", "use only this one").choices(Object.keys(ENGINE_NOTES)));
addCircuitOptions(measureCommand)
  .option("--json", "print JSON")
  .addHelpText(
    "after",
    examples("axfront measure gen:mul8 gen:mul8-t4", "axfront measure adder.v best.v --exact --words sum,cout"),
  )
  .action(runMeasure);

async function runMeasure(exactSpec: string, approximateSpec: string, flags: MeasureFlags): Promise<void> {
  if ((flags.failing ?? 0) > MAX_FAILING) throw new InputError(`--failing lists at most ${MAX_FAILING} inputs`);
  if ((flags.threads ?? 0) > MAX_THREADS) throw new InputError(`--threads is at most ${MAX_THREADS}`);
  if ((flags.vectors ?? MIN_VECTORS) < MIN_VECTORS) throw new InputError(`--vectors is at least ${MIN_VECTORS}`);
  const { loadTarget } = await import("../../../shared/mapping/target.ts");
  const { matchPorts } = await import("../../../shared/circuit/match-ports.ts");
  const { measurementReport, printMeasurement } = await import("../measurement-report.ts");
  const target = await loadTarget(flags.target);
  const exact = await loadCircuitArgument(exactSpec, flags, target);
  // Parameters shape the exact design; a netlist that was made from it has none left.
  const approximate = await loadCircuitArgument(approximateSpec, {}, target);
  const { network, warnings } = matchPorts(exact, approximate, approximateSpec);
  for (const warning of warnings) printNote(`warning: ${warning}`);
  const reading = await loadReference(exact, flags);
  const measurement = await measure(reading.reference, network, flags);
  const costs = await costsIfMapped(reading.reference, network, target, flags);
  const report = measurementReport({ exact, network, reading, measurement, signed: flags.signed, costs });
  if (flags.json) printJson(report);
  else printMeasurement(report, flags);
}

async function measure(reference: Reference, network: Network, flags: MeasureFlags) {
  if (!flags.exact) return (await import("../../../shared/error/measure.ts")).measureErrors(reference, network, flags);
  const { measureExactly } = await import("../../../shared/error/exact/measure-exactly.ts");
  const onEngine = (engine: Engine) => printNote(`${ENGINE_NOTES[engine]} ...`);
  const options = { ...flags, seconds: flags.time, memoryMiB: flags.memory, onEngine };
  const measurement = await measureExactly(reference, network, options);
  const open = Object.entries(measurement.findings).filter(([name, { kind }]) => kind !== "exact" && name !== "mred");
  if (open.length > 0) {
    const names = open.map(([name]) => name).join(", ");
    printNote(`warning: the exact analysis did not finish for ${names}; more --time or --memory may help`);
  }
  return measurement;
}

async function costsIfMapped(reference: Reference, network: Network, target: Target, flags: MeasureFlags) {
  const { costsOf, isMappedTo } = await import("../../../shared/mapping/costs.ts");
  const { unitsOf } = await import("../../../shared/mapping/target.ts");
  if (isMappedTo(network, target)) return { ...costsOf(network, target, reference.inputs), units: unitsOf(target) };
  if (flags.target) printNote(`note: the approximate circuit is not mapped to ${flags.target}, so it has no costs`);
  return undefined;
}
