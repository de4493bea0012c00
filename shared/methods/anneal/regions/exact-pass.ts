// Exact optimisation of a region by windows, as in PIMap (Liu and Zhang, FPGA 2017).
import { sumOf } from "../../../base/numbers.ts";
import type { Network } from "../../../circuit/network.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { expectedRecipeWork, mapAll } from "../../../mapping/map.ts";
import { windowRecipeNamed } from "../../../mapping/window-recipes.ts";
import { extractPart, type Part, partMaker, stitch } from "../../../partition/part.ts";
import type { JobContext } from "../../method.ts";
import { TUNING } from "../tuning.ts";
import { deadlinesIn } from "./deadlines.ts";
import { searchExactly } from "./exact-search.ts";
import { groupsOf } from "./layout.ts";
import { withConstants } from "./patch.ts";

export interface ExactPassParams {
  /** In units of about a millisecond. */
  readonly work: number;
  readonly temperature: number;
  /** The most gates of cells that are annealed together. */
  readonly partGates: number;
  /** An ABC script that each window goes through before it is annealed. */
  readonly recipe?: string;
}

/** Other logic for the region, with the same ports and functions. */
export async function optimiseExactly(context: JobContext, network: Network, region: Part, params: ExactPassParams) {
  const { problem, random, clock } = context;
  const { target } = problem;
  const logic = extractPart(network, region);
  const recipe = params.recipe === undefined ? undefined : windowRecipeNamed(params.recipe);
  // A visit to a LUT takes no longer in a large network.
  const annealed = target.kind === "lut" ? Number.POSITIVE_INFINITY : params.partGates;
  const maxGates = recipe ? Math.min(recipe.maxGates[target.kind], annealed) : annealed;
  const partOf = partMaker(logic);
  const groups = random.shuffle(groupsOf(logic, maxGates, random.seed()));
  let windows = groups
    .map((gates) => partOf(gates))
    .filter(({ inputs, outputs }) => inputs.length > 0 && outputs.length > 0)
    .map((part) => ({ part, before: extractPart(logic, withConstants(logic, part)) }));

  let work = params.work;
  if (recipe) {
    const { recipeShare } = TUNING.regions;
    let left = recipeShare * work;
    windows = windows.filter(({ before }, index) => {
      left -=
        expectedRecipeWork(before, recipe) - (index > 0 ? expectedRecipeWork({ ...before, gates: [] }, recipe) : 0);
      return index === 0 || left > 0;
    });
    work *= 1 - recipeShare;
  }
  const originals = windows.map(({ before }) => before);
  const starts = recipe ? await mapAll(originals, target, { recipe, seed: random.seed() }) : originals;

  const deadlinesOf = deadlinesIn(network, problem);
  const outside = [...region.inputs, ...region.gates];
  const workPerGate = work / sumOf(starts.map(({ gates }) => gates.length + 1));
  const replacements = windows.flatMap(({ part: window, before }, index) => {
    if (clock?.isStopped() || starts[index].gates.length === 0) return [];
    const part = { ...withConstants(logic, window), gates: window.gates };
    const [inputs, outputs] = [part.inputs, part.outputs].map((signals) => signals.map((signal) => outside[signal]));
    const deadlines = deadlinesOf({ gates: [], inputs, outputs });
    const search = { ...params, target, work: workPerGate * starts[index].gates.length, deadlines, clock };
    const after = searchExactly(starts[index], search, random);
    return after && areaOf(after, target) <= areaOf(before, target) ? [{ part, network: after }] : [];
  });
  return { inputs: region.inputs, logic: stitch(logic, replacements) };
}
