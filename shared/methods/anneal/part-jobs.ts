import { z } from "zod";
import { searchLimit } from "../../error/certify.ts";
import { flipVectorsWithin, flipWork, sensitivities } from "../../error/sensitivity.ts";
import { partition } from "../../partition/partition.ts";
import type { JobContext } from "../method.ts";
import { keepJson, keepVariants, partSchema, readJson } from "../variants.ts";
import { PartSearch, weightsOf } from "./part-search.ts";
import type { Options, PartsParams, Report, SplitParams } from "./schemas.ts";

const partitionSchema = z.array(partSchema).readonly();
/** Of a job's work. */
const SENSITIVITY_SHARE = 0.1;

export function runSplit(context: JobContext, { netlist }: SplitParams, { partGates }: Options): Report {
  const parts = partition(context.network(netlist), { maxGates: partGates, seed: context.random.seed() });
  return { partition: keepJson(context, partitionSchema, parts) };
}

/** Anneals one slice of a partition's parts, and stores what they became for the merge step. */
export function runParts(context: JobContext, params: PartsParams): Report {
  const { problem, random, work } = context;
  const base = context.network(params.netlist);
  const parts = readJson(context, partitionSchema, params.partition).filter(
    (part, index) => index % params.slices === params.slice && part.inputs.length > 0 && part.outputs.length > 0,
  );
  const outputs = parts.flatMap((part) => part.outputs).sort((left, right) => left - right);
  const vectors = flipVectorsWithin(base, outputs.length, SENSITIVITY_SHARE * work);
  const flips = sensitivities(base, problem, outputs, { metric: problem.limit.metric, vectors, seed: random.seed() });
  const weightOf = new Map(weightsOf(flips).map((weight, at) => [outputs[at], weight]));

  const searchWork = Math.max(work - flipWork(base, outputs.length, vectors), work / 2);
  const workPerGate = searchWork / parts.reduce((sum, part) => sum + part.gates.length, 1);
  const aim = searchLimit(problem, problem.limit);
  const search = new PartSearch(problem, base, { aim, workPerGate, temperature: params.temperature }, random);
  const variants = parts
    .flatMap((part) =>
      search.variantsOf(
        part,
        part.outputs.map((output) => weightOf.get(output) ?? 0),
      ),
    )
    .map((variant) => ({ ...variant, error: params.error + variant.error }));
  return { variants: keepVariants(context, { id: params.parent, netlist: params.netlist }, variants) };
}
