import { Random } from "../base/random.ts";
import { libraryOf, type Target } from "../circuit/cell-library.ts";
import { type Network, sweep } from "../circuit/network.ts";
import { AbcFailure } from "./abc.ts";
import { type MappingTask, runTasks } from "./abc-mapper.ts";
import { withOrderedPins } from "./adders/pin-order.ts";
import { adderRemainders } from "./adders/remainders.ts";
import { areaOf, type Costs, costsOf, delayOf, isMappedTo, type PowerModel, pinDelayOf } from "./costs.ts";
import { expectedRecipeWork, PLAIN, RECIPES, type Recipe } from "./recipes.ts";
import { withFixedCells, withoutCells } from "./remainder.ts";
import { joinSlices, type LevelSlice, slicesOf } from "./slices.ts";

export { runAbc } from "./abc.ts";
export { provedEquivalent } from "./equivalence.ts";
export { affordableRecipes, expectedRecipeWork, PLAIN, RECIPES, type Recipe, strongestRecipe } from "./recipes.ts";

export type Effort = "quick" | "normal" | "thorough";

export interface MappingGoal {
  /** Area by default. */
  readonly minimize?: keyof Costs;
  readonly powerModel?: PowerModel;
  /** As `delayOf` measures it. If no candidate meets it, the fastest is returned: check the result. */
  readonly maxDelay?: number;
}

export interface BaselineOptions extends MappingGoal {
  readonly effort?: Effort;
  /** Asked before each recipe but the first, with its expected work. */
  readonly hasTime?: (work: number) => boolean;
}

export interface RemapOptions extends MappingGoal {
  /** One of `RECIPES`, or its name. */
  readonly recipe?: Recipe | string;
  readonly seed?: number;
}

/** After so many recipes in a row with less gain, none of more work follows: the search then does better in that time. */
const STALLED = { recipes: 2, gain: 0.015, work: 1000 };

const USUAL = ["compress2rs", "choices", "area-flow", "through-lut3", "mixed"];

/**
 * The recipes of each effort in order. The first `least` always run; of the others, those that fit into `work`.
 * The order was chosen on c880, c7552, priority, i2c and an 8-bit multiplier.
 */
const PLANS: Readonly<Record<Effort, { least: number; work: number; recipes: readonly string[] }>> = {
  quick: { least: 0, work: 5000, recipes: ["compress2rs", "choices"] },
  normal: { least: 1, work: 10_000, recipes: [...USUAL, "through-lut4", "polish"] },
  thorough: {
    least: 2,
    work: 90_000,
    recipes: [...USUAL, "deepsyn", "through-lut4", "mixed", "balance", "area-flow", "deepsyn", "mixed", "polish"],
  },
};

/** The exact circuit well optimised: each recipe starts from the best so far, and the best of all is kept. */
export async function mapBaseline(
  network: Network,
  target: Target,
  { effort = "normal", hasTime, ...goal }: BaselineOptions = {},
): Promise<Network> {
  const plain = await remap(network, target, { ...goal, recipe: PLAIN });
  let best = await betterOfGiven(network, plain, target, goal);
  const affords = allowanceOf(effort);
  let stalls = 0;
  for (const [turn, planned] of PLANS[effort].recipes.entries()) {
    // Only `balance` shortens paths, so it takes two turns in three for as long as the circuit is too slow.
    const isLate = goal.minimize === "delay" || delayOf(best, target) > (goal.maxDelay ?? Number.POSITIVE_INFINITY);
    const recipe = recipeNamed(isLate && turn % 3 !== 2 ? "balance" : planned);
    const start = turn === 0 && best === plain ? network : best;
    const work = expectedRecipeWork(start, recipe);
    if (stalls >= STALLED.recipes && work > STALLED.work && !isLate) break;
    if (!affords(work, turn) || hasTime?.(work) === false) continue;
    const before = areaOf(best, target);
    best = bestOf([best, await remap(start, target, { ...goal, recipe, seed: turn })], target, goal);
    stalls = areaOf(best, target) > (1 - STALLED.gain) * before ? stalls + 1 : 0;
  }
  return best;
}

/**
 * A netlist of the target's cells competes with its mapping as it stands. Where it has other logic too, such as that
 * of a flip-flop's enable, only this is mapped.
 */
export async function betterOfGiven(
  given: Network,
  mapped: Network,
  target: Target,
  goal: MappingGoal,
): Promise<Network> {
  if (isMappedTo(given, target)) return bestOf([sweep(given), mapped], target, goal);
  if (target.kind === "lut" || given.gates.every(({ cell }) => cell === undefined)) return mapped;
  const remainder = withoutCells(given, target.library);
  const completed = withFixedCells(remainder, await remap(remainder.logic, target, { recipe: PLAIN }));
  return bestOf(completed ? [completed, mapped] : [mapped], target, goal);
}

/** About the milliseconds that `mapBaseline` takes. */
export function expectedMappingWork(network: Network, effort: Effort): number {
  const works = PLANS[effort].recipes.map((name) => expectedRecipeWork(network, recipeNamed(name)));
  return works.filter(allowanceOf(effort)).reduce((sum, work) => sum + work, expectedRecipeWork(network, PLAIN));
}

