import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { generateCircuit } from "../../arithmetic/catalogue.ts";
import { InputError } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { parseCircuit, pathsReferencedBy, type ReadOptions } from "../../formats/read.ts";
import { readSourceFile, type SourceFile } from "../../formats/text/source-file.ts";

const BUILT_IN = "gen:";

/** One circuit, from the paths of its files or from `gen:NAME`. */
export async function loadCircuit(specs: string | readonly string[], options: ReadOptions = {}): Promise<Circuit> {
  const paths = typeof specs === "string" ? [specs] : specs;
  const builtIn = paths.find((path) => path.startsWith(BUILT_IN));
  if (builtIn === undefined) return parseCircuit(await readCircuitFiles(paths), options);
  if (paths.length > 1) throw new InputError(`${builtIn} is a whole circuit, and cannot be joined with files`);
  if (Object.keys(options.parameters ?? {}).length > 0) throw new InputError(`${builtIn} has no parameters to set`);
  return generateCircuit(builtIn.slice(BUILT_IN.length));
}

/** The files named, and those that their Verilog refers to, looked for beside it and then in the current folder. */
async function readCircuitFiles(paths: readonly string[]): Promise<SourceFile[]> {
  const files = new Map<string, SourceFile>();
  const queue = [...paths];
  for (const path of queue) {
    if (files.has(resolve(path))) continue;
    const file = await readSourceFile(path);
    files.set(resolve(path), file);
    for (const reference of pathsReferencedBy(file)) {
      const found = [isAbsolute(reference) ? reference : join(dirname(path), reference), reference].find(existsSync);
      // One that is missing may stand in a branch of an `ifdef that is never read.
      if (found) queue.push(found);
    }
  }
  return [...files.values()];
}
