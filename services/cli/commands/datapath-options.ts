// What the datapath commands share.

import { Command } from "commander";
import type { Circuit } from "../../../shared/circuit/circuit.ts";
import type { Datapath } from "../../../shared/datapath/graph.ts";
import type { Reference } from "../../../shared/error/metrics.ts";
import { DISTRIBUTIONS } from "../../../shared/simulation/operand-distributions.ts";
import type { LoadedDatapath } from "../../../shared/study/setup/load-datapath.ts";
import { distributionNamed } from "../error-options.ts";
import { printNote } from "../output.ts";
import { addServerOption, type ServiceOptions, storeOption, withService } from "../study-service.ts";
import { collectPairs } from "../values.ts";

export interface GraphFlags extends ServiceOptions {
  readonly use?: Readonly<Record<string, string>>;
  readonly json?: boolean;
}

export interface InputFlags {
  readonly inputs: string;
  readonly column?: string;
}

const GRAPH_HELP = "a JSON file; gen:adder, tree, fir, blur, sobel, fft or idct; or a design, study:NAME[/POINT]";
export const COLUMN_OPTION = ["--column <name>", "the signal in a CSV file of several, by heading or number"] as const;

export function graphCommand(name: string, description: string): Command {
  const command = new Command(name)
    .description(description)
    .argument("<graph>", GRAPH_HELP)
    .option(
      "--use <node=operator>",
      "use this operator at a node, or at every add, sub or mul; may be repeated",
      collectPairs("NODE=OPERATOR, such as add=loa-m4 or mul3=mul-t6"),
    )
    .addOption(storeOption());
  addServerOption(command);
  return command.option("--json", "print JSON");
}

export function addInputOptions(command: Command): Command {
  return command
    .option("--inputs <kind|file>", `${DISTRIBUTIONS.join(", ")}, or a PNG or CSV file`, "uniform")
    .option(...COLUMN_OPTION);
}

export async function loadGraph(source: string, { use = {}, store, server }: GraphFlags): Promise<LoadedDatapath> {
  const { loadDatapath } = await import("../../../shared/study/setup/load-datapath.ts");
  return loadDatapath(source, use, (work) => withService({ store, server }, work));
}

export async function loadFeed(datapath: Datapath, file: string, column?: string) {
  const { readSourceFile } = await import("../../../shared/formats/text/source-file.ts");
  const { readSamples } = await import("../../../shared/datapath/samples.ts");
  const { feedOf } = await import("../../../shared/datapath/feed.ts");
  const samples = readSamples(await readSourceFile(file), datapath, column);
  return { samples, feed: feedOf(datapath, samples) };
}

/** The graph with exact operators, and what its inputs follow. */
export async function exactReference(
  datapath: Datapath,
  { inputs, column }: InputFlags,
): Promise<{ circuit: Circuit; reference: Reference }> {
  const { elaborate } = await import("../../../shared/datapath/elaborate.ts");
  const { EXACT_UNITS } = await import("../../../shared/datapath/operators.ts");
  const { readReference } = await import("../../../shared/error/reference.ts");
  const circuit = elaborate(datapath, EXACT_UNITS);
  const named = distributionNamed(inputs);
  const { reference } = readReference(circuit, { inputs: named });
  if (named) return { circuit, reference };
  const { recordedInputs } = await import("../../../shared/datapath/feed.ts");
  const { feed } = await loadFeed(datapath, inputs, column);
  const recorded = recordedInputs(feed);
  printNote(
    `inputs: ${recorded.count < feed.count ? `${recorded.count} of ` : ""}the ${feed.count} vectors of ${inputs}`,
  );
  return { circuit, reference: { ...reference, inputs: recorded } };
}
