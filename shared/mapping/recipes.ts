import { sumOf } from "../base/numbers.ts";
import type { Random } from "../base/random.ts";
import type { Network } from "../circuit/network.ts";
import { simulationSteps } from "../simulation/simulator.ts";

/** What a script may depend on. */
export interface RecipeContext {
  /** Absent for cells. */
  readonly lutSize?: number;
  /** In ABC's unit of time; 0 asks for the least delay. */
  readonly maxDelay?: number;
  readonly random: Random;
}

/** ABC commands that each leave a mapped network: every one goes on from the one before, and all are candidates. */
export type Stages = readonly string[];

export interface Recipe {
  readonly name: string;
  /** Improves a mapped network where it stands, and does not map it anew. */
  readonly keepsStructure: boolean;
  /** About the milliseconds that it takes for each two-input gate. */
  readonly workPerNode: number;
  stages(setting: RecipeContext): Stages;
}

/** What one call of ABC costs before it does anything. */
const CALL_WORK = 100;

const AMAP = "amap -m -F 20";

/** About the milliseconds that `remap` takes. */
export function expectedRecipeWork(network: Network, recipe: Recipe): number {
  return CALL_WORK + recipe.workPerNode * simulationSteps(network);
}

/** In ABC, `-l` lets a command add levels. */
const levelled = (script: string, { maxDelay }: RecipeContext) =>
  maxDelay === undefined ? script : script.replaceAll(" -l", "");

export const compress2rs = (setting: RecipeContext) =>
  levelled(
    `balance -l; resub -K 6 -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l; resub -K 8 -l; balance -l;
     resub -K 8 -N 2 -l; rewrite -l; resub -K 10 -l; rewrite -z -l; resub -K 10 -N 2 -l; balance -l; resub -K 12 -l;
     refactor -z -l; resub -K 12 -N 2 -l; rewrite -z -l; balance -l`,
    setting,
  );

const dc2 = ({ maxDelay }: RecipeContext) => (maxDelay === undefined ? "dc2" : "dc2 -l");

/** Maps to LUTs, optimises with don't cares, and returns to an AIG of another structure. */
const throughLuts = (size: number, { maxDelay }: RecipeContext) =>
  `dch; if -K ${size} ${maxDelay === undefined ? "-a; mfs2 -a -W 4 -M 500 -L 20" : "; mfs2 -W 4 -M 500"}; strash`;

/** Resubstitution, accepting zero-gain changes. */
const resub = (setting: RecipeContext) => levelled("resub -K 8 -N 2 -l; resub -K 12 -N 3 -z -l", setting);

/** Resubstitution with don't-cares, and repacking, on a network of LUTs. Under a limit neither adds levels. */
export function lutPolish({ lutSize = 0, maxDelay }: RecipeContext): string {
  return `mfs2 -a -W 4 -M 500 ${maxDelay === undefined ? "-L 20" : ""}${lutSize > 2 ? "; lutpack" : ""}`;
}

/** Maps the AIG at hand, with structural choices. */
function mapped(setting: RecipeContext): string[] {
  const { lutSize, maxDelay } = setting;
  if (maxDelay === undefined) return [`dch; ${lutSize ? `if -K ${lutSize} -a; ${lutPolish(setting)}` : AMAP}`];
  // ABC knows nothing of loads or of the buffers of repeated outputs, so a tighter limit is tried too.
  const limits = maxDelay === 0 ? [0] : [lutSize ? maxDelay - 1 : 0.9 * maxDelay, maxDelay];
  const timed = limits.map((limit) => {
    const flag = limit > 0 ? `-D ${limit.toFixed(3)}` : "";
    return lutSize ? `if -K ${lutSize} ${flag}; ${lutPolish(setting)}` : `map ${flag}`;
  });
  // `&put` hands out the same choices any number of times.
  const mappers = lutSize ? timed : [AMAP, ...timed];
  return mappers.map((mapper, at) => `${at === 0 ? "&get; &dch; " : ""}&put; ${mapper}`);
}

