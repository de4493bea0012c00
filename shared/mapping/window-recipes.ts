// ABC scripts for windows of a netlist. The strong optimisers cannot be interrupted, so the size of a window and
// their own limits on iterations and conflicts bound their work.
import type { Target } from "../circuit/cell-library.ts";
import { compress2rs, RECIPES, type Recipe, rounds } from "./recipes.ts";

export interface WindowRecipe extends Recipe {
  /** The most gates of a window, for each kind of target; 0 where it is not used. */
  readonly maxGates: Readonly<Record<Target["kind"], number>>;
}

const usual = (name: string) => RECIPES.find((recipe) => recipe.name === name) as Recipe;

/** With a deeper fanout or more conflicts, it takes ten times as long on parity logic, and gains nothing. */
const MFS = "&mfs -e -W 4 -L 20 -M 100 -C 200";

const WINDOW_RECIPES: readonly WindowRecipe[] = [
  { ...usual("polish"), maxGates: { lut: 2000, cells: 600 } },
  { ...usual("through-lut6"), maxGates: { lut: 0, cells: 600 } },
  { ...usual("deepsyn"), maxGates: { lut: 80, cells: 300 } },
  {
    ...rounds("mfs", 1, 0.8, (setting) => `&get; &if -K 4 -a; ${MFS}; &st; &put; ${compress2rs(setting)}`),
    maxGates: { lut: 300, cells: 600 },
  },
  {
    ...rounds("rrr", 1, 3, ({ random }) => `&get; &rrr -C 100 -R ${random.below(1000)}; &put`),
    // ABC reads a LUT as a sum of products. Twenty of parity logic are hundreds of wide gates, and take it many seconds.
    maxGates: { lut: 10, cells: 120 },
  },
  { ...rounds("transduction", 1, 3, () => "&get; &transduction -T 1; &put"), maxGates: { lut: 8, cells: 30 } },
];

export const windowRecipesFor = (kind: Target["kind"]) => WINDOW_RECIPES.filter(({ maxGates }) => maxGates[kind] > 0);

export function windowRecipeNamed(name: string): WindowRecipe {
  const recipe = WINDOW_RECIPES.find((candidate) => candidate.name === name);
  if (!recipe) throw new RangeError(`there is no recipe "${name}"`);
  return recipe;
}
