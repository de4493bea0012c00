import { Command } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { rungsOf } from "../../../shared/planning/curve.ts";
import { type Ladder, type TaskParams, taskRungs } from "../../../shared/planning/ladder.ts";
import type { MonteCarloOptions } from "../../../shared/planning/monte-carlo.ts";
import { batchRules, chainRules } from "../../../shared/planning/policy.ts";
import { planBatch, simulateBatch } from "../../../shared/planning/task-batch.ts";
import { planChain, simulateChain } from "../../../shared/planning/task-chain.ts";
import { examples, printFields, printJson, printLine, printNote, printTable, withUnit } from "../output.ts";
import { parseAmount, parseCount, parseLimit, parsePositive } from "../values.ts";
import { addCurveOptions, type CurveFlags, loadCurve } from "./plan-curve.ts";
import {
  addPlanOptions,
  countedIn,
  describeAlternative,
  describeSimulation,
  type PlanFlags,
  samplingOf,
} from "./plan-simulation.ts";

interface Flags extends CurveFlags, PlanFlags, TaskParams {
  readonly tasks: number;
  readonly batch?: boolean;
  readonly switch: number;
  readonly switchPerVolt: number;
}

export const ladderCommand = new Command("ladder")
  .description("find the voltages at which to try and retry checked tasks for the least expected energy")
  .option("--tasks <n>", "how many equal tasks there are", parseCount, 1)
  .option("--batch", "the tasks are independent, and change voltage together (default: a chain, in order)")
  .option("--operations <n>", "operations in a task; the curve describes one operation", parseCount, 1)
  .option("--check <share>", "the energy of checking a task, as a share of the task's", parseLimit, 0)
  .option("--corrects-one", "the check repairs a single wrong operation", false)
  .option("--masking <factor>", "only one error in this many reaches the result", parsePositive, 1)
  .option("--switch <energy>", "the energy of any change of voltage, in the curve's unit (J)", parseAmount, 0)
  .option("--switch-per-volt <energy>", "the further energy of a change, per volt", parseAmount, 0);

addPlanOptions(addCurveOptions(ladderCommand))
  .addHelpText(
    "after",
    examples(
      "axfront plan ladder curve.csv --tasks 1000 --operations 100 --check 3% --switch 2e-9 --simulate",
      "axfront plan ladder mul8-1 --batch --tasks 32 --switch-per-volt 1e-9",
    ),
  )
  .action(async (source: string, point: string | undefined, flags: Flags) => {
    const rows = await loadCurve(source, point, flags);
    const curve = rungsOf(rows, (note) => printNote(`note: ${note}`));
    const ladder = { rungs: taskRungs(curve, flags), switching: { fixed: flags.switch, perVolt: flags.switchPerVolt } };
    const [safe, highest] = [curve[ladder.rungs.length - 1], curve[curve.length - 1]];
    const [plain, nominal] = [safe, highest].map(({ voltage, energy }) => {
      return { voltage, energy: energy * flags.operations * flags.tasks };
    });
    if (!Number.isFinite(nominal.energy * (1 + flags.check)))
      throw new InputError("the energies are too large to add up");
    const { printPolicy, ...plan } = (flags.batch ? batchOf : chainOf)(ladder, flags.tasks, samplingOf(flags));
    const { energy, simulation } = plan;
    if (energy > plain.energy * (1 + 1e-12)) {
      printNote(`note: checking costs more than any ladder saves; run unchecked at ${plain.voltage} V`);
    }
    if (flags.json)
      return printJson({ ...plan, plain, nominal, saving: 1 - energy / plain.energy, rungs: ladder.rungs });

    const show = rows[0].energy === undefined ? countedIn("V²") : (joules: number) => withUnit(joules, "J");
    const against = (other: typeof plain) =>
      describeAlternative(other.energy, energy, show, `unchecked at ${other.voltage} V`);
    printPolicy();
    printLine();
    printFields({
      "expected energy": show(energy),
      "per correct task": show(energy / flags.tasks),
      "lowest safe": against(plain),
      nominal: safe === highest ? undefined : against(nominal),
      simulated: simulation && describeSimulation(simulation, energy, show),
    });
  });

const range = ([from, to]: readonly [number, number]) => (from === to ? `${from}` : `${from} to ${to}`);

function chainOf(ladder: Ladder, tasks: number, sampling?: MonteCarloOptions) {
  const plan = planChain(ladder, tasks);
  const policy = chainRules(ladder, plan);
  const printPolicy = () =>
    printTable(policy, {
      task: (rule) => range(rule.tasks),
      "supply at (V)": (rule) => rule.supply.join(", "),
      "try in turn (V)": (rule) => rule.ladder.join(" → "),
    });
  const simulation = sampling && simulateChain(ladder, plan, sampling);
  return { schedule: "chain", tasks, policy, energy: plan.energy, simulation, printPolicy };
}

function batchOf(ladder: Ladder, tasks: number, sampling?: MonteCarloOptions) {
  const plan = planBatch(ladder, tasks);
  const policy = batchRules(ladder, plan);
  const printPolicy = () =>
    printTable(policy, {
      "failed at (V)": (rule) => rule.failedAt ?? "untried",
      tasks: (rule) => range(rule.tasks),
      "run at (V)": (rule) => rule.next,
    });
  const simulation = sampling && simulateBatch(ladder, plan, sampling);
  return { schedule: "batch", tasks, policy, energy: plan.energy, simulation, printPolicy };
}
