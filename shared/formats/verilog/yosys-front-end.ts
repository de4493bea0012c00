// Yosys's own reader: Verilog, and the simpler part of SystemVerilog.
import { extensionOf, type ReadOptions } from "../reader.ts";
import { lineAt } from "../text/text.ts";
import { type DeclaredType, type Elaboration, ElaborationError, lastErrorOf, WRITE_ELABORATED } from "./elaboration.ts";
import { type ModuleOutline, portNamesOf } from "./modules.ts";
import { identifier } from "./names.ts";
import { codeOf } from "./sources.ts";
import { parameterLiterals, type StagedSources } from "./staging.ts";
import { yosysOnThread } from "./yosys-runner.ts";

/** Instantiates the top module with its parameters, and is deleted once that has been elaborated. */
const WRAPPER = "axfront$wrapper";

// Yosys would refuse a latch in always_comb, before it is known whether it can ever hold a value.
const ELABORATE = `hierarchy -top ${WRAPPER}; delete ${WRAPPER}; hierarchy -auto-top; setattr -unset always_comb p:*; proc -noopt;
  setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy`;
export const FLATTEN = `flatten -noscopeinfo; ${WRITE_ELABORATED}`;

const LIKELY_MISTAKE = /^.*Warning: .*(Resizing cell port|out of bounds|implicitly declared).*$/gm;

export async function elaborateWithYosys(
  staged: StagedSources,
  top: ModuleOutline,
  options: ReadOptions,
): Promise<Elaboration> {
  const settings = parameterLiterals(options.parameters).map(([name, literal]) => `.${identifier(name)}(${literal})`);
  const overrides = settings.length > 0 ? `#(${settings.join(", ")}) ` : "";
  const files = {
    ...staged.files,
    "wrapper.v": `module ${WRAPPER}; ${identifier(top.name)} ${overrides}top (); endmodule\n`,
  };
  let isSystemVerilog = staged.sources.some(({ name }) => extensionOf(name).startsWith(".sv"));
  const run = (commands: string) =>
    yosysOnThread(
      `read_verilog -defer ${isSystemVerilog ? "-sv " : ""}${staged.roots} wrapper.v; ${commands}`,
      files,
      staged.limitSeconds,
    );
  const script = `${ELABORATE}; ${options.only?.length ? "write_rtlil hierarchy.il; " : ""}${FLATTEN}`;
  let result = await run(script);
  // A .v file may use SystemVerilog's words as names, or its constructs: whichever reading works is the one meant.
  if (!result.succeeded && !isSystemVerilog && /ERROR: .*(syntax error|SystemVerilog)/.test(result.log)) {
    isSystemVerilog = true;
    result = await run(script);
  }
  if (!result.succeeded) throw failureOf(result.log, staged);
  const notes = [...new Set(result.log.match(LIKELY_MISTAKE))].map((line) => {
    const cause = staged.translated(line.slice(line.indexOf("Warning: ") + "Warning: ".length)).replace(/`\\/g, "`");
    return new ElaborationError(cause, staged.locate(line)).message;
  });
  return {
    build: "standard",
    result,
    notes,
    declarations: { portOrder: portNamesOf(top), typeOf: (_, src) => memoryTypeAt(staged, src) },
    // A misspelt port shows as an undriven net. Yosys's own check names it, but would refuse library cells.
    async explainUndriven() {
      const { log } = await run(`hierarchy -check -top ${WRAPPER}`);
      return log.includes("does not have a port named") ? lastErrorOf(log, staged) : undefined;
    },
  };
}

function failureOf(log: string, staged: StagedSources): Error {
  const error = lastErrorOf(log, staged);
  if (!(error instanceof ElaborationError) || !error.reason.includes("unexpected end of file")) return error;
  // Yosys gives line 1 for the end of a file.
  const { file } = error.where;
  const text = staged.textOf(file).trimEnd();
  return new ElaborationError("the file is cut off: expected endmodule", { file, line: lineAt(text, text.length) });
}

/** Yosys keeps the sign of a wire, but not of a memory, so that is read from the statement that declares it. */
function memoryTypeAt(staged: StagedSources, src?: string): DeclaredType | undefined {
  const [position, column] = /source\d+\.v:\d+\.(\d+)(?=[^|]*$)/.exec(src ?? "") ?? [];
  if (!position) return undefined;
  const { file, line = 1 } = staged.locate(position);
  const lines = codeOf(staged.textOf(file)).split("\n", line);
  const before = [...lines.slice(0, -1), lines[lines.length - 1].slice(0, Number(column))].join(" ");
  const statement = before.slice(before.lastIndexOf(";") + 1).replace(/\[[^\]]*\]/g, "");
  return { signed: isSigned(statement, staged), dimensions: [] };
}

/** Whether a declaration's type is signed, through any typedefs. */
function isSigned(declaration: string, staged: StagedSources): boolean {
  const typedefs = staged.sources.flatMap(({ text }) =>
    text.includes("typedef")
      ? [
          ...codeOf(text)
            .replace(/\[[^\]]*\]/g, " ")
            .matchAll(/\btypedef\s([^;{]*?)\b(\w+)\s*;/g),
        ]
      : [],
  );
  const words = new Set(declaration.match(/\w+/g));
  for (const word of words) {
    for (const inner of typedefs.find(([, , name]) => name === word)?.[1].match(/\w+/g) ?? []) words.add(inner);
  }
  return (
    !words.has("unsigned") &&
    ["signed", "integer", "int", "byte", "shortint", "longint"].some((word) => words.has(word))
  );
}
