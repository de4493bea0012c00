import type { Mark } from "./point-sets.ts";
import type { Scene } from "./scene.ts";

/** Each reads on a light and on a dark ground. */
const PALETTE = ["#4f7be0", "#e39a12", "#2fa37c", "#e8604c", "#a463f2", "#21a6c4", "#e07bb0", "#9c6b4e"];
const NEUTRAL = "#8a919e";

/** A method has one colour in every study. */
const METHODS = ["anneal", "prune", "families", "blasys", "import", "voltage", "two-level", "merge"];

export function methodColour(method: string): string {
  if (method === "baseline") return NEUTRAL;
  const known = METHODS.indexOf(method);
  return PALETTE[known >= 0 ? known : method.length % PALETTE.length];
}

export const studyColour = (position: number) => PALETTE[position % PALETTE.length];

export function groupColour({ sets, groups }: Scene, group: string): string {
  return sets.length > 1 ? studyColour(groups.indexOf(group)) : methodColour(group);
}

export const markColour = (scene: Scene, mark: Mark) => groupColour(scene, scene.groupOf(mark));
