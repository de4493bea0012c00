import { Command, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Target } from "../../../shared/circuit/cell-library.ts";
import type { Network } from "../../../shared/circuit/network.ts";
import { listNames } from "../../../shared/circuit/words.ts";
import type { RunOptions } from "../../../shared/clocked/read-runs.ts";
import type { Engine } from "../../../shared/error/exact/measure-exactly.ts";
import { hasRuns, type Reference } from "../../../shared/error/metrics.ts";
import type { ReferenceReading } from "../../../shared/error/reference.ts";
import type { PowerModel } from "../../../shared/mapping/power-model.ts";
import type { Comparison } from "../../../shared/study/setup/load-comparison.ts";
import {
  addCircuitOptions,
  CIRCUIT_HELP,
  type CircuitFlags,
  collectDefine,
  loadCircuitArgument,
} from "../circuit-argument.ts";
import {
  addErrorOptions,
  addRunOptions,
  type ErrorFlags,
  inputsOption,
  keepExactOption,
  printReading,
} from "../error-options.ts";
import { examples, printJson, printNote } from "../output.ts";
import { addTargetOptions, loadTargetOption, powerModelOption, type TargetFlags } from "../target-options.ts";
import { collect, collectPairs, parseCount, parseSeconds, parseWhole } from "../values.ts";

