import type { Random } from "../base/random.ts";
import { simplify } from "../circuit/builder.ts";
import type { Target } from "../circuit/cell-library.ts";
import { libraryOf } from "../circuit/cell-library.ts";
import { cellOf, isMappedTo, outputsOfCell, smallestCell } from "../circuit/cells.ts";
import { driverOf, type Gate, type Network, type Signal, sweep } from "../circuit/network.ts";
import { AbcFailure, runAbc } from "./abc.ts";
import { abcBlif, abcGenlib, abcTimeScale, readAbcBlif, usesAllPins } from "./abc-files.ts";
import { PLAIN, type Recipe } from "./recipes.ts";

export interface MappingTask {
  readonly network: Network;
  readonly recipe: Recipe;
  /** By the pins' delays; 0 asks for the least. */
  readonly maxDelay?: number;
}

/** Runs all tasks in one call of ABC, and returns for each the mapped networks that its recipe passed through. */
export async function runTasks(tasks: readonly MappingTask[], target: Target, random: Random): Promise<Network[][]> {
  const library = libraryOf(target);
  const lutSize = target.kind === "lut" ? target.size : undefined;
  const files: Record<string, string> = {};
  const script: string[] = [];
  const cellsInUse = new Set<string | undefined>();
  const plans = tasks.map(({ network, recipe, maxDelay }, task) => {
    const inPlace = recipe.keepsStructure && canKeep(network, target);
    const source = inPlace ? network : simplify(network);
    // ABC's results follow the order of the outputs, so shuffling them gives each seed its own result.
    const roots = random.shuffle(
      [...new Set(source.outputs)].filter((output) => driverOf(source, output)?.fanins.length),
    );
    const limit = maxDelay !== undefined && library ? maxDelay * abcTimeScale(library) : maxDelay;
    const setting = { lutSize, maxDelay: limit, random };
    const start = recipe.keepsStructure && !inPlace ? PLAIN.stages(setting) : [];
    const stages = roots.length === 0 ? [] : [...start, ...recipe.stages(setting)];
    if (stages.length > 0) {
      files[`${task}.blif`] = abcBlif(sweep({ ...source, outputs: roots }), inPlace ? library : undefined);
      script.push(`read_blif /${task}.blif`, ...stages.map((stage, at) => `${stage}; write_blif /${task}-${at}.blif`));
    }
    if (inPlace) for (const gate of source.gates) cellsInUse.add(gate.cell);
    return { source, roots, stages };
  });
  if (library) files["cells.genlib"] = abcGenlib(library, cellsInUse);
  // `lutpack` takes its size from the LUT library, not from the mapper's flag.
  else files["luts.txt"] = Array.from({ length: lutSize ?? 0 }, (_, size) => `${size + 1} 1 1\n`).join("");
  const prelude = library ? "read_library /cells.genlib" : "read_lut /luts.txt";
  const result = script.length > 0 ? await runAbc([prelude, ...script].join("; "), files) : undefined;
  return plans.map(({ source, roots, stages }, task) => {
    const cores = stages.map((_, at) => readAbcBlif(result?.text(`${task}-${at}.blif`) ?? "", library));
    if (cores.length === 0) cores.push({ inputCount: source.inputCount, gates: [], outputs: [] });
    const candidates = cores.map((core) => withAllOutputs(core, roots, source, target));
    if (!candidates.every((one) => isMappedTo(one, target))) throw new AbcFailure("ABC left logic unmapped");
    return candidates;
  });
}

function canKeep(network: Network, target: Target): boolean {
  const isPlain = (gate: Gate) =>
    target.kind === "lut" ||
    gate.fanins.length === 0 ||
    (outputsOfCell(target.library, gate.cell).length === 1 && usesAllPins(cellOf(gate, target.library)));
  return isMappedTo(network, target) && network.gates.every(isPlain);
}

/** Restores the outputs that ABC was not given: inputs, constants and duplicates. */
function withAllOutputs(core: Network, roots: readonly Signal[], source: Network, target: Target): Network {
  const gates = [...core.gates];
  const copies = new Map(roots.map((root, position) => [root, core.outputs[position]]));
  const outputs = source.outputs.map((output) => {
    const driver = driverOf(source, output);
    if (driver && !copies.has(output)) {
      const { table } = driver;
      const cell = target.kind === "cells" ? smallestCell(target.library, 0, table)?.name : undefined;
      copies.set(output, core.inputCount + gates.push(cell ? { fanins: [], table, cell } : { fanins: [], table }) - 1);
    }
    return copies.get(output) ?? output;
  });
  return { inputCount: core.inputCount, gates, outputs };
}
