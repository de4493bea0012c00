// The slang reader of the later Yosys: all of synthesisable SystemVerilog.
import { InputError } from "../../base/input-error.ts";
import type { CellLibrary } from "../../circuit/cell-library.ts";
import { XILINX_PRIMITIVES } from "../netlist/xilinx.ts";
import { quote, type ReadOptions } from "../reader.ts";
import { type Elaboration, ElaborationError, lastErrorOf, missingInclude, WRITE_ELABORATED } from "./elaboration.ts";
import { identifier, legalName } from "./names.ts";
import { SlangDeclarations } from "./slang-declarations.ts";
import { parameterLiterals, type StagedSources } from "./staging.ts";
import { yosysOnThread } from "./yosys-runner.ts";

const FLAGS = `--threads 1 --single-unit --dump-ast --diag-source=false --error-limit 0 --timescale 1ns/1ns --ignore-timing
  --ignore-assertions --allow-use-before-declare --relax-enum-conversions --allow-dup-initial-drivers --unroll-limit 1000000
  -Wno-multiple-always-assigns -Wno-index-oob -Wno-range-oob -Wno-range-width-oob`;

const DIAGNOSTIC = /^(?:(\S+:\d+):\d+: )?(error|warning): (.*?)(?: \[-W[\w-]+\])?$/gm;
/** System tasks that have no part in the logic. slang passes over $display, but refuses these. */
const REPORTING_TASK =
  /^(source\d+\.v):(\d+):(\d+): error: unsupported system task '(\$(?:error|warning|info|fatal|finish|stop|f?(?:write|display|strobe|monitor)[bho]?|fflush|dump\w+))'/gm;

/** `undefinedModules` may be cells of the library, or FPGA primitives. */
export async function elaborateWithSlang(
  staged: StagedSources,
  top: string,
  undefinedModules: readonly string[],
  options: ReadOptions,
): Promise<Elaboration> {
  const parameters = parameterLiterals(options.parameters);
  const unfit =
    [top, ...parameters.map(([name]) => name)].find((name) => !/^\w+$/.test(name)) ??
    parameters.find(([, literal]) => /^".*'/.test(literal))?.[1];
  if (unfit) throw new InputError(`${quote(unfit)} has characters that the SystemVerilog reader cannot be given`);
  const settings = parameters.map(([name, literal]) =>
    literal[0] === '"' ? `-G '${name}=${literal}'` : `-G "${name}=${literal}"`,
  );
  const files = {
    ...staged.files,
    "cells.v": undefinedModules.map((name) => blackBox(name, options.library)).join(""),
    "options.f": [`--top ${top}`, ...settings].join("\n"),
  } as Record<string, string>;
  // An array that stays one wire can be told apart into its elements, but $readmem needs a memory.
  const memories = staged.sources.some(({ text }) => text.includes("$readmem")) ? "" : "--no-implicit-memories";
  const script = `read_slang ${FLAGS} ${memories} -f options.f ${staged.roots} cells.v; ${WRITE_ELABORATED}`;
  const run = () => yosysOnThread(script, files, staged.limitSeconds, "slang");
  let result = await run();
  if (!result.succeeded && replaceReportingTasks(files, result.log)) result = await run();

  const diagnostics = [...result.log.matchAll(DIAGNOSTIC)].map(([, position, severity, text]) => ({
    severity,
    text,
    error: new ElaborationError(reworded(staged.translated(text)), staged.locate(position)),
  }));
  if (!result.succeeded)
    throw diagnostics.find(({ severity }) => severity === "error")?.error ?? lastErrorOf(result.log, staged);
  const declarations = new SlangDeclarations(result.log, top);
  const unknown = parameters.find(([name]) => !declarations.parameters.includes(name));
  if (unknown) throw new InputError(`there is no parameter ${quote(unknown[0])} to set`, staged.locate());
  const notes = diagnostics
    .filter(({ text }) => /port connection|cannot refer to element|cannot select range/.test(text))
    .map(({ error }) => error.message);
  return { build: "slang", result, declarations, notes };
}

function replaceReportingTasks(files: Record<string, string>, log: string): boolean {
  const found = [...log.matchAll(REPORTING_TASK)];
  for (const [, file, line, , task] of found) {
    const lines = files[file].split("\n");
    const at = Number(line) - 1;
    lines[at] = lines[at]?.replace(new RegExp(`\\${task}\\b`, "g"), () => "$display");
    files[file] = lines.join("\n");
  }
  return found.length > 0;
}

const reworded = (text: string) =>
  text
    .replace(/^'(.*)': No such file or directory$/i, (_, path) => missingInclude(path))
    .replace(
      /^unknown module '(.*)'$/,
      'unknown cell "$1": add the file that defines it, or name its library with --target',
    )
    .replace(
      /^top-level module '(.*)' has unconnected interface port '(.*)'$/,
      'port "$2" of the top module is an interface; instantiate "$1" in a module with plain ports',
    );

/** slang must know the pins of every module. The instances stay cells, as they do with Yosys's own reader. */
function blackBox(name: string, library?: CellLibrary): string {
  const cell = library?.cells.find((one) => one.name === name);
  const other = cell
    ? { inputs: cell.inputs.map((pin) => pin.name), outputs: [cell.output] }
    : library?.otherCells?.find((one) => one.name === name);
  const primitive = other ? undefined : XILINX_PRIMITIVES.get(name);
  const pins = other ?? primitive;
  if (!pins) return "";
  const declared = (direction: string) => (pin: string) =>
    `${direction} ${primitive ? pin.replace(/(\w+)(\[.*)/, "$2 $1") : identifier(legalName(pin))}`;
  const ports = [...pins.outputs.map(declared("output")), ...pins.inputs.map(declared("input"))];
  const inversions = pins.inputs.flatMap((pin) => (/^\w+$/.test(pin) ? `, IS_${pin}_INVERTED = 0` : []));
  const parameters = primitive
    ? `#(parameter INIT = ${/^FD[SP]/.test(name) ? 1 : 0}, CARRY_TYPE = "SINGLE_CY8"${inversions.join("")}) `
    : "";
  return `(* blackbox *) module ${identifier(legalName(name))} ${parameters}(${ports.join(", ")}); endmodule\n`;
}
