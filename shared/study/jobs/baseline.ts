// The study's first job: the exact circuit, optimised and mapped.
import type { Target } from "../../circuit/cell-library.ts";
import type { Network } from "../../circuit/network.ts";
import { delayOf } from "../../mapping/costs.ts";
import {
  betterOfGiven,
  expectedMappingWork,
  expectedRecipeWork,
  type MappingGoal,
  mapBaseline,
  remap,
} from "../../mapping/map.ts";
import { PLAIN, strongestRecipe } from "../../mapping/recipes.ts";
import type { BaselinePlan, Budget, StudySpec } from "../records/records.ts";
import { NOMINAL_SPEED } from "../scheduling/pace.ts";

type Effort = BaselinePlan["effort"];

/** From the best down, each with the share of the time that it may take. Other threads wait for it. */
const TIME_SHARES: readonly [Effort, number][] = [
  ["thorough", 0.04],
  ["normal", 0.2],
  ["quick", 0.25],
];

/** However slow the machine, no further optimisation begins after this share of the time. */
const DEADLINE = 0.35;
/**
 * A first round of optimisation of up to this work runs however short the time. It gives most of the gain, which would
 * otherwise count as saved by approximation.
 */
const ASSURED_WORK = 2000;
const CAVEAT = "part of the savings may then be due to exact optimisation";
const CUT_SHORT = `the exact circuit's optimisation ran out of time and was cut short; ${CAVEAT}`;

/** The best mapping that the budget has time for, and a note if that is less than usual. */
export function chooseBaseline(exact: Network, budget: Budget): { plan: BaselinePlan; note?: string } {
  const planFor = (effort: Effort) => {
    const work = effort === "plain" ? expectedRecipeWork(exact, PLAIN) : expectedMappingWork(exact, effort);
    return { effort, work: Math.ceil(work) };
  };
  const usual = planFor("normal");
  if ("jobs" in budget) return { plan: usual };
  const available = budget.seconds * NOMINAL_SPEED;
  const [effort] = TIME_SHARES.find(([effort, share]) => planFor(effort).work <= share * available) ?? [];
  const roundWork = expectedRecipeWork(exact, strongestRecipe(["compress2rs"], exact, Number.POSITIVE_INFINITY));
  const plain = planFor("plain");
  const least =
    roundWork <= ASSURED_WORK ? { effort: "quick" as const, work: Math.ceil(plain.work + roundWork) } : plain;
  const plan = { ...(effort ? planFor(effort) : least), seconds: DEADLINE * budget.seconds };
  const seconds = ({ work }: BaselinePlan) => `about ${Number((work / NOMINAL_SPEED).toPrecision(2))} s`;
  if (plan.work > available) {
    return {
      plan,
      note: `the time is too short: mapping the exact circuit takes ${seconds(plan)} at the least, and it will run to its end`,
    };
  }
  if (plan.work >= usual.work) return { plan };
  const note =
    `the time is too short for the usual mapping of the exact circuit (${seconds(usual)}), so it gets a quicker one ` +
    `(${seconds(plan)}); ${CAVEAT}`;
  return { plan, note };
}

/**
 * The baseline. If the study asks for a fraction of its delay, an exact circuit that aims at that follows.
 * It reads the clock under a budget of time: the search waits for it, and on a busy machine it would leave the search
 * no time. Two runs may then differ, but both are exact.
 */
export async function* mapExact(
  { exact, target }: { readonly exact: Network; readonly target: Target },
  { minimize, powerModel, maxDelay, baseline: { seconds = Number.POSITIVE_INFINITY } }: StudySpec,
  effort: Effort,
): AsyncGenerator<{ network: Network; note?: string }> {
  const deadlineMs = performance.now() + 1000 * seconds;
  let note: string | undefined;
  let rounds = 0;
  const hasTime = (work: number) => {
    const fits = (rounds++ === 0 && work <= ASSURED_WORK) || performance.now() + work <= deadlineMs;
    if (!fits) note = CUT_SHORT;
    return fits;
  };
  const map = (network: Network, goal: MappingGoal) =>
    effort === "plain"
      ? remap(network, target, { ...goal, recipe: PLAIN }).then((plain) => betterOfGiven(network, plain, target, goal))
      : mapBaseline(network, target, { ...goal, powerModel, effort, hasTime });
  const baseline = await map(exact, { minimize, maxDelay: maxDelay?.isRelative ? undefined : maxDelay?.value });
  yield { network: baseline, note };
  if (maxDelay?.isRelative && maxDelay.value < 1) {
    yield { network: await map(baseline, { minimize, maxDelay: maxDelay.value * delayOf(baseline, target) }) };
  }
}
