// The user's sources as Yosys sees them: under names of our own, so that no text of a user's enters a script.
import type { Tree } from "@yowasp/yosys";
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { extensionOf, quote, type ReadOptions, VERILOG_EXTENSIONS } from "../reader.ts";
import { legalName } from "./names.ts";
import { codeOf, findReferenced, renameReferences, type VerilogSource } from "./sources.ts";

/** Elaboration is quick unless it never ends. */
const SECONDS = { elaboration: 60, perMiB: 60 };

export class StagedSources {
  readonly sources: readonly VerilogSource[];
  readonly files: Tree;
  /** The files to read, for a script: those that no other includes, in an order that works. */
  readonly roots: string;
  readonly limitSeconds: number;

  constructor(sources: readonly VerilogSource[], defines: ReadOptions["defines"] = {}) {
    const referenced = new Set<VerilogSource>();
    const nameOf = (source: VerilogSource) => `source${sources.indexOf(source)}.v`;
    const entries = sources.map((source) => {
      const text = renameReferences(source.text, (path) => {
        const found = source.references?.get(path);
        const target = sources.find(({ name }) => name === found) ?? findReferenced(sources, source.name, path);
        if (target === source) throw new InputError("the file includes itself", { file: source.name });
        if (target) referenced.add(target);
        return target ? nameOf(target) : path;
      });
      return [nameOf(source), `${text}\n`];
    });
    const isRoot = (source: VerilogSource) =>
      !referenced.has(source) && !source.isIncluded && VERILOG_EXTENSIONS.includes(extensionOf(source.name));
    const roots = inReadingOrder(sources.filter(isRoot));
    if (roots.length === 0) throw new InputError("the files include each other", { file: sources[0].name });
    this.sources = sources;
    this.files = Object.fromEntries([...entries, ["defines.v", macrosOf(defines)]]);
    this.roots = ["defines.v", ...roots.map(nameOf)].join(" ");
    const mebibytes = sources.reduce((sum, { text }) => sum + text.length, 0) / 2 ** 20;
    this.limitSeconds = SECONDS.elaboration + Math.round(mebibytes * SECONDS.perMiB);
  }

  /** The place in the user's files that a `src` attribute or a line of the log names last. */
  readonly locate = (text = ""): SourcePosition => {
    const [, index, line] = [...text.matchAll(/source(\d+)\.v:(\d+)/g)].at(-1) ?? [];
    return { file: (this.sources[Number(index)] ?? this.sources[0]).name, line: Number(line) || undefined };
  };

  textOf(file: string): string {
    return this.sources.find((source) => source.name === file)?.text ?? "";
  }

  /** A message of Yosys's, with the user's files in the place of ours. */
  translated(message: string): string {
    return message
      .replace(/\$paramod(?:\$\w+)?\\([\w$]+)(?:\\[\w$]+=[^\\.\s]*)*/g, "$1")
      .replace(/source\d+\.v:\d+(?:[\d.:-]*\d)?/g, (position) => Object.values(this.locate(position)).join(":"))
      .replace(/source\d+\.v/g, (name) => this.locate(`${name}:0`).file);
  }
}

/** Headers and files of macros, then packages, each after those that it uses, then the rest as they were named. */
function inReadingOrder(roots: readonly VerilogSource[]): VerilogSource[] {
  if (roots.length === 1) return [...roots];
  const outlines = roots.map((source) => {
    const code = codeOf(source.text);
    const packages = [...code.matchAll(/\bpackage\s+(?:automatic\s+)?(\w+)\s*;/g)].map(([, name]) => name);
    const isHeader =
      extensionOf(source.name).endsWith("vh") ||
      (code.includes("`define") && !/\bend(module|package|interface)\b/.test(code));
    return { source, packages, isHeader, used: new Set(code.match(/\b\w+(?=\s*::)/g)) };
  });
  const visited = new Set<VerilogSource>();
  const order: VerilogSource[] = [];
  const visit = ({ source, used }: (typeof outlines)[number]) => {
    if (visited.size === visited.add(source).size) return;
    for (const other of outlines) if (other.packages.some((name) => used.has(name))) visit(other);
    order.push(source);
  };
  for (const outline of [...outlines.filter(({ isHeader }) => isHeader), ...outlines]) visit(outline);
  return order;
}

function macrosOf(defines: NonNullable<ReadOptions["defines"]>): string {
  const lines = Object.entries(defines).map(([name, value]) => {
    if (!/^[A-Za-z_][\w$]*$/.test(name)) throw new InputError(`${quote(name)} cannot be the name of a macro`);
    if (/[\r\n]|\\$/.test(String(value))) throw new InputError(`the value of macro ${name} must be one line`);
    return `\`define ${name} ${value}\n`;
  });
  return lines.join("");
}

/** Each parameter's value as a Verilog literal. */
export function parameterLiterals(parameters: ReadOptions["parameters"] = {}): [name: string, literal: string][] {
  return Object.entries(parameters).map(([name, given]) => {
    if (legalName(name) !== name) throw new InputError(`${quote(name)} cannot be the name of a parameter`);
    const value = String(given);
    if (/^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-f_]+)$/i.test(value)) return [name, value];
    const [, , text] = /^("?)([ !#-[\]-_a-~]*)\1$/.exec(value) ?? [];
    // A mistyped number would be taken for a string, and so for a huge number.
    if (text !== undefined && /^["A-Za-z]/.test(value)) return [name, `"${text}"`];
    throw new InputError(
      `parameter ${name} must be a Verilog number, such as 8 or 8'hff, or a word; found ${quote(value)}`,
    );
  });
}
