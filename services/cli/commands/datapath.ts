import { extname } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { AdderPlan, BudgetRequest } from "../../../shared/datapath/budget.ts";
import { saveCircuit, writeWhole } from "../circuit-output.ts";
import { examples, printFields, printJson, printLine, printTable } from "../output.ts";
import { parseLimit, parseList, parsePositive, parseWhole } from "../values.ts";
import { datapathExploreCommand } from "./datapath-explore.ts";
import {
  addInputOptions,
  exactReference,
  type GraphFlags,
  graphCommand,
  type InputFlags,
  loadGraph,
} from "./datapath-options.ts";
import { datapathRunCommand } from "./datapath-run.ts";

const estimate = addInputOptions(graphCommand("estimate", "the error at the outputs, without simulating the datapath"))
  .option("--simulate", "also simulate it bit for bit, to compare")
  .option("--seed <n>", "of the operands that characterise each operator", parseWhole, 1)
  .addHelpText("after", examples("axfront datapath estimate gen:fir --use mul=mul-t6-mean --use add=loa-m4 --simulate"))
  .action(async (source: string, flags: GraphFlags & InputFlags & { simulate?: boolean; seed: number }) => {
    const { estimateBothWays, simulatedFigures } = await import("../../../shared/datapath/figures.ts");
    const { unitsOf } = await import("../../../shared/datapath/operators.ts");
    const { datapath, stored } = await loadGraph(source, flags);
    const { reference } = await exactReference(datapath, flags);
    const units = unitsOf(stored);
    const found = {
      ...estimateBothWays(datapath, units, reference.inputs, flags.seed),
      ...(flags.simulate && { simulation: simulatedFigures(datapath, units, reference, flags.seed) }),
    };
    if (flags.json) return printJson(found);
    const rows = Object.entries(found).map(([by, figures]) => ({ by, ...figures }));
    const columns = ["by", "er", "med", "nmed", "mse", "bias", "wce"] as const;
    printTable(rows, Object.fromEntries(columns.map((name) => [name, (row: (typeof rows)[number]) => row[name]])));
  });

function parseShare(text: string): number {
  const share = parseLimit(text);
  if (share > 0 && share <= 2) return share;
  throw new InvalidArgumentError("Expected a share above 0 and up to 200%, such as 0.6 or 60%.");
}

const RAILS = [0.6, 0.7, 0.8, 0.9, 1];

const budget = graphCommand("budget", "share an energy budget among the adders, and give each gate a voltage")
  .option("--energy <share>", "of what the adders take at the nominal 1 V", parseShare, 0.6)
  .option("--clock <share>", "of the widest adder's delay at 1 V", parseShare, 0.75)
  .addOption(
    new Option("--rails <volts>", "the supplies that a gate can have")
      .argParser((text) => parseList(text).map(parsePositive))
      .default(RAILS, RAILS.join()),
  )
  .option("--seed <n>", "of the search and the simulation", parseWhole, 1)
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

const write = graphCommand("export", "write a datapath as a netlist, or its graph as JSON")
  .requiredOption("--out <file>", "a .v, .blif, .aig, .aag or .json file")
  .addHelpText(
    "after",
    examples("axfront datapath export study:blur-1 --out blur.v", "axfront datapath export gen:fir --out fir.json"),
  )
  .action(async (source: string, flags: GraphFlags & { out: string }) => {
    const { elaborate } = await import("../../../shared/datapath/elaborate.ts");
    const { unitsOf } = await import("../../../shared/datapath/operators.ts");
    const { out: file, json } = flags;
    if (!/\.(v|blif|aig|aag|json)$/i.test(file)) {
      throw new InputError("the file to write must end in .v, .blif, .aig, .aag or .json", { file });
    }
    const { datapath, stored } = await loadGraph(source, flags);
    if (extname(file).toLowerCase() !== ".json")
      return saveCircuit(file, elaborate(datapath, unitsOf(stored)), { json });
    const { nodes, ...rest } = datapath.graph;
    const lines = nodes.map(({ id, ...node }) => `    ${JSON.stringify({ id, ...node })}`).join(",\n");
    await writeWhole(file, `${JSON.stringify(rest, undefined, 2).slice(0, -2)},\n  "nodes": [\n${lines}\n  ]\n}\n`);
    (json ? printJson : printFields)({ file, nodes: nodes.length });
  });

export const datapathCommand = new Command("datapath").description(
  "choose approximate operators for a whole dataflow graph",
);
for (const command of [estimate, datapathExploreCommand, budget, datapathRunCommand, write])
  datapathCommand.addCommand(command);
