import { InvalidArgumentError, Option } from "commander";
import type { AdderPlan, BudgetRequest } from "../../../shared/datapath/budget.ts";
import { examples, printFields, printJson, printLine, printTable } from "../output.ts";
import { parseLimit, parseList, parsePositive, parseWhole } from "../values.ts";
import { type GraphFlags, graphCommand, loadGraph } from "./datapath-options.ts";

function parseShare(text: string): number {
  const share = parseLimit(text);
  if (share > 0 && share <= 2) return share;
  throw new InvalidArgumentError("Expected a share above 0 and up to 200%, such as 0.6 or 60%.");
}

const RAILS = [0.6, 0.7, 0.8, 0.9, 1];

export const datapathBudgetCommand = graphCommand(
  "budget",
  "share an energy budget among the adders, and give each gate a voltage (a model: it gives no netlist)",
)
  .option("--energy <share>", "energy budget, as a share of the adders' energy at the nominal 1 V", parseShare, 0.6)
  .option("--clock <share>", "clock period, as a share of the widest adder's delay at 1 V", parseShare, 0.75)
  .addOption(
    new Option("--rails <volts>", "the supply voltages that a gate can have")
      .argParser((text) => parseList(text).map(parsePositive))
      .default(RAILS, RAILS.join()),
  )
  .option("--seed <n>", "seed for the search and the simulation", parseWhole, 1)
  .addHelpText("after", examples("axfront datapath budget gen:fft --energy 55% --rails 0.6,0.8,1"))
  .action(async (source: string, flags: GraphFlags & BudgetRequest) => {
    const { planBudget } = await import("../../../shared/datapath/budget.ts");
    const found = planBudget((await loadGraph(source, flags)).datapath, flags);
    if (flags.json) return printJson(found);
    const { clockPs, nominalFj, exponent, vectors, plans } = found;
    const rails = [...new Set(flags.rails)].sort((low, high) => low - high);
    const railsOf = (kind: number) => (adder: AdderPlan) =>
      `[${adder.volts
        .flatMap((volts, gate) => (gate % 3 === kind ? rails.indexOf(volts) : []))
        .reverse()
        .join("")}]`;
    printFields({ "clock (ps)": clockPs, "energy at 1 V (fJ)": nominalFj, exponent, "timed vectors": vectors });
    printLine();
    printTable(plans, {
      plan: ({ name }) => name,
      "energy (fJ)": (plan) => plan.energyFj,
      "mean error": ({ error }) => error,
    });
    printLine();
    printLine(
      `The plan "shared", from the top bit down. ${rails.map((volts, rail) => `${rail} is ${volts} V`).join(", ")}.`,
    );
    printTable(plans[plans.length - 1].adders, {
      adder: ({ node }) => node,
      significance: ({ significance }) => significance,
      "energy (fJ)": ({ energyFj }) => energyFj,
      "operand XORs": railsOf(0),
      "sum XORs": railsOf(1),
      carries: railsOf(2),
    });
  });
