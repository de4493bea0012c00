import { examples, printJson, printTable } from "../output.ts";
import { parseWhole } from "../values.ts";
import {
  addInputOptions,
  exactReference,
  type GraphFlags,
  graphCommand,
  type InputFlags,
  loadGraph,
} from "./datapath-options.ts";

export const datapathEstimateCommand = addInputOptions(
  graphCommand("estimate", "the error at the outputs, without simulating the datapath"),
)
  .option("--simulate", "also simulate it bit for bit, to compare")
  .option("--seed <n>", "seed for the operands that characterise each operator", parseWhole, 1)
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
