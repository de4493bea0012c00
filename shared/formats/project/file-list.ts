// A simulator's list of files (-f), in the syntax that Icarus, Verilator, VCS and Questa share.
import { InputError } from "../../base/input-error.ts";
import { quote } from "../reader.ts";

export type ListEntry = { readonly line: number } & (
  | {
      readonly kind: "file" | "libraryFile" | "includeFolder" | "libraryFolder" | "extension" | "top";
      readonly value: string;
    }
  | { readonly kind: "list"; readonly value: string; readonly isRelative: boolean }
  | { readonly kind: "define"; readonly value: string }
  | { readonly kind: "ignored"; readonly value: string }
);

export const LIST_EXTENSIONS = [".f", ".flist", ".vc"];

const WITH_OPERAND = new Map<string, Exclude<ListEntry["kind"], "list">>([
  ["-v", "libraryFile"],
  ["-l", "libraryFile"],
  ["-y", "libraryFolder"],
  ["-I", "includeFolder"],
  ["-incdir", "includeFolder"],
  ["-D", "define"],
  ["-define", "define"],
  ["-s", "top"],
  ["-top", "top"],
  ["--top", "top"],
  ["--top-module", "top"],
  ...[
    "-o",
    "-work",
    "-timescale",
    "--timescale",
    "-L",
    "-access",
    "--Mdir",
    "-CFLAGS",
    "-LDFLAGS",
    "-makelib",
    "-suppress",
  ].map((option) => [option, "ignored"] as const),
]);
const PLUS_OPTIONS = new Map<string, "includeFolder" | "define" | "extension">([
  ["incdir", "includeFolder"],
  ["define", "define"],
  ["libext", "extension"],
]);
/** Comments, then words. A comment starts only where a word could, as paths hold `//` and `/*`. */
const TOKEN = /(?:\/\/|#).*|\/\*[\s\S]*?(?:\*\/|$)|\n|((?:"[^"\n]*"|\S)+)/g;

export function parseFileList(text: string, file: string): ListEntry[] {
  const words: { word: string; line: number }[] = [];
  let line = 1;
  for (const [whole, word] of text.matchAll(TOKEN)) {
    if (word && word !== "\\") words.push({ word, line });
    else line += whole.split("\n").length - 1;
  }
  const entries: ListEntry[] = [];
  for (let at = 0; at < words.length; at++) {
    const { word, line } = words[at];
    const add = (kind: Exclude<ListEntry["kind"], "list">, value: string) =>
      entries.push({ kind, value: kind === "define" ? value.replaceAll('\\"', '"') : value.replaceAll('"', ""), line });
    const operand = () => {
      if (++at === words.length) throw new InputError(`${quote(word)} needs a value after it`, { file, line });
      return words[at].word;
    };
    const [, plusOption, values] = /^\+(\w+)\+(.*)$/.exec(word) ?? [];
    const [withOperand, plusKind] = [WITH_OPERAND.get(word), PLUS_OPTIONS.get(plusOption)];
    if (word === "-f" || word === "-F" || word === "-c") {
      entries.push({ kind: "list", value: operand().replaceAll('"', ""), isRelative: word === "-F", line });
    } else if (withOperand) add(withOperand, operand());
    else if (plusKind) for (const value of values.match(/(?:"[^"]*"|[^+])+/g) ?? []) add(plusKind, value);
    else if (/^-[ID]./.test(word)) add(word[1] === "I" ? "includeFolder" : "define", word.slice(2));
    else add(/^[-+]/.test(word) ? "ignored" : "file", word);
  }
  return entries;
}

/** `NAME=VALUE`, or `NAME` for a macro of value 1. */
export function splitDefine(text: string): [name: string, value: string] {
  const at = text.indexOf("=");
  return at < 0 ? [text, "1"] : [text.slice(0, at), text.slice(at + 1)];
}
