// Exact optimisation by windows, as in PIMap (Liu and Zhang, FPGA 2017).
import { sumOf } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { mapAll } from "../../../mapping/map.ts";
import { quickMap } from "../../../mapping/quick-map.ts";
import { windowRecipeNamed } from "../../../mapping/window-recipes.ts";
import { extractPart, type Part, partMaker, stitch } from "../../../partition/part.ts";
import { simulationSteps } from "../../../simulation/simulator.ts";
import { TUNING } from "../tuning.ts";
import { shareDeadlines } from "./deadlines.ts";
import { type ExactSearchParams, searchExactly } from "./exact-search.ts";
import { groupsOf } from "./layout.ts";
import { withConstants } from "./patch.ts";

export interface ExactPassParams extends ExactSearchParams {
  /** `exact`, `windows`, or the name of an ABC script that each window goes through before it is annealed. */
  readonly strategy: string;
  /** The most gates of cells that are annealed together. */
  readonly partGates: number;
}

interface Window {
  readonly part: Part;
  readonly logic: Network;
  /** Equivalent logic to start from. */
  readonly start?: Network;
}

/** Logic with the same ports and functions, and no more area. */
export async function optimiseExactly(network: Network, params: ExactPassParams, random: Random): Promise<Network> {
  const { target, strategy, partGates, work } = params;
  if (strategy === "windows") return inSmallWindows(network, params, random);
  // A visit to a LUT takes no longer in a large network.
  if (strategy === "exact" && target.kind === "lut") return searchExactly(network, params, random) ?? network;
  if (strategy === "exact") return withAnnealed(network, windowsOf(network, partGates, random), params, random);

  const { recipeShare } = TUNING.regions;
  const recipe = windowRecipeNamed(strategy);
  let left = recipeShare * work;
  const windows = windowsOf(network, Math.min(recipe.maxGates[target.kind], partGates), random).filter(
    ({ logic }, index) => {
      left -= recipe.workPerNode * simulationSteps(logic);
      return index === 0 || left > 0;
    },
  );
  const starts = await mapAll(
    windows.map(({ logic }) => logic),
    target,
    { recipe, seed: random.seed() },
  );
  const remapped = windows.map((window, index) => ({ ...window, start: starts[index] }));
  return withAnnealed(network, remapped, { ...params, work: (1 - recipeShare) * work }, random);
}

/**
 * Random vectors miss the minterms of rare signals, and then suggest mostly moves that cannot be proved. A small
 * window's own inputs are not rare. Some passes rebuild their windows from smaller LUTs.
 */
function inSmallWindows(network: Network, params: ExactPassParams, random: Random): Network {
  const { sizes, workPerGate, overheadPerGate, rebuildChance } = TUNING.regions.windows;
  const passes = Math.max(1, Math.round(params.work / ((workPerGate + overheadPerGate) * (network.gates.length + 1))));
  let current = network;
  for (let pass = 0; pass < passes && !params.clock?.isStopped(); pass++) {
    const size = !params.deadlines && random.chance(rebuildChance) ? 2 + random.below(2) : undefined;
    const windows = windowsOf(current, random.pick(sizes), random).map((window) =>
      size ? { ...window, start: quickMap(window.logic, { kind: "lut", size }) } : window,
    );
    current = withAnnealed(current, windows, { ...params, work: workPerGate * current.gates.length }, random);
  }
  return current;
}

function windowsOf(network: Network, maxGates: number, random: Random): Window[] {
  const partOf = partMaker(network);
  return random
    .shuffle(groupsOf(network, maxGates, random.seed()))
    .map((gates) => withConstants(network, partOf(gates)))
    .filter(({ inputs, outputs }) => inputs.length > 0 && outputs.length > 0)
    .map((part) => ({ part, logic: extractPart(network, part) }));
}

/** Each window keeps its result only if that is no larger. */
function withAnnealed(network: Network, windows: readonly Window[], params: ExactPassParams, random: Random): Network {
  const { target, clock } = params;
  const deadlinesOf = shareDeadlines(network, target, params.deadlines);
  const workPerGate = params.work / sumOf(windows.map(({ logic }) => logic.gates.length));
  const replacements = windows.flatMap(({ part, logic, start = logic }) => {
    if (clock?.isStopped()) return [];
    const search = { ...params, work: workPerGate * logic.gates.length, deadlines: deadlinesOf(part) };
    const result = start.gates.length > 0 ? searchExactly(start, search, random) : start;
    // Windows share their constants, which `stitch` would take for an overlap.
    return result && areaOf(result, target) <= areaOf(logic, target)
      ? [{ part: { ...part, gates: [] }, network: result }]
      : [];
  });
  return stitch(network, replacements);
}
