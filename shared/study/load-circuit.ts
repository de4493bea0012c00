import { generateCircuit } from "../arithmetic/catalogue.ts";
import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import { parseCircuit, type ReadOptions } from "../formats/read.ts";
import { readSourceFile } from "../formats/source-file.ts";

const BUILT_IN = "gen:";

/** One circuit, from the paths of its files or from `gen:NAME`. */
export async function loadCircuit(specs: string | readonly string[], options: ReadOptions = {}): Promise<Circuit> {
  const paths = typeof specs === "string" ? [specs] : specs;
  const builtIn = paths.find((path) => path.startsWith(BUILT_IN));
  if (builtIn === undefined) return parseCircuit(await Promise.all(paths.map(readSourceFile)), options);
  if (paths.length > 1) throw new InputError(`${builtIn} is a whole circuit, and cannot be joined with files`);
  if (Object.keys(options.parameters ?? {}).length > 0) throw new InputError(`${builtIn} has no parameters to set`);
  return generateCircuit(builtIn.slice(BUILT_IN.length));
}
