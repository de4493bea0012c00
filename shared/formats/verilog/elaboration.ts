// What the two front ends share: each turns sources into one flat module of word-level cells.
import { InputError } from "../../base/input-error.ts";
import type { Port } from "../../circuit/circuit.ts";
import type { YosysBuild, YosysResult } from "../yosys.ts";
import type { StagedSources } from "./staging.ts";

export interface DeclaredType {
  readonly signed: boolean;
  /** Of an unpacked array, the outermost first. */
  readonly dimensions: readonly { readonly left: number; readonly right: number }[];
  /** A vector of one bit, such as `[0:0]`. */
  readonly isVector?: boolean;
}

/** What the sources declare and Yosys's netlist has lost. */
export interface Declarations {
  readonly portOrder?: readonly string[];
  /** Cell types that are blocks kept apart, with their ports. Their pins follow the module's own inputs and outputs. */
  readonly sites?: ReadonlyMap<string, readonly Port[]>;
  /** Of a wire or a memory, by its name in the flat module and its `src` attribute. */
  typeOf(name: string, src?: string): DeclaredType | undefined;
}

export interface Elaboration {
  readonly build: YosysBuild;
  /** Holds `design.il` and `design.json`. */
  readonly result: YosysResult;
  readonly declarations: Declarations;
  readonly notes: readonly string[];
  /** A better account of a net that nothing drives, if there is one. */
  explainUndriven?(): Promise<InputError | undefined>;
}

/** A front end refused the sources. The other one, or fewer sources, may do. */
export class ElaborationError extends InputError {
  readonly reason: string;
  readonly where: ReturnType<StagedSources["locate"]>;

  constructor(reason: string, where: ElaborationError["where"]) {
    super(reason, where);
    this.reason = reason;
    this.where = where;
  }
}

// insbuf turns assignments into cells, so that every driver of a net shows.
export const WRITE_ELABORATED = `delete t:$print t:$check t:$specify* t:$specrule; hierarchy -auto-top;
  write_rtlil design.il; insbuf; write_json design.json`;

/** Yosys's last error. One that no other attempt would mend is a plain `InputError`. */
export function lastErrorOf(log: string, staged: StagedSources): InputError {
  const line = log.split("\n").findLast((text) => text.includes("ERROR: ")) ?? "ERROR: Yosys could not read the design";
  const cause = staged
    .translated(line.slice(line.indexOf("ERROR: ") + "ERROR: ".length))
    .replace(/^Can't find object for defparam `(.*)`!/, 'there is no parameter "$1" to set')
    .replace(/^Can't open include file `(.*)'!/, (_, path) => missingInclude(path))
    .replace(/`\\/g, "`");
  if (cause.startsWith("Yosys had not finished")) return new InputError(cause, staged.locate(line));
  return new ElaborationError(inPlainWords(cause), staged.locate(line));
}

export const missingInclude = (path: string) =>
  `the included file "${path}" is missing; name it among the files, or its folder with -I`;

const TOKENS = new Map(
  Object.entries({
    TOK_ID: "name",
    TOK_SVA_LABEL: "label",
    TOK_CONSTVAL: "number",
    TOK_REALVAL: "number",
    TOK_BASE: "number",
    TOK_BASED_CONSTVAL: "number",
    TOK_UNBASED_UNSIZED_CONSTVAL: "number",
    TOK_STRING: "string",
    TOK_PRIMITIVE: "gate",
    TOK_USER_TYPE: "type",
    TOK_PKG_USER_TYPE: "type",
    TOK_MSG_TASKS: "system task",
    TOK_PACKAGESEP: "'::'",
    TOK_POS_INDEXED: "'+:'",
    TOK_NEG_INDEXED: "'-:'",
    TOK_INCREMENT: "'++'",
    TOK_DECREMENT: "'--'",
    TOK_WILDCARD_CONNECT: "'.*'",
    OP_LE: "'<='",
    OP_CAST: "apostrophe",
    ATTR_BEGIN: "'(*'",
    ATTR_END: "'*)'",
  }),
);

/** The parser names tokens and nodes as its grammar does. */
function inPlainWords(cause: string): string {
  const word = (token: string) => {
    const [kind, ...rest] = token.toLowerCase().split("_");
    if (kind === "ast") return "this";
    return kind === "tok" && rest.at(-1) !== "assign"
      ? `'${rest.join("_")}'`
      : token === "TOK_ASSIGN"
        ? "'assign'"
        : "operator";
  };
  return cause
    .replace(/\b(?:TOK|OP|ATTR|DEFATTR|AST)_[A-Z\d_]+\b/g, (token, at) =>
      /[`"'\\]/.test(cause[at - 1] ?? "") ? token : (TOKENS.get(token) ?? word(token)),
    )
    .replace(/\$undefined|invalid token/, "character");
}
