// What can be told from Verilog text without elaborating it: the files it refers to, and its top module.
import { posix } from "node:path";
import { InputError } from "../../base/input-error.ts";
import { listed, quote, stemOf } from "../reader.ts";

export interface VerilogSource {
  readonly name: string;
  readonly text: string;
}

const COMMENT = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
const ESCAPED_NAME = String.raw`\\\S+`;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
const NAME = String.raw`(?:${ESCAPED_NAME}|[A-Za-z_][\w$]*)`;

const REFERENCE = new RegExp(
  String.raw`${COMMENT}|${ESCAPED_NAME}|(\x60include\s*|\$readmem[bh]\s*\(\s*)"([^"\n]+)"|${STRING}`,
  "g",
);
const NOT_CODE = new RegExp(`(${ESCAPED_NAME})|${COMMENT}|${STRING}`, "g");
const DEFINITION_OR_INSTANCE = new RegExp(
  String.raw`\b(?:macro)?module\s+(?:automatic\s+)?(${NAME})(\s*(?:\(\s*\)\s*)?;)?|(?<![\w$\\])(${NAME})(?=\s*#|\s+${NAME}\s*[([])`,
  "g",
);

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

/**
 * For each module that the sources define, whether any of them instantiates it. Test benches, which have no
 * ports, are left out.
 */
export function scanModules(sources: readonly VerilogSource[]): Map<string, boolean> {
  const defined: string[] = [];
  const instantiated = new Set<string>();
  const unescaped = (name: string) => name.replace(/^\\/, "");
  for (const { text } of sources) {
    const code = text.replace(NOT_CODE, (_, escapedName?: string) => escapedName ?? " ");
    let current: string | undefined;
    for (const [, definition, noPorts, instance] of code.matchAll(DEFINITION_OR_INSTANCE)) {
      if (definition) {
        current = noPorts ? undefined : unescaped(definition);
        if (current) defined.push(current);
      } else if (current && unescaped(instance) !== current) {
        instantiated.add(unescaped(instance));
      }
    }
  }
  return new Map(defined.map((name) => [name, instantiated.has(name)]));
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
