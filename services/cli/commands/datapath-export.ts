import { extname } from "node:path";
import { InputError } from "../../../shared/base/input-error.ts";
import { saveCircuit } from "../circuit-output.ts";
import { examples, printFields, printJson } from "../output.ts";
import { writeWhole } from "../whole-file.ts";
import { type GraphFlags, graphCommand, loadGraph } from "./datapath-options.ts";

export const datapathExportCommand = graphCommand("export", "write a datapath as a netlist, or its graph as JSON")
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
