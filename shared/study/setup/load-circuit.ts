import { generateCircuit } from "../../arithmetic/catalogue.ts";
import { InputError } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { DISK } from "../../formats/project/file-systems.ts";
import { gatherProject, type ProjectOptions } from "../../formats/project/project.ts";
import { parseCircuit } from "../../formats/read.ts";

const BUILT_IN = "gen:";

/** One circuit, from the paths of its files or from `gen:NAME`. */
export async function loadCircuit(specs: string | readonly string[], options: ProjectOptions = {}): Promise<Circuit> {
  const paths = typeof specs === "string" ? [specs] : specs;
  const builtIn = paths.find((path) => path.startsWith(BUILT_IN));
  if (builtIn === undefined) {
    const project = await gatherProject(paths, options, DISK);
    return parseCircuit(project.files, project.options);
  }
  if (paths.length > 1 || options.fileLists?.length)
    throw new InputError(`${builtIn} is a whole circuit, and cannot be joined with files`);
  if (Object.keys(options.parameters ?? {}).length > 0) throw new InputError(`${builtIn} has no parameters to set`);
  if (options.only?.length)
    throw new InputError(`--only names instances or modules of Verilog, and ${builtIn} has none`);
  return generateCircuit(builtIn.slice(BUILT_IN.length));
}
