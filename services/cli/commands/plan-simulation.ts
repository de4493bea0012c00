// What all planners have in common: `--simulate`, and how an expected cost is shown.
import { type Command, InvalidArgumentError } from "commander";
import { formatNumber } from "../../../shared/base/table.ts";
import type { MonteCarloOptions, Simulation } from "../../../shared/planning/monte-carlo.ts";
import { parseCount, parseWhole } from "../values.ts";

export interface PlanFlags {
  readonly simulate?: boolean;
  readonly runs?: number;
  readonly seed: number;
  readonly json?: boolean;
}

function parseRuns(text: string): number {
  if (parseCount(text) < 2) throw new InvalidArgumentError("Expected at least 2, to estimate the sampling error.");
  return parseCount(text);
}

export function addPlanOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--simulate", "check the expected cost by Monte Carlo simulation")
    .option(
      "--runs <n>",
      "the number of simulated runs; implies --simulate (default: 30 to 100000, by their size)",
      parseRuns,
    )
    .option("--seed <n>", "seed for the simulation", parseWhole, 1)
    .option("--json", "print the plan as JSON");
}

export const samplingOf = ({ simulate, runs, seed }: PlanFlags): MonteCarloOptions | undefined =>
  simulate || runs ? { runs, seed } : undefined;

/** Writes a cost with its unit. */
type Show = (cost: number) => string;

export const countedIn =
  (unit: string): Show =>
  (cost) =>
    `${formatNumber(cost)} ${unit}`;

export const percent = (share: number) => `${(100 * share).toFixed(2)}%`;

/** A cost of the plain alternative, and what the plan saves of it. */
export function describeAlternative(cost: number, planned: number, show: Show, what: string): string {
  if (!Number.isFinite(cost)) return `would never finish ${what}`;
  const change = `${planned <= cost * (1 + 1e-12) ? "saves" : "loses"} ${percent(Math.abs(1 - planned / cost))}`;
  return `${show(cost)} ${what}; the plan ${change}`;
}

export function describeSimulation({ runs, mean, standardError }: Simulation, expected: number, show: Show): string {
  const measured = `${show(mean)} ± ${show(Number(standardError.toPrecision(2)))} over ${runs} runs`;
  if (standardError <= 1e-12 * mean) return `${show(mean)} in each of ${runs} runs`;
  return `${measured}, ${(Math.abs(mean - expected) / standardError).toFixed(1)} standard errors from the expected`;
}
