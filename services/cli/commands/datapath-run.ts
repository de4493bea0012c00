import { join } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { FAULT_MODELS, TECHNIQUES, type Technique } from "../../../shared/datapath/choices.ts";
import type { RunMode } from "../../../shared/datapath/compare-runs.ts";
import { examples, printJson, printNote, printTable } from "../output.ts";
import { parseCount, parseLimit, parseList, parsePositive, parseWhole, within } from "../values.ts";
import { checkWritable, writeWhole } from "../whole-file.ts";
import { COLUMN_OPTION, type GraphFlags, graphCommand, loadFeed, loadGraph } from "./datapath-options.ts";

interface Flags extends GraphFlags {
  readonly out?: string;
  readonly testbench?: boolean;
  readonly column?: string;
  readonly volts?: number;
  readonly techniques: readonly Technique[];
  readonly boundary: number;
  readonly narrowBits: number;
  readonly float?: (typeof FAULT_MODELS)[number];
  readonly probability: number;
  readonly seed: number;
}

function parseTechniques(text: string): Technique[] {
  const names = parseList(text).filter((name) => name !== "none");
  const known = TECHNIQUES.filter((technique) => names.includes(technique));
  if (known.length === new Set(names).size) return known;
  throw new InvalidArgumentError(`Expected none, or a list of ${TECHNIQUES.join(", ")}.`);
}

/** Each flag that means nothing without another. */
const NEEDS = {
  techniques: "volts",
  boundary: "volts",
  narrowBits: "volts",
  probability: "float",
  testbench: "out",
} as const;

export const datapathRunCommand = graphCommand("run", "push a picture or a signal through a datapath")
  .argument("<data>", "a PNG or CSV file")
  .option("--out <dir>", "write the result here and, of a picture, comparison.png")
  .addOption(
    new Option("--testbench", "also write a Verilog test bench that checks a netlist on this data").conflicts([
      "volts",
      "float",
    ]),
  )
  .option(...COLUMN_OPTION)
  .addOption(
    new Option(
      "--volts <v>",
      "run gen:idct on one adder with this supply, where 1 is nominal (a model: it gives no netlist)",
    )
      .argParser(parsePositive)
      .conflicts(["float", "use"]),
  )
  .addOption(
    new Option("--techniques <list>", "techniques that keep the IDCT's timing errors small, or none")
      .argParser(parseTechniques)
      .default(TECHNIQUES, TECHNIQUES.join()),
  )
  .option("--boundary <x>", "the lowest frequency that is added at the narrow width", within(parseWhole, 0, 8), 4)
  .option("--narrow-bits <n>", "the narrow width, in bits", within(parseCount, 1, 24), 17)
  .addOption(
    new Option("--float <model>", "run in single precision, and inject timing errors (a model: it gives no netlist)")
      .choices(FAULT_MODELS)
      .conflicts("use"),
  )
  .option("--probability <p>", "probability of a timing error, or of each bit's flip", within(parseLimit, 0, 1), 0.01)
  .option("--seed <n>", "seed for the injected errors", parseWhole, 1)
  .addHelpText(
    "after",
    examples(
      "axfront datapath run study:blur-1 photo.png --out blurred",
      "axfront datapath run gen:fir signal.csv --use mul=mul-t6-mean",
      "axfront datapath run gen:idct photo.png --volts 0.75 --techniques width,sign --out idct",
      "axfront datapath run gen:sobel photo.png --float critical-bit --probability 3%",
    ),
  )
  .action(run);

function modeOf(
  source: string,
  { volts, techniques, boundary, narrowBits, float, probability, seed, out }: Flags,
): RunMode {
  for (const [flag, need] of Object.entries(NEEDS)) {
    if (datapathRunCommand.getOptionValueSource(flag) !== "cli" || { volts, float, out }[need] !== undefined) continue;
    throw new InputError(`--${flag.replace(/[A-Z]/g, "-$&").toLowerCase()} needs --${need}`);
  }
  if (float) return { faults: { model: float, probability, seed } };
  if (volts === undefined) return {};
  if (source !== "gen:idct")
    throw new InputError('--volts is for gen:idct; "axfront datapath budget" under-volts any graph');
  return { idct: { volts, techniques, boundary, narrowBits } };
}

async function run(source: string, data: string, flags: Flags): Promise<void> {
  const { filesOf, compareRuns } = await import("../../../shared/datapath/compare-runs.ts");
  const { testbenchFiles } = await import("../../../shared/datapath/testbench.ts");
  const { out, json } = flags;
  const mode = modeOf(source, flags);
  const { datapath, stored, caveat } = await loadGraph(source, flags);
  const { samples, feed } = await loadFeed(datapath, data, flags.column);
  if (out !== undefined) await checkWritable(join(out, "result.png"));
  if (caveat) printNote(`note: ${caveat}`);
  const outcome = compareRuns(datapath, stored, feed, mode);
  const files: string[] = [];
  if (out !== undefined) {
    const testbench = flags.testbench && testbenchFiles(datapath, feed, outcome.trials[0].results);
    for (const [name, content] of Object.entries({ ...filesOf(datapath, samples, feed, outcome), ...testbench })) {
      files.push(join(out, name));
      await writeWhole(join(out, name), content);
    }
  }
  const trials = outcome.trials.map(({ name, quality, errorRate }) => ({ name, ...quality, errorRate }));
  if (json) return printJson({ vectors: feed.count, ...trials.at(-1), trials, files });
  const decibels = (value: number) => (Number.isFinite(value) ? value.toFixed(2) : value > 0 ? "exact" : "no signal");
  printTable(trials, {
    run: ({ name }) => name,
    ...(samples.kind === "picture" && { "PSNR (dB)": ({ psnr }) => decibels(psnr) }),
    "SNR (dB)": ({ snr }) => decibels(snr),
    mse: ({ mse }) => mse,
    "largest error": ({ largestError }) => largestError,
    ...(mode.faults && { "wrong operations": ({ errorRate }) => errorRate }),
  });
  if (files.length > 0) printNote(`Wrote ${files.join(", ")}.`);
  if (files.some((file) => file.endsWith("comparison.png"))) {
    printNote(`The comparison shows, from the left: input, exact, ${trials.map(({ name }) => name).join(", ")}.`);
  }
}
