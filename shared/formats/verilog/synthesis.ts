// Verilog of any kind, through the bundled Yosys. The scripts are fixed: whatever a user named reaches Yosys in files.
import type { Tree } from "@yowasp/yosys";
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { simplify } from "../../circuit/builder.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { extensionOf, quote, type ReadOptions } from "../reader.ts";
import { lineAt } from "../text/text.ts";
import { identifier, legalName } from "./names.ts";
import { chooseTop, findReferenced, renameReferences, scanModules, type VerilogSource } from "./sources.ts";
import { YosysDesign } from "./yosys-design.ts";
import { yosysOnThread } from "./yosys-runner.ts";

/** Elaboration is quick unless it never ends, so it gets less time than making gates. */
const SECONDS = { elaboration: 60, elaborationPerMiB: 60, synthesis: 600 };
const MAX_JSON_BYTES = 400 * 2 ** 20;

/** Instantiates the top module with its parameters, and is deleted once that has been elaborated. */
const WRAPPER = "axfront$wrapper";

// insbuf turns assignments into cells, so that every driver of a net shows.
const ELABORATE = `hierarchy -top ${WRAPPER}; delete ${WRAPPER}; hierarchy -auto-top; proc -noopt;
  setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten -noscopeinfo;
  delete t:$print t:$check t:$specify* t:$specrule; hierarchy -auto-top;
  write_rtlil design.il; insbuf; write_json design.json`;

const SYNTHESISE = `read_rtlil design.il; opt -nodffe -nosdff; wreduce; techmap -map narrow.v; alumacc; opt_clean; memory -nordff;
  opt -fast -nodffe -nosdff; techmap; dffunmap; opt_expr; opt_clean; write_json design.json`;

/** `x / 3` is 32 bits wide, and Yosys would take many seconds over a divider of that width. */
const NARROW_DIVISION = `(* techmap_celltype = "$div $mod" *)
module narrow (A, B, Y);
  parameter _TECHMAP_CELLTYPE_ = "", A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  localparam WIDTH = A_WIDTH > B_WIDTH ? A_WIDTH : B_WIDTH;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire _TECHMAP_FAIL_ = A_SIGNED || B_SIGNED || Y_WIDTH <= WIDTH;
  wire [WIDTH-1:0] result = _TECHMAP_CELLTYPE_ == "$div" ? A / B : A % B;
  assign Y = result;
endmodule
`;

const LIKELY_MISTAKE = /^.*Warning: .*(Resizing cell port|out of bounds|implicitly declared).*$/gm;
const MAX_WARNINGS = 5;

const virtualName = (index: number) => `source${index}.v`;
const VIRTUAL_POSITION = /source(\d+)\.v:(\d+)[\d.-]*/g;

export async function synthesiseVerilog(sources: readonly VerilogSource[], options: ReadOptions): Promise<Circuit> {
  const locate = (text = ""): SourcePosition => {
    const [, index, line] = [...text.matchAll(VIRTUAL_POSITION)].at(-1) ?? [];
    return { file: (sources[Number(index)] ?? sources[0]).name, line: Number(line) || undefined };
  };
  const run = async (script: string, files: Tree, seconds: number) => {
    const result = await yosysOnThread(script.replaceAll("\n", " "), files, seconds);
    if (!result.succeeded) throw failureOf(result.log, locate, sources);
    const json = result.files["design.json"] as Uint8Array;
    if (json.length > MAX_JSON_BYTES) throw new InputError("the design is too large to take from Yosys", locate());
    return { ...result, design: new YosysDesign(new TextDecoder().decode(json), locate) };
  };

  const top = chooseTop(scanModules(sources), sources[0].name, options.top);
  const { files, roots } = stage(sources);
  files["wrapper.v"] = wrapperOf(top, options.parameters ?? {});
  const mebibytes = sources.reduce((sum, { text }) => sum + text.length, 0) / 2 ** 20;
  const seconds = SECONDS.elaboration + Math.round(mebibytes * SECONDS.elaborationPerMiB);
  let isSystemVerilog = sources.some(({ name }) => extensionOf(name).startsWith(".sv"));
  const read = () => `read_verilog -defer ${isSystemVerilog ? "-sv " : ""}${roots.join(" ")} wrapper.v`;
  const elaborate = () => run(`${read()}; ${ELABORATE}`, files, seconds);
  // A .v file may use SystemVerilog's words as names, or its constructs: whichever reading works is the one meant.
  const elaborated = await elaborate().catch((error: Error) => {
    if (isSystemVerilog || !/syntax error|SystemVerilog/.test(error.message)) throw error;
    isSystemVerilog = true;
    return elaborate();
  });
  elaborated.design.checkElaborated();
  for (const warning of [...new Set(elaborated.log.match(LIKELY_MISTAKE))].slice(0, MAX_WARNINGS)) {
    options.onNote?.(translate(warning, "Warning: ", locate).message);
  }
  const { design } = await run(
    SYNTHESISE,
    { "design.il": elaborated.files["design.il"], "narrow.v": NARROW_DIVISION },
    SECONDS.synthesis,
  );
  try {
    const circuit = design.toCircuit(top, options);
    const isMapped = circuit.network.gates.some((gate) => gate.cell !== undefined);
    return isMapped ? circuit : { ...circuit, network: simplify(circuit.network) };
  } catch (error) {
    // A misspelt port shows as an undriven net. Yosys's own check names it, but would refuse library cells.
    if (!(error instanceof InputError) || !error.message.includes("nothing drives")) throw error;
    const { log } = await yosysOnThread(`${read()}; hierarchy -check -top ${WRAPPER}`, files, seconds);
    throw log.includes("does not have a port named") ? failureOf(log, locate, sources) : error;
  }
}

