import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { parseAiger } from "./aiger/reader.ts";
import { parseBench } from "./bench/reader.ts";
import { parseBlifModels } from "./blif/models.ts";
import { circuitOfBlif } from "./blif/reader.ts";
import { circuitOfPla, hasDontCares, parsePla } from "./pla/reader.ts";
import { extensionOf, type ReadOptions } from "./reader.ts";
import type { SourceFile } from "./text/source-file.ts";
import { decodeText } from "./text/text.ts";
import { parseVerilog } from "./verilog/reader.ts";
import { findReferenced, referencedPaths } from "./verilog/sources.ts";

export type { ReadOptions } from "./reader.ts";

type Format = "AIGER" | "BENCH" | "BLIF" | "PLA" | "Verilog";

const FORMATS = new Map<string, Format>([
  [".aig", "AIGER"],
  [".aag", "AIGER"],
  [".bench", "BENCH"],
  [".blif", "BLIF"],
  [".eblif", "BLIF"],
  [".pla", "PLA"],
  [".v", "Verilog"],
  [".sv", "Verilog"],
  [".vg", "Verilog"],
  [".vh", "Verilog"],
  [".svh", "Verilog"],
]);

const textOf = (file: SourceFile) => decodeText(file.bytes, file.name);

/** The paths in a Verilog file's `include and $readmem. Those files must be given to `parseCircuit` too. */
export function pathsReferencedBy(file: SourceFile): string[] {
  return FORMATS.get(extensionOf(file.name)) === "Verilog" ? referencedPaths(textOf(file)) : [];
}

/** Reads one circuit from files in memory. Nothing in them can reach the disk. */
export async function parseCircuit(files: readonly SourceFile[], options: ReadOptions = {}): Promise<Circuit> {
  const circuit = await parseAs(commonFormat(files), files, options);
  const count = circuit.registers.length;
  if (count > 0) {
    options.onNote?.(
      `${files[0].name}: ${count === 1 ? "1 register is" : `${count} registers are`} cut out and put back on export. ` +
        "Error is per cycle: that of the outputs and next states, given an exact present state.",
    );
  }
  return circuit;
}

function commonFormat(files: readonly SourceFile[]): Format {
  if (files.length === 0) throw new InputError("no circuit file is given");
  const referenced = (files.length > 1 ? files : []).flatMap((file) =>
    pathsReferencedBy(file).map((path) => findReferenced(files, file.name, path)),
  );
  const [format, ...others] = files.map((source) => {
    const { name: file, bytes } = source;
    const found = referenced.includes(source) ? "Verilog" : FORMATS.get(extensionOf(file));
    if (!found) throw new InputError(`a circuit's file must end in ${[...FORMATS.keys()].join(", ")}`, { file });
    if (bytes.length === 0 && files.length === 1) throw new InputError("the file is empty", { file });
    return found;
  });
  const misfit = others.findIndex((other) => other !== format || (format !== "BLIF" && format !== "Verilog"));
  if (misfit < 0) return format;
  throw new InputError("a circuit of several files must be all Verilog or all BLIF", { file: files[misfit + 1].name });
}

async function parseAs(format: Format, files: readonly SourceFile[], options: ReadOptions): Promise<Circuit> {
  const [first] = files;
  const file = first.name;
  if (format !== "Verilog" && Object.keys(options.parameters ?? {}).length > 0) {
    throw new InputError(`${format} has no parameters to set`, { file });
  }
  switch (format) {
    case "AIGER":
      return parseAiger(first.bytes, file, options.onNote);
    case "BENCH":
      return parseBench(textOf(first), file);
    case "PLA": {
      const pla = parsePla(textOf(first), file, options.onNote);
      if (hasDontCares(pla))
        options.onNote?.(`${file}: don't cares are given a fixed value, and error counts on them too`);
      return circuitOfPla(pla);
    }
    case "Verilog":
      return parseVerilog(
        files.map((source) => ({ name: source.name, text: textOf(source) })),
        options,
      );
    case "BLIF": {
      const models = files.flatMap((source) => parseBlifModels(textOf(source), source.name, options.onNote));
      return circuitOfBlif(models, options);
    }
  }
}
