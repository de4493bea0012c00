// ABC scripts for windows of a netlist. The strong optimisers cannot be interrupted, so the size of a window and
// their own limits on iterations and conflicts bound their work.
import type { Target } from "../circuit/cell-library.ts";
import { compress2rs, RECIPES, type Recipe, rounds } from "./recipes.ts";

export interface WindowRecipe extends Recipe {
  /** The most gates of a window, for each kind of target; 0 where it is not used. */
  readonly maxGates: Readonly<Record<Target["kind"], number>>;
}

const usual = (name: string) => RECIPES.find((recipe) => recipe.name === name) as Recipe;

const WINDOW_RECIPES: readonly WindowRecipe[] = [
  { ...usual("polish"), maxGates: { lut: 2000, cells: 600 } },
  { ...usual("through-lut6"), maxGates: { lut: 0, cells: 600 } },
  { ...usual("deepsyn"), maxGates: { lut: 80, cells: 300 } },
  {
    ...rounds("mfs", 1, 0.6, (setting) => `&get; &if -K 4 -a; &mfs -e -W 20 -L 20; &st; &put; ${compress2rs(setting)}`),
    maxGates: { lut: 300, cells: 600 },
  },
  {
    ...rounds("rrr", 1, 3, ({ random }) => `&get; &rrr -R ${random.below(1000)}; &put`),
    maxGates: { lut: 40, cells: 120 },
  },
  { ...rounds("transduction", 1, 3, () => "&get; &transduction -T 1; &put"), maxGates: { lut: 8, cells: 30 } },
];

export const windowRecipesFor = (kind: Target["kind"]) => WINDOW_RECIPES.filter(({ maxGates }) => maxGates[kind] > 0);

export function windowRecipeNamed(name: string): WindowRecipe {
  const recipe = WINDOW_RECIPES.find((candidate) => candidate.name === name);
  if (!recipe) throw new RangeError(`there is no recipe "${name}"`);
  return recipe;
}
