// Verilog of any kind, through the bundled Yosys. The scripts are fixed: whatever a user named reaches Yosys in files.
import { InputError } from "../../base/input-error.ts";
import { simplify } from "../../circuit/builder.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { BLOCK_ALONE, extensionOf, type ReadOptions, shellWord, VERILOG_EXTENSIONS } from "../reader.ts";
import { canRunSlang, type YosysResult } from "../yosys.ts";
import { readBlocks } from "./blocks.ts";
import { constructAt, hasUnknownLiteral, misreadConstruct } from "./constructs.ts";
import { type Elaboration, ElaborationError, lastErrorOf } from "./elaboration.ts";
import { proveAlwaysOpen } from "./latches.ts";
import {
  chooseTop,
  type ModuleOutline,
  modulesUnder,
  portNamesOf,
  scanModules,
  topCandidates,
  withoutModules,
} from "./modules.ts";
import { elaborateWithSlang } from "./slang-front-end.ts";
import type { VerilogSource } from "./sources.ts";
import { StagedSources } from "./staging.ts";
import { YosysDesign } from "./yosys-design.ts";
import { elaborateWithYosys, FLATTEN } from "./yosys-front-end.ts";
import { yosysOnThread } from "./yosys-runner.ts";

const SYNTHESIS_SECONDS = 600;
const MAX_JSON_BYTES = 400 * 2 ** 20;
const MAX_WARNINGS = 5;

const SYNTHESISE = `read_rtlil design.il; opt -nodffe -nosdff; wreduce; techmap -map narrow.v; alumacc; opt_clean; memory -nordff;
  opt -fast -nodffe -nosdff; techmap; dffunmap; opt_expr; opt_clean; write_json design.json`;

/** The same, but a register that is read at all keeps all its bits. */
const SYNTHESISE_KEEPING_REGISTERS = `read_rtlil design.il; opt_clean; setattr -set keep 1 t:$*dff*; opt -noff; wreduce t:$*dff* %n w:* %d;
  techmap -map narrow.v; alumacc; opt_clean; memory -nordff; setattr -set keep 1 t:$*dff*; opt -fast -noff; techmap; dffunmap;
  setattr -set keep 1 t:$_*DFF*; opt_expr; opt_clean; write_json design.json`;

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

export async function synthesiseVerilog(given: readonly VerilogSource[], options: ReadOptions): Promise<Circuit> {
  const modules = scanModules(given);
  const designed = new Set(modules.filter(({ source }) => !source.isLibrary).map(({ name }) => name));
  const replaced = modules.filter(({ name, source }) => source.isLibrary && designed.has(name));
  const valid = modules.filter((module) => !replaced.includes(module));
  const top = chooseTop(topCandidates(valid), given[0].name, options.top);
  const outline = valid.find(({ name }) => name === top) as ModuleOutline;
  const used = modulesUnder(valid, top);
  const unused = modules.filter((module) => !used.has(module.name) || replaced.includes(module));
  const undefinedModules = [...used].filter((name) => !modules.some((module) => module.name === name));
  const [whole, pruned] = [replaced, unused].map(
    (dropped) => new StagedSources(withoutModules(given, dropped), options.defines),
  );

  // A macro may instantiate a module that looks unused, so test benches and the like go only if they are in the way.
  const attempts = unused.length > replaced.length ? [whole, pruned] : [whole];
  let failure: ElaborationError | undefined;
  for (const staged of attempts) {
    try {
      const elaboration = await checkedForMisreads(elaborateWithYosys(staged, outline, options), staged);
      return (
        (await withBlocks(elaboration, staged, valid, options)) ?? (await makeGates(elaboration, staged, top, options))
      );
    } catch (error) {
      if (!(error instanceof ElaborationError)) throw error;
      failure = error;
    }
  }
  const refusal = failure as ElaborationError;
  if (!canRunSlang()) throw withAdviceOnNode(refusal, pruned.sources, options);
  const withSlang = async (staged: StagedSources) => {
    const elaboration = await elaborateWithSlang(staged, top, undefinedModules, options);
    if (options.only?.some((name) => name !== top))
      throw new InputError(
        `--only cannot keep blocks apart in this SystemVerilog (${refusal.message}). ${BLOCK_ALONE}`,
      );
    return makeGates(elaboration, staged, top, options);
  };
  return withSlang(pruned).catch((error: unknown) => {
    // In always_comb, slang makes a loop of what may be a latch that never holds a value.
    if (error instanceof InputError && error.message.includes("combinational loop")) {
      const sources = pruned.sources.map((source) => ({
        ...source,
        text: source.text.replace(/\balways_comb\b/g, "always @(*)"),
      }));
      return withSlang(new StagedSources(sources, options.defines));
    }
    const isAboutLanguage = /syntax error|SystemVerilog/.test(refusal.reason) || isSystemVerilog(given);
    throw error instanceof ElaborationError && (!isAboutLanguage || refusal.reason.includes("cut off"))
      ? refusal
      : error;
  });
}

