// Verilog text before it is parsed: its code without comments, and the files that it refers to.
import { posix } from "node:path";

/** How a file came to be part of a design. */
export interface SourceTraits {
  /** Its modules serve only where no other file has them, and none is the top. */
  readonly isLibrary?: boolean;
  /** It was not named, but found through another's `include or $readmem. */
  readonly isIncluded?: boolean;
  /** The file that each such path of its own was found to be. */
  readonly references?: ReadonlyMap<string, string>;
}

export interface VerilogSource extends SourceTraits {
  readonly name: string;
  readonly text: string;
}

const COMMENT = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
const ESCAPED_NAME = String.raw`\\\S+`;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
export const NAME = String.raw`(?:${ESCAPED_NAME}|[A-Za-z_][\w$]*)`;

/** The name of a file for $readmem is often a parameter's value. */
const BEFORE_DATA_FILE = String.raw`(?:=|#\s*\(|\.\w+\s*\(|\x60define\s+\w+)\s*(?="[^"\n]+\.(?:hex|mem[hb]?|vmem|dat|data|txt)")`;

const REFERENCE = new RegExp(
  String.raw`${COMMENT}|${ESCAPED_NAME}|(\x60include\s*|\$readmem[bh]\s*\(\s*|${BEFORE_DATA_FILE})"([^"\n]+)"|${STRING}`,
  "g",
);
const NOT_CODE = new RegExp(`(${ESCAPED_NAME})|${COMMENT}|${STRING}`, "g");

/** The text with spaces in the place of its comments and, unless they are kept, its strings. */
export function codeOf(text: string, keepStrings = false): string {
  return text.replace(NOT_CODE, (whole, escapedName?: string) =>
    escapedName || (keepStrings && whole[0] === '"') ? whole : whole.replace(/.+/g, (line) => " ".repeat(line.length)),
  );
}

/** Replaces each path of an `include or a $readmem by what `rename` makes of it. */
export function renameReferences(text: string, rename: (path: string) => string): string {
  return text.replace(REFERENCE, (whole, lead?: string, path?: string) => (path ? `${lead}"${rename(path)}"` : whole));
}

export function referencedPaths(text: string): string[] {
  return [...text.matchAll(REFERENCE)].flatMap(([, , path]) => path ?? []);
}

/** The file that `path` means within the file `from`: the one beside it, or else any of that name. */
export function findReferenced<File extends { name: string }>(
  files: readonly File[],
  from: string,
  path: string,
): File | undefined {
  const normal = (name: string) => posix.normalize(name.replaceAll("\\", "/"));
  const beside = posix.join(posix.dirname(normal(from)), normal(path));
  return (
    files.find((file) => normal(file.name) === beside) ??
    files.find((file) => posix.basename(normal(file.name)) === posix.basename(normal(path)))
  );
}