interface MeasureFlags extends CircuitFlags, ErrorFlags, RunOptions, TargetFlags {
  readonly approx?: readonly string[];
  readonly approxTop?: string;
  readonly approxParam?: CircuitFlags["param"];
  readonly approxDefine?: CircuitFlags["define"];
  readonly vectors?: number;
  readonly keepExact?: string;
  readonly powerModel: PowerModel;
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
  .usage("[options] <exact...> <approximate>")
  .argument("[circuits...]", `the exact circuit, ${CIRCUIT_HELP}; then one with the same ports`);
addTargetOptions(
  addRunOptions(addErrorOptions(measureCommand)).addOption(keepExactOption()),
  "lut2 to lut6, or a genlib or Liberty file: names a netlist's cells, and adds its costs",
)
  .addOption(
    new Option(
      "--vectors <n>",
      "the number of random vectors, or of runs (default: every input if that is quick, else 4194304)",
    )
      .argParser(parseCount)
      .conflicts("exact"),
  )
  .addOption(powerModelOption())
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
  .option(
    "--approx <file>",
    "a file of the approximate circuit; may be repeated, and all arguments are then the exact one's",
    collect,
  )
  .option("--approx-top <module>", "the approximate circuit's top module; --top is the exact one's")
  .option(
    "--approx-param <name=value>",
    "as --param, for the approximate circuit",
    collectPairs("a name and a value, such as DROP=4"),
  )
  .option("--approx-define <name[=value]>", "a macro for the approximate circuit alone", collectDefine)
  .option("--json", "print JSON")
  .addHelpText(
    "after",
    examples(
      "axfront measure gen:mul8 gen:mul8-t4",
      "axfront measure adder.v best.v --exact --words sum,cout",
      "axfront measure adder.v mac.v --top adder --approx best.v --approx-top adder",
    ),
  )
  .action(runMeasure);

/** The files of each side. Where only the top module, parameters or macros differ, one set serves both. */
function sidesOf(specs: readonly string[], flags: MeasureFlags) {
  const lists = flags.fileList ?? [];
  const count = specs.length + lists.length;
  if (flags.approx && count > 0) return { exact: specs, approximate: flags.approx };
  const isVariant = flags.approxTop ?? flags.approxParam ?? flags.approxDefine;
  if (isVariant && count === 1) return { exact: specs, approximate: specs, fileList: lists, param: flags.param };
  if (count < 2 || specs.length === 0)
    throw new InputError("name the exact circuit and then the approximate one: axfront measure EXACT APPROX");
  if (specs.length > 2)
    printNote(`note: ${specs.at(-1)} is the approximate circuit, and the files before it are the exact one`);
  return { exact: specs.slice(0, -1), approximate: specs.slice(-1) };
}

async function loadSides(specs: readonly string[], flags: MeasureFlags, target: Target) {
  const { loadComparison } = await import("../../../shared/study/setup/load-comparison.ts");
  const { exact, approximate, fileList, param } = sidesOf(specs, flags);
  // Parameters shape the exact design; a netlist that was made from it has none left.
  const approximateFlags = {
    top: flags.approxTop ?? (fileList && flags.top),
    param: { ...param, ...flags.approxParam },
    define: { ...flags.define, ...flags.approxDefine },
    includeDir: flags.includeDir,
    fileList,
  };
  const renameFlag = (error: unknown) => {
    throw error instanceof InputError
      ? new InputError(error.message.replace(/with --top$/, "with --approx-top"))
      : error;
  };
  return loadComparison(
    (options) => loadCircuitArgument(exact, flags, target, options),
    (options) => loadCircuitArgument(approximate, approximateFlags, target, options).catch(renameFlag),
    approximate[0] ?? fileList?.[0],
    { ...flags, inputs: await inputsOption(flags), keepsFlags: true },
  );
}

async function runMeasure(specs: string[], flags: MeasureFlags): Promise<void> {
  if ((flags.failing ?? 0) > MAX_FAILING) throw new InputError(`--failing lists at most ${MAX_FAILING} inputs`);
  if ((flags.threads ?? 0) > MAX_THREADS) throw new InputError(`--threads is at most ${MAX_THREADS}`);
  if ((flags.vectors ?? MIN_VECTORS) < MIN_VECTORS) throw new InputError(`--vectors is at least ${MIN_VECTORS}`);
  if (flags.cycles && (flags.failing ?? flags.engine))
    throw new InputError(`--${flags.failing ? "failing" : "engine"} is for single cycles, not for --cycles`);
  const { measurementReport, printMeasurement } = await import("../measurement-report.ts");
  const target = await loadTargetOption(flags);
  const { exact, network, other, reading, warnings, runs } = await loadSides(specs, flags, target);
  for (const warning of warnings) printNote(`warning: ${warning}`);
  printReading(reading);
  const measurement = await measure(reading.reference, network, flags);
  const costs = await costsIfMapped(other, target, flags);
  const kept = await compareKept(reading, network, measurement.wrongAt);
  const report = measurementReport({ exact, network, reading, measurement, signed: flags.signed, kept, costs, runs });
  if (flags.json) printJson(report);
  else printMeasurement(report, flags);
}

async function measure(reference: Reference, network: Network, flags: MeasureFlags) {
  if (!flags.exact) return (await import("../../../shared/error/measure.ts")).measureErrors(reference, network, flags);
  if (hasRuns(reference)) {
    const { measureOverRuns } = await import("../../../shared/error/runs/measure-runs.ts");
    const measurement = measureOverRuns(reference, network, { ...flags, work: 1000 * flags.time });
    if (measurement.findings.er.kind !== "exact")
      printNote(
        "warning: runs are exact only for a pipeline whose inputs can all be tried in --time, so these are sampled",
      );
    return measurement;
  }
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

/** Those that the measurement never saw wrong are proved together. */
async function compareKept({ reference, kept }: ReferenceReading, network: Network, wrongAt: readonly number[]) {
  const { compareOutputs } = await import("../../../shared/error/certification/kept-outputs.ts");
  const unrefuted = kept.filter(({ bits }) => bits.every((bit) => wrongAt[bit] === 0));
  // Registers that are not matched leave nothing to prove cycle by cycle.
  const compare: typeof compareOutputs = reference.runs ? async () => "unknown" : compareOutputs;
  const together = await compare(
    reference,
    network,
    unrefuted.flatMap(({ bits }) => bits),
  );
  const verdicts: Record<string, typeof together> = {};
  for (const word of kept) {
    const alone = () => (together === "equal" ? together : compare(reference, network, word.bits));
    verdicts[word.name] = unrefuted.includes(word) ? await alone() : "different";
  }
  const wrong = Object.keys(verdicts).filter((name) => verdicts[name] === "different");
  if (wrong.length > 0) printNote(`warning: ${listNames(wrong)} can be wrong, which a numeric metric hardly shows`);
  return verdicts;
}

async function costsIfMapped({ network, registers, inputs }: Comparison["other"], target: Target, flags: MeasureFlags) {
  const { isMappedTo } = await import("../../../shared/mapping/costs.ts");
  const { designCostsOf } = await import("../../../shared/mapping/design-costs.ts");
  const { unitsOf } = await import("../../../shared/mapping/target.ts");
  if (isMappedTo(network, target))
    return {
      ...designCostsOf(network, { target, inputs, registers, powerModel: flags.powerModel }),
      units: unitsOf(target),
    };
  if (flags.target) printNote(`note: the approximate circuit is not mapped to ${flags.target}, so it has no costs`);
  return undefined;
}