const isSystemVerilog = (sources: readonly VerilogSource[]) =>
  sources.some(({ name }) => extensionOf(name).startsWith(".sv"));

/** Yosys takes a member of an interface, or an imported name, for a new net of one bit. */
async function checkedForMisreads(pending: Promise<Elaboration>, { sources }: StagedSources): Promise<Elaboration> {
  const elaboration = await pending;
  const construct = elaboration.notes.some((note) => note.includes("implicitly declared")) && misreadConstruct(sources);
  if (construct) throw new ElaborationError("this SystemVerilog cannot be read", construct);
  return elaboration;
}

function withAdviceOnNode(
  error: ElaborationError,
  sources: readonly VerilogSource[],
  options: ReadOptions,
): InputError {
  const names = sources
    .filter(({ name, isIncluded }) => !isIncluded && VERILOG_EXTENSIONS.includes(extensionOf(name)))
    .map(({ name }) => shellWord(name));
  const command =
    options.commandForNewerNode ?? `npx --yes --package node@24 -- axfront convert ${names.join(" ")} converted.v`;
  const isSyntax = error.reason.startsWith("syntax error");
  const isOfNoLanguage = /is missing|no parameter|cut off/.test(error.reason);
  const construct = isOfNoLanguage
    ? undefined
    : (constructAt(sources, error.where) ?? (isSyntax ? undefined : misreadConstruct(sources)));
  if (construct) {
    return new InputError(
      `${construct.name} is read only on Node 24 or later, and this is Node ${process.versions.node}; run\n  ${command}`,
      construct,
    );
  }
  if (isOfNoLanguage || !isSystemVerilog(sources)) return error;
  return new InputError(
    `${error.reason.replace(/[.!]$/, "")}; if the code is right, Node 24 reads more of SystemVerilog:\n  ${command}`,
    error.where,
  );
}

/** Nothing unless some instances are to be kept apart. */
async function withBlocks(
  whole: Elaboration,
  staged: StagedSources,
  modules: readonly ModuleOutline[],
  options: ReadOptions,
): Promise<Circuit | undefined> {
  if (!options.only?.length) return undefined;
  const hierarchy = new TextDecoder().decode(whole.result.files["hierarchy.il"] as Uint8Array);
  return readBlocks(hierarchy, options.only, async (rtlil, module, sites) => {
    const result = await yosysOnThread(
      `read_rtlil part.il; hierarchy -auto-top; ${FLATTEN}`,
      { "part.il": rtlil },
      staged.limitSeconds,
    );
    if (!result.succeeded) throw lastErrorOf(result.log, staged);
    const outline = modules.find(({ name }) => name === module);
    const declarations = { ...whole.declarations, portOrder: outline && portNamesOf(outline), sites };
    return makeGates({ ...whole, result, declarations }, staged, module, options);
  });
}

async function makeGates(
  elaboration: Elaboration,
  staged: StagedSources,
  top: string,
  options: ReadOptions,
): Promise<Circuit> {
  const { build, result, declarations, notes } = elaboration;
  const designOf = ({ files }: YosysResult, elaborated?: YosysDesign) => {
    const json = files["design.json"] as Uint8Array;
    if (json.length > MAX_JSON_BYTES)
      throw new InputError("the design is too large to take from Yosys", staged.locate());
    return new YosysDesign(new TextDecoder().decode(json), staged.locate, declarations, elaborated);
  };
  const elaborated = designOf(result);
  elaborated.checkElaborated();
  const synthesise = async (script: string) => {
    const files = { "design.il": result.files["design.il"], "narrow.v": NARROW_DIVISION };
    const gates = await yosysOnThread(script, files, SYNTHESIS_SECONDS, build);
    if (!gates.succeeded) throw lastErrorOf(gates.log, staged);
    return designOf(gates, elaborated);
  };
  let design = await synthesise(options.keepRegisters ? SYNTHESISE_KEEPING_REGISTERS : SYNTHESISE);
  if (!options.keepRegisters && design.hasRescaledOutput()) design = await synthesise(SYNTHESISE_KEEPING_REGISTERS);
  for (const note of [...new Set(notes)].slice(0, MAX_WARNINGS)) options.onNote?.(note);
  try {
    const latches = design.latchEnables(options);
    if (latches) await proveAlwaysOpen(latches.enables, latches.places);
    // The data of a closed latch is x, and so is a variable of slang's before it is set: neither reaches an output.
    const isUnknownMeant = (build === "standard" && !latches) || hasUnknownLiteral(staged.sources);
    const circuit = design.toCircuit(top, options, isUnknownMeant);
    const isMapped = circuit.network.gates.some((gate) => gate.cell !== undefined);
    return isMapped ? circuit : { ...circuit, network: simplify(circuit.network) };
  } catch (error) {
    if (!(error instanceof InputError) || !error.message.includes("nothing drives")) throw error;
    throw (await elaboration.explainUndriven?.()) ?? error;
  }
}
