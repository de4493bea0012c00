import { Command, InvalidArgumentError } from "commander";
import type { AdderReport } from "../../../shared/arithmetic/adder-report.ts";
import type { ModelDistribution } from "../../../shared/arithmetic/operand-slices.ts";
import { examples, printFields, printJson, printLine, printNote, printTable } from "../output.ts";
import { parseCount, parseNumber, parsePositive } from "../values.ts";

interface AdderFlags {
  readonly inputs?: ModelDistribution;
  readonly chain: number;
  readonly distribution?: boolean;
  readonly json?: boolean;
}

function parseOperands(text: string): ModelDistribution {
  const [kind, ...values] = text.toLowerCase().split(/[:,]/);
  if (kind === "uniform" && values.length === 0) return { kind };
  if (kind === "geometric" && values.length === 1 && parsePositive(values[0]) < 1)
    return { kind, p: Number(values[0]) };
  if (kind === "gaussian" && values.length === 2) {
    return { kind, mean: parseNumber(values[0]), deviation: parsePositive(values[1]) };
  }
  throw new InvalidArgumentError("Expected uniform, geometric:P with P below 1, or gaussian:MEAN,DEVIATION.");
}

function printReport({ distribution, relativeCosts, isExact, ...figures }: AdderReport): void {
  const { stallProbability, meanCycles, ...errors } = figures;
  printFields({
    ...errors,
    figures: isExact ? "exact" : "estimates",
    "stall probability": stallProbability,
    "mean cycles": meanCycles,
    "delay / look-ahead's": relativeCosts?.delay,
    "area / look-ahead's": relativeCosts?.area,
    "power / look-ahead's": relativeCosts?.dynamicPower,
  });
  if (!distribution) return;
  printLine();
  printTable(distribution, { error: (row) => row.error, probability: (row) => row.probability });
}

const adder = new Command("adder")
  .description("the error of an approximate adder, computed without simulation")
  .argument("<name>", 'a built-in adder such as gear16-r4-s4; "axfront gen" lists them')
  .option(
    "--inputs <kind>",
    "uniform (default), geometric:P or gaussian:MEAN,DEVIATION, for both operands",
    parseOperands,
  )
  .option("--chain <n>", "the summed error of this many adders, taken as independent", parseCount, 1)
  .option("--distribution", "list every error value with its probability")
  .option("--json", "print JSON")
  .addHelpText(
    "after",
    examples(
      "axfront model adder gear64-r8-s8",
      "axfront model adder loa16-m4 --distribution --inputs geometric:0.001",
    ),
  )
  .action(async (name: string, flags: AdderFlags) => {
    const { reportOnAdder } = await import("../../../shared/arithmetic/adder-report.ts");
    const report = reportOnAdder(name.replace(/^gen:/, ""), { ...flags, onNote: (note) => printNote(`note: ${note}`) });
    if (flags.json) printJson(report);
    else printReport(report);
  });

export const modelCommand = new Command("model").description("analytic error models").addCommand(adder);
