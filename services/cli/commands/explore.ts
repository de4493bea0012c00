import { resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { RunOptions } from "../../../shared/clocked/read-runs.ts";
import { limitUnder } from "../../../shared/error/metric-names.ts";
import { isNumeric, METRICS } from "../../../shared/error/metrics.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { DEFAULT_SECONDS } from "../../../shared/study/scheduling/pace.ts";
import { type FurtherLimitOptions, furtherLimitsOf } from "../../../shared/study/setup/further-limits.ts";
import { withSetting } from "../../../shared/study/setup/written-values.ts";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import {
  addErrorOptions,
  addRunOptions,
  type ErrorFlags,
  inputsOption,
  keepExactOption,
  metricOption,
  printReading,
} from "../error-options.ts";
import { parseDelay } from "../front-options.ts";
import { checkDetach, launch, type StudyFlags } from "../launch.ts";
import { examples, printNote } from "../output.ts";
import { storeOption, threadsOption } from "../study-service.ts";
import type { SuiteRow } from "../suite-file.ts";
import { addTargetOptions, loadTargetOption, powerModelOption } from "../target-options.ts";
import { collect, parseCount, parseLimit, parseList, parseSeconds, parseWhole, parseWrittenLimit } from "../values.ts";
import { addConditionOptions, CONDITIONS, type ConditionFlags, refuseOptions, sweepOf } from "./voltage-options.ts";

type Settings = StudySpec["options"];

interface Options
  extends CircuitFlags,
    ErrorFlags,
    RunOptions,
    FurtherLimitOptions,
    ConditionFlags,
    StudyFlags,
    Pick<StudySpec, "goal" | "minimize" | "powerModel" | "maxDelay" | "seed" | "methods"> {
  readonly metric?: string;
  readonly maxError?: string;
  readonly set?: Settings;
  readonly keepExact?: string;
  readonly only?: readonly string[];
  readonly guaranteed?: boolean;
  readonly holdOut?: number;
  readonly suite?: string;
  readonly voltage?: boolean;
}

function collectSetting(text: string, earlier: Settings = {}): Settings {
  const settings = withSetting(earlier, text);
  if (settings) return settings;
  throw new InvalidArgumentError('Expected METHOD.OPTION=VALUE; "axfront methods" lists them.');
}

export const exploreCommand = new Command("explore")
  .description("search for smaller circuits within an error limit")
  .argument("[circuit...]", CIRCUIT_HELP)
  .addOption(metricOption("how error is measured (required)"))
  .option("--max-error <x>", "the error limit, such as 0.01 or 1% (required)", parseWrittenLimit)
  .option(
    "--max-bias <x>",
    "also limit the magnitude of the mean of z - y, the approximate less the exact word",
    parseLimit,
  )
  .option("--max-variance <x>", "also limit the variance of z - y", parseLimit)
  .option("--max-wce <x>", "also limit the worst-case error |z - y|, by proof", parseLimit);
addTargetOptions(exploreCommand, "lut2 to lut6, or a genlib or Liberty file (default: built-in cells)")
  .addOption(
    new Option("--time <t>", "the time budget, such as 90s, 10m or 8h")
      .argParser(parseSeconds)
      .default(DEFAULT_SECONDS, `${DEFAULT_SECONDS}s`)
      .conflicts("jobs"),
  )
  .option("--jobs <n>", "run this many jobs instead; with --threads 1 the front is repeatable", parseCount)
  .addOption(threadsOption())
  .option("--seed <n>", "seed for all random choices", parseWhole, 1)
  .option("--methods <list>", "run only these methods (default: all that suit the study)", parseList)
  .option("--set <method.option=value>", 'an option from "axfront methods"; may be repeated', collectSetting)
  .addOption(
    new Option("--goal <goal>", "spread the effort up to the limit, or spend it all there")
      .choices(["front", "bound"])
      .default("front"),
  )
  .addOption(
    new Option("--minimize <cost>", "the cost to minimise").choices(["area", "power", "delay"]).default("area"),
  )
  .addOption(powerModelOption())
  .option(
    "--max-delay <d>",
    "the delay limit, in the target's unit (levels for LUTs), or 1.0x of the baseline's",
    parseDelay,
  );
addCircuitOptions(addRunOptions(addErrorOptions(exploreCommand)))
  .option("--only <instance|module>", "approximate just this block of the design; may be repeated", collect)
  .addOption(keepExactOption())
  .option("--guaranteed", "keep only points whose error is proved, or bounded at the confidence for any circuit")
  .option("--hold-out <share>", "the share of recorded vectors that the search never sees (default: 20%)", parseLimit)
  .option("--name <name>", "the study's name (default: the circuit's name and a number)")
  .option("--out <dir>", "write the front, its netlists and a report here")
  .option("--suite <file>", "a CSV file with a study in each row: its circuit, and any of these options")
  .addOption(new Option("--detach", "print the study's name and leave it to the server").conflicts("out"))
  .addOption(storeOption())
  .option("--json", "print the front as JSON")
  .addHelpText(
    "after",
    examples(
      "axfront explore gen:mul8 --metric med --max-error 100 --out results",
      "axfront explore alu.v --target cells.lib --metric er --max-error 1% --max-delay 1.0x --time 10m",
      "axfront explore systolic.v --only mul --cycles 200 --metric nmed --max-error 0.1% --out results",
      "axfront explore --suite night.csv --time 1h --server http://127.0.0.1:7420 --detach",
    ),
  )
  .action(run);
addConditionOptions(
  exploreCommand
    .optionsGroup("Voltage:")
    .option("--voltage", "after the search, sweep the front over supply voltages; this takes a quarter of --time"),
);

async function run(files: string[], options: Options): Promise<void> {
  const { suite } = options;
  if (suite === undefined) return launch(() => prepare(files, options), options);
  checkDetach(options);
  if (files.length > 0) throw new InputError("give a circuit or --suite, not both");
  const rows = await (await import("../suite-file.ts")).readSuite(suite, exploreCommand);
  const common = { ...options, name: undefined, out: undefined };
  const prepareRow = (row: SuiteRow) => prepare([row.circuit], { ...common, ...row.options });
  return (await import("../run-suite.ts")).runSuite(rows, prepareRow, { ...options, suite });
}

async function prepare(files: string[], options: Options) {
  const { prepareStudy } = await import("../../../shared/study/setup/prepare.ts");
  const { comparedOutputs, readScope } = await import("../../../shared/clocked/read-scope.ts");
  const { confidence, goal, minimize, maxDelay, seed, methods, name, out, jobs } = options;
  if (files.length === 0 && !options.fileList)
    throw new InputError('a circuit is required; see "axfront explore --help"');
  if (options.metric === undefined) throw new InputError(`--metric is required; choose from ${METRICS.join(", ")}`);
  if (options.maxError === undefined) throw new InputError("--max-error is required, such as 0.01 or 1%");
  if (!options.voltage) refuseOptions(exploreCommand, CONDITIONS, "needs --voltage");
  const target = await loadTargetOption(options);
  const circuit = await loadCircuitArgument(files, options, target, { only: options.only, cycles: options.cycles });
  const onNote = (note: string) => printNote(`note: ${note}`);
  const { metric, maxError } = limitUnder(options.metric, options.maxError, comparedOutputs(circuit, options), onNote);
  const furtherLimits = furtherLimitsOf(options);
  const reading = readScope(circuit, {
    ...options,
    inputs: await inputsOption(options),
    keepsFlags: isNumeric(metric),
  });
  const { reference, scope, control } = reading;
  // All further limits read the outputs as numbers, whatever the main one does.
  printReading(reading, furtherLimits.at(0)?.metric ?? metric);
  for (const note of reading.notes) printNote(note);
  return prepareStudy({
    ...{ circuit, target, reference, scope, control, furtherLimits, goal, minimize, maxDelay, seed, methods, name },
    limit: { metric, maxError, confidence },
    powerModel: options.powerModel,
    guaranteed: options.guaranteed,
    holdOut: options.holdOut,
    budget: jobs === undefined ? { seconds: options.time } : { jobs },
    options: options.set,
    sweep: options.voltage ? await sweepOf(options, target, ["overscale", "energy"], true) : undefined,
    out: out === undefined ? undefined : resolve(out),
    onNote,
  });
}
