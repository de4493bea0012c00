import { existsSync, statSync } from "node:fs";
import { Command, Option } from "commander";
import { METRICS } from "../../../shared/error/metrics.ts";
import type { Mode } from "../../../shared/voltage/operating-point.ts";
import { addCircuitOptions, CIRCUIT_HELP } from "../circuit-argument.ts";
import { addErrorOptions, plainMetricOption } from "../error-options.ts";
import { examples } from "../output.ts";
import { storeOption, threadsOption, withService } from "../study-service.ts";
import { addTargetOptions } from "../target-options.ts";
import { parseCount, parseLimit, parseNumber, parsePositive, parseWhole, within } from "../values.ts";
import type { VoltageFlags } from "./voltage-flags.ts";
import { addConditionOptions, refuseOptions } from "./voltage-options.ts";

const MODES: readonly Mode[] = ["power", "energy", "table", "overscale"];

const CIRCUIT_ONLY =
  "target dontUse asIs activity top param fileList includeDir define radix vcdClock vcdScope metric maxError vectors inputs words signed confidence".split(
    " ",
  );

/** A folder may well have a study's name: it holds its results. */
const looksLikeCircuit = (subject: string) =>
  /^gen:|\.(s?v|e?blif|a[ai]g|bench|pla)$/i.test(subject) || (existsSync(subject) && !statSync(subject).isDirectory());

export const voltageCommand = new Command("voltage")
  .description("find the supply voltages of least power or energy at a temperature, or trade them for timing errors")
  .argument("[circuit|study...]", `${CIRCUIT_HELP}; or the name of a study, whose front is then swept`)
  .addOption(
    new Option("--mode <mode>", "least power at the clock, least energy, a regulator's table, or error against voltage")
      .choices(MODES)
      .default("power"),
  );

addTargetOptions(
  addConditionOptions(voltageCommand),
  "lut2 to lut6, built-in, or a .genlib or .lib file (default: lut6)",
)
  .option("--as-is", "take a netlist of LUTs as it is, without mapping it again")
  .option("--activity <rate>", "toggles of each input per cycle (default: 0.5)", within(parseLimit, 0, 1))
  .option("--seed <n>", "seed for placement and simulation", parseWhole, 1)
  .option("--print-device", "print the device model as JSON, to edit and pass to --device")
  .option("--json", "print the result as JSON")
  .addOption(new Option("--csv", "print the result, table or curve as CSV").conflicts("json"));
addCircuitOptions(voltageCommand)
  .optionsGroup("For --mode table:")
  .option("--step <°C>", "the temperature step between rows", within(parsePositive, 0.1, 400), 5)
  .option("--margin <°C>", "how far any tile may be from the sensor's reading", within(parseNumber, 0, 400), 5)
  .optionsGroup("For --mode overscale:")
  .addOption(plainMetricOption("the metric to measure beside the error rate", METRICS).default("er"))
  .option("--max-error <x>", "pick the lowest voltage whose error is certified within this", parseLimit, 0)
  .option("--vectors <n>", "simulated cycles for each voltage", within(parseCount, 2, 2 ** 32), 2 ** 20);
addErrorOptions(voltageCommand)
  .optionsGroup("For a study:")
  .addOption(threadsOption())
  .addOption(storeOption())
  .addHelpText(
    "after",
    examples(
      "axfront voltage design.blif --mode power --ambient 40 --theta-ja 12",
      "axfront voltage gen:mul8 --mode overscale --ambient 40 --csv > curve.csv",
      "axfront voltage gen:mul8 --target typ_1v2.lib --corner slow_1v08.lib --corner typ_1v5.lib",
      "axfront voltage mul8-1 --mode overscale --ambient 25,65",
    ),
  )
  .action(async (subjects: string[], flags: VoltageFlags) => {
    if (subjects.length === 1 && !looksLikeCircuit(subjects[0])) {
      refuseOptions(voltageCommand, CIRCUIT_ONLY, "is for a circuit; a study has its own");
      const { sweepStudy } = await import("./voltage-study.ts");
      return withService(flags, (service) => sweepStudy(service, subjects[0], flags));
    }
    const { analyseCircuit } = await import("./voltage-circuit.ts");
    await analyseCircuit(subjects, flags);
  });