/** Rounds of optimising and mapping. Each mapping gives the next round another structure to start from. */
export function rounds(
  name: string,
  count: number,
  workPerRound: number,
  script: (setting: RecipeContext) => string,
): Recipe {
  const round = (setting: RecipeContext) => {
    const [first, ...others] = mapped(setting);
    return [`strash; ${script(setting)}; ${first}`, ...others];
  };
  const stages = (setting: RecipeContext) => Array.from({ length: count }, () => round(setting)).flat();
  return { name, keepsStructure: false, workPerNode: count * workPerRound, stages };
}

const viaLuts = (size: number) => (setting: RecipeContext) => `${throughLuts(size, setting)}; ${compress2rs(setting)}`;

/** For depth if there is a limit; otherwise a mix of several balancings. */
const reshaped = ({ maxDelay }: RecipeContext) =>
  maxDelay === undefined ? "&get; &syn2; &put" : "dch; if -g -K 6; strash; if -g -K 6; strash";

/** ABC's newer mappers, which win where there is little XOR and on arithmetic in LUTs. */
function areaFlow(setting: RecipeContext): string {
  const { lutSize, maxDelay } = setting;
  const isFree = maxDelay === undefined;
  if (!lutSize) return `strash; &get; &dch; &nf -C 32 -R ${isFree ? 10_000 : 0}; &put`;
  return `strash; &get; &synch2; &if -K ${lutSize} ${isFree ? "-a" : ""}; &put; ${lutPolish(setting)}`;
}

const anyScript = (setting: RecipeContext) =>
  setting.random.pick([() => "", resub, dc2, compress2rs, viaLuts(3), viaLuts(4)])(setting);

/** Maps the logic as it stands: for what is too large for anything else. */
export const PLAIN: Recipe = {
  name: "plain",
  keepsStructure: false,
  workPerNode: 0.08,
  stages: ({ lutSize, maxDelay }) => {
    const small = lutSize ? `if -K ${lutSize} -a` : "amap -m";
    const fast = lutSize ? `if -K ${lutSize}` : "map";
    // On long carry chains the fastest LUT mapping is often the smaller one too.
    if (!lutSize && maxDelay === undefined) return [`strash; ${small}`];
    return [`strash; &get; ${small}`, `&put; ${fast}`];
  },
};

/** Scripts that lead to different structures, the cheapest first. None reads the clock. */
export const RECIPES: readonly Recipe[] = [
  PLAIN,
  rounds("dc2", 1, 0.2, dc2),
  rounds("compress2rs", 1, 0.3, compress2rs),
  rounds("choices", 3, 0.15, () => ""),
  rounds("resub", 3, 0.17, resub),
  rounds("through-lut6", 1, 0.5, viaLuts(6)),
  rounds("balance", 2, 0.45, (setting) => `${reshaped(setting)}; ${compress2rs(setting)}`),
  { name: "area-flow", keepsStructure: false, workPerNode: 0.6, stages: (setting) => Array(3).fill(areaFlow(setting)) },
  rounds("through-lut3", 2, 0.4, viaLuts(3)),
  rounds("through-lut4", 2, 0.4, viaLuts(4)),
  rounds("mixed", 6, 0.27, anyScript),
  {
    name: "polish",
    keepsStructure: true,
    workPerNode: 0.15,
    // On cells `mfs3` would be the match, but on some netlists it never ends.
    stages: (setting) => (setting.lutSize ? [lutPolish(setting), lutPolish(setting)] : [`strash; dch; ${AMAP}`]),
  },
  rounds("deepsyn", 1, 3, ({ random }) => `&get; &deepsyn -I 1 -J 3 -S ${random.below(100)}; &put`),
];

export function affordableRecipes(networks: Network | readonly Network[], work: number): Recipe[] {
  const steps = sumOf([networks].flat().map(simulationSteps));
  return RECIPES.filter(({ workPerNode }) => CALL_WORK + workPerNode * steps <= work);
}

/** The last of the named recipes that the work allows, or else the plain one. */
export function strongestRecipe(
  names: readonly string[],
  networks: Network | readonly Network[],
  work: number,
): Recipe {
  return affordableRecipes(networks, work).findLast(({ name }) => names.includes(name)) ?? PLAIN;
}
