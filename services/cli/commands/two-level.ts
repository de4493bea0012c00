import { extname, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Circuit } from "../../../shared/circuit/circuit.ts";
import type { Pla } from "../../../shared/formats/pla/reader.ts";
import type { TwoLevelResult } from "../../../shared/methods/two-level/approximate.ts";
import { DEFAULT_EXACT_YIELD } from "../../../shared/methods/two-level/yield.ts";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { examples, printFields, printJson } from "../output.ts";
import { parseLimit, parsePositive, parseWhole, within } from "../values.ts";
import { checkWritable, writeWhole } from "../whole-file.ts";

interface TwoLevelFlags extends CircuitFlags {
  readonly maxError: number;
  readonly out?: string;
  readonly yield: number;
  readonly effort: number;
  readonly seed: number;
  readonly json?: boolean;
}

function parseYield(text: string): number {
  const share = parseLimit(text);
  if (share === 0 || share >= 1) throw new InvalidArgumentError("Expected a share between 0 and 1, such as 70%.");
  return share;
}

const isPla = (file: string) => extname(file).toLowerCase() === ".pla";

export const twoLevelCommand = addCircuitOptions(
  new Command("two-level")
    .description("find a PLA with the fewest literals within an error rate")
    .argument("<circuit...>", CIRCUIT_HELP)
    .requiredOption(
      "--max-error <x>",
      "the share of input vectors that may be wrong, as 0.01 or 1%",
      within(parseLimit, 0, 1),
    )
    .option("--out <file>", "the PLA file to write")
    .option("--yield <share>", "the exact circuit's manufacturing yield", parseYield, DEFAULT_EXACT_YIELD)
    .option("--effort <factor>", "scales the search's work, which takes a few seconds at 1", parsePositive, 1)
    .option("--seed <n>", "seed for the search; the same seed gives the same PLA", parseWhole, 1),
)
  .option("--json", "print JSON")
  .addHelpText("after", examples("axfront two-level rd73.pla --max-error 2% --out smaller.pla"))
  .action(twoLevel);

/** A PLA is read as one, because a circuit has no don't cares. */
async function loadSource(specs: readonly string[], flags: CircuitFlags): Promise<Pla | Circuit> {
  if (specs.length > 1 || !isPla(specs[0]) || flags.param) return loadCircuitArgument(specs, flags);
  const { parsePla } = await import("../../../shared/formats/pla/reader.ts");
  const { readSourceFile } = await import("../../../shared/formats/text/source-file.ts");
  const { decodeText } = await import("../../../shared/formats/text/text.ts");
  const { name, bytes } = await readSourceFile(specs[0]);
  return parsePla(decodeText(bytes, name), name);
}

function printResult({ exact, approximate }: Omit<TwoLevelResult, "pla">, file?: string): void {
  const change = (from: number, to: number) =>
    from === 0 ? "" : `, ${to < from ? "" : "+"}${(100 * (to / from - 1)).toFixed(1)}%`;
  printFields({
    literals: `${approximate.literals} (exact: ${exact.literals}${change(exact.literals, approximate.literals)})`,
    cubes: `${approximate.cubes} (exact: ${exact.cubes})`,
    yield: `${approximate.yield.toFixed(4)} (exact: ${exact.yield}${change(exact.yield, approximate.yield)})`,
    er: approximate.er,
    "wrong vectors": approximate.wrongVectors,
    file,
  });
}

async function twoLevel(specs: string[], flags: TwoLevelFlags): Promise<void> {
  const { out: file } = flags;
  if (file !== undefined && !isPla(file)) throw new InputError("the file to write must end in .pla", { file });
  if (file !== undefined && specs.some((spec) => resolve(spec) === resolve(file))) {
    throw new InputError("this is the file being read; name another to write", { file });
  }
  const { approximateTwoLevel } = await import("../../../shared/methods/two-level/approximate.ts");
  const { writePla } = await import("../../../shared/formats/pla/writer.ts");
  const source = await loadSource(specs, flags);
  if (file !== undefined) await checkWritable(file);
  const { pla, ...figures } = approximateTwoLevel(source, { ...flags, exactYield: flags.yield });
  if (file !== undefined) await writeWhole(file, writePla(pla));
  if (flags.json) printJson({ ...figures, file });
  else printResult(figures, file);
}
