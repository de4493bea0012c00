// What can be told of Verilog modules without elaborating them: which is the top, and which are test benches.
import { InputError } from "../../base/input-error.ts";
import { listed, quote, stemOf } from "../reader.ts";
import { codeOf, NAME, type VerilogSource } from "./sources.ts";

export interface ModuleOutline {
  readonly name: string;
  readonly source: VerilogSource;
  /** Its place in the source's text. */
  readonly start: number;
  end: number;
  /** The text between the parentheses that hold its ports. */
  portList: string;
  /** Every name that is used as a module's would be. */
  readonly children: Set<string>;
}

const DEFINITION_OR_INSTANCE = new RegExp(
  String.raw`(?<![\w$\\\x60])(?:(?:(?:macro)?module|program)\s+(?:(?:automatic|static)\s+)?(${NAME})|(end(?:module|program)\b(?:\s*:\s*${NAME})?)|(${NAME})(?=\s*#|\s+${NAME}\s*[([]))`,
  "g",
);
const IMPORTS = /^(?:\s*import\b[^;]*;)*\s*/;

const unescaped = (name: string) => name.replace(/^\\/, "");

export function scanModules(sources: readonly VerilogSource[]): ModuleOutline[] {
  const modules: ModuleOutline[] = [];
  for (const source of sources) {
    const code = codeOf(source.text);
    let current: ModuleOutline | undefined;
    const [first, headers]: [number, number[]] = [modules.length, []];
    for (const { 0: whole, 1: definition, 2: end, 3: instance, index } of code.matchAll(DEFINITION_OR_INSTANCE)) {
      if (definition) {
        headers.push(index + whole.length);
        current = { name: unescaped(definition), source, start: index, end: index, portList: "", children: new Set() };
        modules.push(current);
      } else if (current && end) {
        current.end = index + whole.length;
        current = undefined;
      } else if (current && unescaped(instance) !== current.name) {
        current.children.add(unescaped(instance));
      }
    }
    headers.forEach((start, at) => {
      modules[first + at].portList = portListOf(code.slice(start, headers[at + 1]));
    });
  }
  return modules;
}

/** What follows a module's name, after any imports and parameters. */
function portListOf(code: string): string {
  let at = IMPORTS.exec(code)?.[0].length ?? 0;
  const skipParentheses = () => {
    const from = code.indexOf("(", at) + 1 || code.length;
    at = from;
    for (let depth = 1; depth > 0 && at < code.length; at++) {
      if (code[at] === "\\") while (at < code.length && /\S/.test(code[at])) at++;
      depth += Number(code[at] === "(") - Number(code[at] === ")");
    }
    return code.slice(from, at - 1);
  };
  if (code[at] === "#") skipParentheses();
  const next = code.slice(at, at + 1000).trimStart()[0];
  // A macro may stand for the whole list.
  return next === ";" ? "" : next === "(" ? skipParentheses().trim() : "`";
}

/** The names in a module's header, as far as macros do not hide them. Yosys puts ports of a user's type out of order. */
export function portNamesOf({ portList }: ModuleOutline): string[] {
  const bare = portList.replace(
    /(\\\S+)|\[[^\]]*\]|`(?:ifn?def|elsif)\s+\w+|`\w+|=[^,]*/g,
    (_, escaped) => escaped ?? " ",
  );
  return [...`${bare},`.matchAll(new RegExp(String.raw`(?<![\w$])(${NAME})\s*,`, "g"))].map(([, name]) =>
    unescaped(name),
  );
}

/** For each module that may be the top, whether another instantiates it. Test benches, which have no outputs, are left out. */
export function topCandidates(modules: readonly ModuleOutline[]): Map<string, boolean> {
  const withPorts = modules.filter(({ portList }) => portList !== "");
  const withOutputs = withPorts.filter(
    ({ portList }) => !/^input\b/.test(portList) || /\b(output|inout)\b|[`.]/.test(portList),
  );
  const designs = withOutputs.length > 0 ? withOutputs : withPorts;
  const instantiated = new Set(designs.flatMap((module) => [...module.children]));
  return new Map(designs.map(({ name, source }) => [name, instantiated.has(name) || source.isLibrary === true]));
}

/** The module asked for, else the only one that nothing instantiates, else the one of those named as the file is. */
export function chooseTop(modules: ReadonlyMap<string, boolean>, file: string, asked?: string): string {
  const names = [...modules.keys()];
  if (names.length === 0) throw new InputError("the file holds no Verilog module with ports", { file });
  if (asked !== undefined) {
    if (modules.has(asked)) return asked;
    throw new InputError(`there is no module ${quote(asked)}; found ${listed(names)}`, { file });
  }
  const roots = names.filter((name) => !modules.get(name));
  const top = roots.length === 1 ? roots[0] : roots.find((name) => name === stemOf(file));
  if (top !== undefined) return top;
  const candidates = listed(roots.length > 0 ? roots : names);
  throw new InputError(`the top module may be any of ${candidates}; choose one with --top`, { file });
}

/** The names of the top module and of all below it, defined or not. */
export function modulesUnder(modules: readonly ModuleOutline[], top: string): Set<string> {
  const byName = new Map<string, ModuleOutline[]>();
  for (const module of modules) if (!byName.get(module.name)?.push(module)) byName.set(module.name, [module]);
  const names = new Set([top]);
  for (const name of names) {
    for (const { children } of byName.get(name) ?? []) for (const child of children) names.add(child);
  }
  return names;
}

/** Blanks modules, but for their lines of macros and conditions. Every line keeps its number. */
export function withoutModules(sources: readonly VerilogSource[], dropped: readonly ModuleOutline[]): VerilogSource[] {
  return sources.map((source) => {
    const gone = dropped.filter((module) => module.source === source && module.end > module.start);
    const parts: string[] = [];
    let done = 0;
    for (const { start, end } of gone) {
      // Attributes belong to the module that they stand before.
      parts.push(source.text.slice(done, start).replace(/(?:\(\*[^*]*\*\)\s*){1,20}$/, directivesOf));
      parts.push(directivesOf(codeOf(source.text.slice(start, end), true)));
      done = end;
    }
    if (gone.length === 0) return source;
    const text = parts.join("") + source.text.slice(done);
    const code = codeOf(text, true);
    // What else a test bench's file has, such as classes and UVM's headers, goes with it.
    const isOfBench = !/\bend(module|package)\b/.test(code) && /\bendclass\b|\buvm_/.test(code);
    return { ...source, text: isOfBench ? directivesOf(code) : text };
  });
}

function directivesOf(code: string): string {
  const kept = (line: string) =>
    /^\s*`define\b[^\\]*$/.test(line)
      ? line
      : (line.match(/`(?:(?:ifn?def|elsif)\s+\w+|else\b|endif\b)/g) ?? []).join(" ");
  return code.split("\n").map(kept).join("\n");
}
