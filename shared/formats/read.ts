import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { parseAiger } from "./aiger/reader.ts";
import { parseBench } from "./bench/reader.ts";
import { parseBlifModels } from "./blif/models.ts";
import { circuitOfBlif } from "./blif/reader.ts";
import { circuitOfPla, hasDontCares, parsePla } from "./pla/reader.ts";
import { inMemory } from "./project/file-systems.ts";
import { gatherProject, isFileList, type ProjectFile } from "./project/project.ts";
import { extensionOf, type ReadOptions, shellWord, stemOf, VERILOG_EXTENSIONS } from "./reader.ts";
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
  ...VERILOG_EXTENSIONS.map((extension) => [extension, "Verilog"] as const),
]);

const textOf = (file: SourceFile) => decodeText(file.bytes, file.name);

function pathsReferencedBy(file: SourceFile): string[] {
  return FORMATS.get(extensionOf(file.name)) === "Verilog" ? referencedPaths(textOf(file)) : [];
}

/** Reads one circuit from files in memory. Nothing in them can reach the disk. Lists among them choose from the rest. */
export async function parseCircuit(files: readonly ProjectFile[], options: ReadOptions = {}): Promise<Circuit> {
  const lists = files.filter(({ name }) => isFileList(name));
  if (lists.length > 0) {
    const project = await gatherProject(
      lists.map(({ name }) => name),
      options,
      inMemory(files),
    );
    return parseCircuit(project.files, project.options);
  }
  refuseVhdl(files, options.top);
  const circuit = await parseAs(commonFormat(files), files, options);
  const count = circuit.registers.length;
  if (count > 0) {
    options.onNote?.(
      `${files[0].name}: ${count === 1 ? "1 register is" : `${count} registers are`} cut out and put back on export.` +
        (options.cycles
          ? ""
          : " Error is per cycle: that of the outputs and next states, given an exact present state."),
    );
    const { library } = options;
    if (library?.format === "liberty" && !library.otherCells?.some((cell) => cell.flipFlop && !cell.dontUse)) {
      options.onNote?.(
        "the library has no flip-flop, so registers are written as always blocks; add its sequential cells with --target",
      );
    }
  }
  return circuit;
}

function refuseVhdl(files: readonly SourceFile[], top?: string): void {
  const vhdl = files.filter(({ name }) => /^\.vhdl?$/.test(extensionOf(name)));
  if (vhdl.length === 0) return;
  const code = vhdl.map((file) => textOf(file).replace(/--.*/g, "")).join("\n");
  const instantiated = new Set(
    [...code.matchAll(/:\s*(?:entity\s+\w+\.|component\s+)?(\w+)(?:\s*\(\w+\))?\s+(?:port|generic)\s+map/gi)].map(
      ([, name]) => name.toLowerCase(),
    ),
  );
  const entities = [...code.matchAll(/\bentity\s+(\w+)\s+is\s+(?:generic|port)\b/gi)].map(([, name]) => name);
  const root =
    entities.find((name) => name === top) ??
    entities.findLast((name) => !instantiated.has(name.toLowerCase())) ??
    entities.at(-1) ??
    stemOf(vhdl[0].name);
  const names = vhdl.map(({ name }) => shellWord(name)).join(" ");
  const command = `ghdl --synth --out=verilog --std=08 -fsynopsys ${names} -e ${shellWord(root)} > ${shellWord(`${root}.v`)}`;
  throw new InputError(`VHDL is not read; convert it to Verilog with GHDL:\n  ${command}`, { file: vhdl[0].name });
}

function commonFormat(files: readonly ProjectFile[]): Format {
  if (files.length === 0) throw new InputError("no circuit file is given");
  const referenced = (files.length > 1 ? files : []).flatMap((file) =>
    pathsReferencedBy(file).map((path) => findReferenced(files, file.name, path)),
  );
  const [format, ...others] = files.map((source) => {
    const { name: file, bytes } = source;
    const found = source.isIncluded || referenced.includes(source) ? "Verilog" : FORMATS.get(extensionOf(file));
    if (!found)
      throw new InputError(
        `a circuit's file must end in ${[...FORMATS.keys()].join(", ")}, or .f for a list of files`,
        { file },
      );
    if (bytes.length === 0 && files.length === 1) throw new InputError("the file is empty", { file });
    return found;
  });
  const misfit = others.findIndex((other) => other !== format || (format !== "BLIF" && format !== "Verilog"));
  if (misfit < 0) return format;
  throw new InputError("a circuit of several files must be all Verilog or all BLIF", { file: files[misfit + 1].name });
}

async function parseAs(format: Format, files: readonly ProjectFile[], options: ReadOptions): Promise<Circuit> {
  const [first] = files;
  const file = first.name;
  if (format !== "Verilog" && Object.keys(options.parameters ?? {}).length > 0) {
    throw new InputError(`${format} has no parameters to set`, { file });
  }
  if (format !== "Verilog" && options.only?.length)
    throw new InputError(`--only names instances or modules of Verilog, and this is ${format}`, { file });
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
        files.map(({ bytes, ...source }) => ({ ...source, text: decodeText(bytes, source.name) })),
        options,
      );
    case "BLIF": {
      const models = files.flatMap((source) => parseBlifModels(textOf(source), source.name, options.onNote));
      return circuitOfBlif(models, options);
    }
  }
}