/** The sources under names of our own. `roots` are those that no other refers to, headers first. */
function stage(sources: readonly VerilogSource[]): { files: Tree; roots: string[] } {
  const referenced = new Set<VerilogSource>();
  const nameOf = (source: VerilogSource) => virtualName(sources.indexOf(source));
  const entries = sources.map((source) => {
    const text = renameReferences(source.text, (path) => {
      const target = findReferenced(sources, source.name, path);
      if (target === source) throw new InputError("the file includes itself", { file: source.name });
      if (target) referenced.add(target);
      return target ? nameOf(target) : path;
    });
    return [nameOf(source), `${text}\n`];
  });
  const isHeader = (source: VerilogSource) => Number(extensionOf(source.name).endsWith("vh"));
  const roots = sources
    .filter((source) => !referenced.has(source))
    .sort((left, right) => isHeader(right) - isHeader(left));
  if (roots.length === 0) throw new InputError("the files include each other", { file: sources[0].name });
  return { files: Object.fromEntries(entries), roots: roots.map(nameOf) };
}

function wrapperOf(top: string, parameters: NonNullable<ReadOptions["parameters"]>): string {
  const settings = Object.entries(parameters).map(([name, given]) => {
    if (legalName(name) !== name) throw new InputError(`${quote(name)} cannot be the name of a parameter`);
    const value = String(given);
    const isNumber = /^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-f_]+)$/i.test(value);
    const [, , text] = /^("?)([ !#-[\]-_a-~]*)\1$/.exec(value) ?? [];
    if (isNumber) return `.${identifier(name)}(${value})`;
    // A mistyped number would be taken for a string, and so for a huge number.
    if (text !== undefined && /^["A-Za-z]/.test(value)) return `.${identifier(name)}("${text}")`;
    throw new InputError(
      `parameter ${name} must be a Verilog number, such as 8 or 8'hff, or a word; found ${quote(value)}`,
    );
  });
  const overrides = settings.length > 0 ? `#(${settings.join(", ")}) ` : "";
  return `module ${WRAPPER}; ${identifier(top)} ${overrides}top (); endmodule\n`;
}

function failureOf(
  log: string,
  locate: (text: string) => SourcePosition,
  sources: readonly VerilogSource[],
): InputError {
  const line = log.split("\n").findLast((text) => text.includes("ERROR: ")) ?? "ERROR: Yosys could not read the design";
  if (!line.includes("unexpected end of file")) return translate(line, "ERROR: ", locate);
  // Yosys gives line 1 for the end of a file.
  const { file } = locate(line);
  const text = sources.find((source) => source.name === file)?.text.trimEnd() ?? "";
  return new InputError("the file is cut off: expected endmodule", { file, line: lineAt(text, text.length) });
}

/** A line of Yosys's log, with the user's files in the place of ours. */
function translate(line: string, label: string, locate: (text: string) => SourcePosition): InputError {
  const cause = line
    .slice(line.indexOf(label) + label.length)
    .replace(/^Can't find object for defparam `(.*)`!/, 'there is no parameter "$1" to set')
    .replace(/^Can't open include file `(.*)'!/, 'the included file "$1" is missing; name it among the files')
    .replace(VIRTUAL_POSITION, (position) => Object.values(locate(position)).join(":"))
    .replace(/`\\/g, "`");
  return new InputError(cause, locate(line));
}
