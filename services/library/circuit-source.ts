import { InputError } from "../../shared/base/input-error.ts";
import { libraryOf, type Target } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import type { ProjectOptions } from "../../shared/formats/project/project.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import type { CircuitSource } from "./types.ts";

const READING_OPTIONS = ["top", "parameters", "defines", "includeFolders", "fileLists", "only"] as const;

export const isRead = (source: CircuitSource): source is Circuit => typeof source === "object" && "network" in source;

export async function circuitOf(source: CircuitSource, target: Target, options: ProjectOptions): Promise<Circuit> {
  if (!isRead(source)) return loadCircuit(source, { ...options, library: libraryOf(target) });
  const late = READING_OPTIONS.find((name) => options[name] !== undefined);
  if (late) throw new InputError(`${late} is for reading files, and this circuit has been read; give its paths`);
  return source;
}
