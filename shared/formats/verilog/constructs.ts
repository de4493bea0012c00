// The parts of SystemVerilog that Yosys's own reader refuses or misreads, for naming them in a message.
import type { SourcePosition } from "../../base/input-error.ts";
import { lineAt } from "../text/text.ts";
import { codeOf, type VerilogSource } from "./sources.ts";

export interface Construct extends Required<SourcePosition> {
  readonly name: string;
}

export const hasUnknownLiteral = (sources: readonly VerilogSource[]) =>
  sources.some(({ text }) => /'s?(?:[bodh]\s*[\da-f_]*)?x/i.test(codeOf(text)));

const RANGE = String.raw`\[[^\]\n]*\]`;
const TYPE = String.raw`(?:(?:wire|reg|logic|var|bit|signed|unsigned)\s+|(?:logic|bit|reg|wire|signed)(?=\[))*`;

/** Yosys takes the names that these bring for new nets, so a design may elaborate and still be wrong. */
const MISREAD = new Map([
  ["a package import", /\bimport\s+\w+\s*::/],
  ["an interface", /(?<![\w$.\\])interface\s+\w+\s*[;#(]/],
]);

const REFUSED = new Map([
  ...MISREAD,
  [
    "an unpacked array port",
    new RegExp(
      String.raw`\b(?:input|output)\s+${TYPE}(?:(?:[\w:]+\s*)?(?:${RANGE}\s*)+|[\w:]+\s+)?(?!(?:wire|reg|logic|bit|signed|unsigned)\b)[a-z_][\w$]*\s*(?:${RANGE}\s*)+(?=[,;)])`,
      "i",
    ),
  ],
  ["a return statement", /\breturn\b/],
  ["an automatic variable in a block", /\bautomatic\s+(?:logic|bit|reg|int|integer)\b(?<!function\s+automatic\s+\w+)/],
  ["an assignment pattern ('{...})", /'\{/],
  ["the operator inside", /\binside\s*[{[\d]/],
  ["a streaming operator", /\{\s*(?:<<|>>)[^{}]{0,40}\{/],
  ["a foreach loop", /\bforeach\s*\(/],
  ["break or continue in a loop", /\b(?:break|continue)\s*;/],
  ["a type parameter", /\b(?:parameter|localparam)\s+type\b/],
  ["a void function", /\bfunction\s+(?:automatic\s+)?void\b/],
  [
    "a parameter that is an array",
    new RegExp(String.raw`\b(?:parameter|localparam)\b[^;=,]{0,200}?\b\w+\s*(?:${RANGE}\s*)+=`),
  ],
  ["a concurrent assertion", /\b(?:assert|assume|cover)\s+property\b/],
  ["a cast to a type", /\b(?!(?:un)?signed\b)[a-z_]\w*'\(/i],
  ["a wildcard comparison", /[=!]=\?/],
]);

function find(sources: readonly VerilogSource[], patterns: ReadonlyMap<string, RegExp>): Construct[] {
  return sources.flatMap(({ name: file, text }) => {
    const code = codeOf(text);
    return [...patterns].flatMap(([name, pattern]) => {
      const match = pattern.exec(code);
      return match ? { name, file, line: lineAt(code, match.index) } : [];
    });
  });
}

/** Any construct whose names Yosys would have taken for new nets. */
export const misreadConstruct = (sources: readonly VerilogSource[]): Construct | undefined => find(sources, MISREAD)[0];

/** The construct on the line where Yosys stopped. */
export function constructAt(sources: readonly VerilogSource[], { file, line }: SourcePosition): Construct | undefined {
  const text = sources.find(({ name }) => name === file)?.text;
  if (text === undefined || line === undefined) return undefined;
  // The last port of a list ends only on the next line.
  const code = `${codeOf(text).split("\n", line)[line - 1] ?? ""})`.slice(0, 2000);
  const name = [...REFUSED].find(([, pattern]) => pattern.test(code))?.[0];
  return name ? { name, file, line } : undefined;
}
