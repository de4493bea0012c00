// The study's first job: the exact circuit, optimised and mapped.
import type { Target } from "../circuit/cell-library.ts";
import type { Network } from "../circuit/network.ts";
import { delayOf } from "../mapping/costs.ts";
import { expectedMappingWork, expectedRecipeWork, type MappingGoal, mapBaseline, remap } from "../mapping/map.ts";
import { PLAIN } from "../mapping/recipes.ts";
import { NOMINAL_SPEED } from "./pace.ts";
import type { BaselinePlan, Budget, StudySpec } from "./records.ts";

type Effort = BaselinePlan["effort"];

/** From the best down, each with the share of the time that it may take. Other threads wait for it. */
const ALLOWANCES: readonly [Effort, number][] = [
  ["thorough", 0.04],
  ["normal", 0.2],
  ["quick", 0.25],
];

/** The best mapping that the budget has time for, and a note if that is less than usual. */
export function chooseBaseline(exact: Network, target: Target, budget: Budget): { plan: BaselinePlan; note?: string } {
  const planFor = (effort: Effort) => {
    const work = effort === "plain" ? expectedRecipeWork(exact, PLAIN) : expectedMappingWork(exact, target, effort);
    return { effort, work: Math.ceil(work) };
  };
  const usual = planFor("normal");
  if ("jobs" in budget) return { plan: usual };
  const available = budget.seconds * NOMINAL_SPEED;
  const [effort = "plain"] = ALLOWANCES.find(([effort, share]) => planFor(effort).work <= share * available) ?? [];
  const plan = planFor(effort);
  const seconds = ({ work }: BaselinePlan) => `about ${Number((work / NOMINAL_SPEED).toPrecision(2))} s`;
  if (plan.work > available) {
    return {
      plan,
      note: `the time is too short: even the quickest mapping of the exact circuit takes ${seconds(plan)}, and it will run to its end`,
    };
  }
  if (plan.work >= usual.work) return { plan };
  const note =
    `the time is too short for the usual mapping of the exact circuit (${seconds(usual)}), so it gets a quicker one ` +
    `(${seconds(plan)}); part of the savings may then be due to exact optimisation`;
  return { plan, note };
}

/** The baseline. If the study asks for a fraction of its delay, an exact circuit that aims at that follows. */
export async function* mapExact(
  { exact, target }: { readonly exact: Network; readonly target: Target },
  { minimize, maxDelay }: StudySpec,
  effort: Effort,
): AsyncGenerator<Network> {
  const map = (network: Network, goal: MappingGoal) =>
    effort === "plain"
      ? remap(network, target, { ...goal, recipe: PLAIN })
      : mapBaseline(network, target, { ...goal, effort });
  const baseline = await map(exact, { minimize, maxDelay: maxDelay?.isRelative ? undefined : maxDelay?.value });
  yield baseline;
  if (maxDelay?.isRelative && maxDelay.value < 1) {
    yield await map(baseline, { minimize, maxDelay: maxDelay.value * delayOf(baseline, target) });
  }
}