/** Says of each recipe in turn whether the effort still allows its work, and if so spends it. */
function allowanceOf(effort: Effort): (work: number, turn: number) => boolean {
  let left = PLANS[effort].work;
  return (work, turn) => {
    if (work > left && turn >= PLANS[effort].least) return false;
    left -= work;
    return true;
  };
}

/** The same function, resynthesised and mapped. It may well be larger than what it came from. */
export async function remap(network: Network, target: Target, options: RemapOptions = {}): Promise<Network> {
  return (await mapAll([network], target, options))[0];
}

/** `remap` for many networks at the price of one call of ABC. */
export async function mapAll(
  networks: readonly Network[],
  target: Target,
  { recipe = "compress2rs", seed = 0, ...goal }: RemapOptions = {},
): Promise<Network[]> {
  const chosen = typeof recipe === "string" ? recipeNamed(recipe) : recipe;
  const library = libraryOf(target);
  // Adder cells are small and slow.
  const remainders = networks.map((network) =>
    library && goal.minimize !== "delay" ? adderRemainders(network, library) : [],
  );
  const tasks = [
    ...networks.map((network) => ({ network, recipe: chosen, maxDelay: pinDelayLimit(network, target, goal) })),
    ...remainders.flat().map(({ logic }) => ({ network: logic, recipe: chosen })),
  ];
  const mappings = await candidatesFor(tasks, target, seed);
  let next = networks.length;
  return remainders.map((ways, at) => {
    const withAdders = ways.flatMap((remainder) => {
      const whole = withFixedCells(remainder, bestOf(mappings[next++], target, {}));
      return whole && library ? [withOrderedPins(whole, library)] : [];
    });
    return bestOf([...mappings[at], ...withAdders], target, goal);
  });
}

async function candidatesFor(tasks: readonly MappingTask[], target: Target, seed: number): Promise<Network[][]> {
  const cut = tasks.map(({ network }) => slicesOf(network));
  const whole = await runOrFallBack(
    tasks.filter((_, at) => !cut[at]),
    target,
    seed,
  );
  const results: Network[][] = [];
  let next = 0;
  for (const [at, slices] of cut.entries()) {
    results.push(slices ? [await mapInSlices(tasks[at], slices, target, seed)] : whole[next++]);
  }
  return results;
}

/** A slice knows nothing of the time that the others take, so under any limit each is made as fast as it can be. */
async function mapInSlices(
  task: MappingTask,
  slices: readonly LevelSlice[],
  target: Target,
  seed: number,
): Promise<Network> {
  const [maxDelay, minimize] = task.maxDelay === undefined ? [undefined, "area" as const] : [0, "delay" as const];
  const mapped: LevelSlice[] = [];
  for (const slice of slices) {
    const [candidates] = await runOrFallBack([{ ...task, network: slice.network, maxDelay }], target, seed);
    mapped.push({ ...slice, network: bestOf(candidates, target, { minimize }) });
  }
  return sweep(joinSlices(task.network, mapped));
}

/** ABC's optimisers sometimes fail an assertion; plain mapping is then used. A batch that fails is halved. */
async function runOrFallBack(tasks: readonly MappingTask[], target: Target, seed: number): Promise<Network[][]> {
  try {
    return await runTasks(tasks, target, new Random(seed));
  } catch (error) {
    if (!(error instanceof AbcFailure) || (tasks.length === 1 && tasks[0].recipe === PLAIN)) throw error;
    if (tasks.length === 1) return runOrFallBack([{ ...tasks[0], recipe: PLAIN }], target, seed);
    const half = tasks.length >> 1;
    const first = await runOrFallBack(tasks.slice(0, half), target, seed);
    return first.concat(await runOrFallBack(tasks.slice(half), target, seed));
  }
}

/** The delay limit in fixed pin delays, the only delay model that ABC has. */
function pinDelayLimit(network: Network, target: Target, { minimize, maxDelay }: MappingGoal): number | undefined {
  if (minimize === "delay") return 0;
  if (maxDelay === undefined || !Number.isFinite(maxDelay)) return undefined;
  if (target.kind === "lut") return Math.floor(maxDelay);
  const delay = isMappedTo(network, target) ? delayOf(network, target) : 0;
  return delay > 0 ? (maxDelay * pinDelayOf(network, target)) / delay : maxDelay;
}

function bestOf(candidates: readonly Network[], target: Target, goal: MappingGoal): Network {
  const { minimize, maxDelay, powerModel } = goal;
  if (candidates.length === 1) return candidates[0];
  const ranked = candidates.map((network) => {
    const area = areaOf(network, target);
    const delay = delayOf(network, target);
    const cost = minimize === "power" ? costsOf(network, target, { kind: "uniform" }, powerModel).power : area;
    const lateness = Math.max(0, delay - (minimize === "delay" ? 0 : (maxDelay ?? delay)));
    return { network, lateness, cost, delay };
  });
  return ranked.sort((a, b) => a.lateness - b.lateness || a.cost - b.cost || a.delay - b.delay)[0].network;
}

function recipeNamed(name: string): Recipe {
  const recipe = RECIPES.find((candidate) => candidate.name === name);
  if (!recipe) throw new RangeError(`there is no recipe "${name}"`);
  return recipe;
}
