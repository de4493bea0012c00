import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { referenceOf } from "../error/brute-force.js";

/** A built-in circuit as a method sees it, and a plain mapping of it. */
export async function problemOf(name, targetName, changes = {}) {
  const exact = generateCircuit(name).network;
  const target = await loadTarget(targetName);
  const problem = { ...referenceOf(exact), target, goal: "bound", minimize: "area", ...changes };
  return { problem, start: await remap(exact, target, { recipe: "plain" }) };
}

export const settings = (bounds, work = 150, temperature = 0.2) => ({
  bounds,
  work,
  temperature,
  errorPenaltyWeight: 0.3,
  firstTarget: 0.5,
});
