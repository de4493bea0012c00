import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { AbcFailure } from "../../mapping/abc.ts";
import { runTasks } from "../../mapping/abc-mapper.ts";
import { delayOf } from "../../mapping/costs.ts";
import { lutPolish, PLAIN, type Recipe, type RecipeContext } from "../../mapping/recipes.ts";
import { extractPart, type Replacement, stitch } from "../../partition/part.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import type { Problem } from "../method.ts";
import type { Scoring } from "./approximate-moves.ts";
import type { ExactMove } from "./records.ts";
import { subnetlistsOf } from "./subnetlists.ts";
import { TUNING } from "./tuning.ts";

/** `-z` takes changes that gain nothing, so that repeating a move still leads somewhere. */
const COMMANDS: Record<ExactMove, string> = { balance: "balance", rewrite: "drw -z", refactor: "drf -z" };

export const exactWork = (network: Network, moves: number) => TUNING.work.exact.move * moves * simulationSteps(network);

function mapper(setting: RecipeContext): string {
  const { lutSize, maxDelay, random } = setting;
  // A sub-netlist does not know whether it lies on a critical path.
  const isFast = maxDelay !== undefined && random.chance(0.5);
  if (!lutSize) return `dch; ${isFast ? "map" : "amap -m"}`;
  return `dch; if -K ${lutSize} ${isFast ? "" : "-a"}; ${lutPolish(setting)}`;
}

function recipeOf(moves: readonly ExactMove[]): Recipe {
  const stages = (setting: RecipeContext) => moves.map((move) => `strash; ${COMMANDS[move]}; ${mapper(setting)}`);
  return { ...PLAIN, name: "scals", stages };
}

/**
 * Makes the moves of all sub-netlists in one call of ABC. Each move goes on from the one before, whose fate is not
 * known yet; each result is then accepted or not against the last that was.
 */
export async function makeExactMoves(
  { target, minimize, maxDelay }: Problem,
  network: Network,
  movesOf: (owner: number) => readonly ExactMove[],
  { covers, tolerance }: Scoring,
  random: Random,
): Promise<{ network: Network; replacements: Replacement[]; work: number }> {
  const allowedDelay = minimize === "delay" ? 0 : maxDelay;
  const parts = [...subnetlistsOf(network)].filter(([owner, part]) => movesOf(owner).length * part.inputs.length > 0);
  const tasks = parts.map(([owner, part]) => ({
    network: extractPart(network, part),
    recipe: recipeOf(movesOf(owner)),
    maxDelay: allowedDelay,
  }));
  if (tasks.length === 0) return { network, replacements: [], work: 0 };
  let work = tasks.reduce(
    (sum, task, at) => sum + exactWork(task.network, movesOf(parts[at][0]).length),
    TUNING.work.exact.call,
  );
  // ABC's optimisers stop on an assertion now and then. The next batch has other netlists.
  const results = await runTasks(tasks, target, random).catch((error: unknown) => {
    if (error instanceof AbcFailure) return [];
    throw error;
  });

  const costOf = ({ gates }: Network) => gates.reduce((sum, gate) => sum + covers.costOf(gate), 0);
  const latenessWith = (replacements: readonly Replacement[]) => {
    if (allowedDelay === undefined) return 0;
    work += TUNING.work.exact.timing * network.gates.length;
    return Math.max(0, delayOf(stitch(network, replacements), target) - allowedDelay);
  };
  const replacements: Replacement[] = [];
  let lateness = latenessWith([]);
  for (const [at, candidates] of results.entries()) {
    const [owner, part] = parts[at];
    let chosen: Replacement | undefined;
    for (const candidate of candidates) {
      const isCheapEnough = costOf(candidate) - costOf(chosen?.network ?? tasks[at].network) <= tolerance();
      if (!isCheapEnough && lateness === 0) continue;
      const replacement = {
        part,
        network: { ...candidate, gates: candidate.gates.map((gate) => ({ ...gate, owner })) },
      };
      const late = latenessWith([...replacements, replacement]);
      if (late < lateness || (late === lateness && isCheapEnough)) [chosen, lateness] = [replacement, late];
    }
    if (chosen) replacements.push(chosen);
  }
  return { network: stitch(network, replacements), replacements, work };
}
