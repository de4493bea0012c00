import { z } from "zod";
import { searchLimit } from "../../../error/certification/search-limit.ts";
import { flipVectorsWithin, flipWork } from "../../../error/sampling/sensitivity.ts";
import { partition } from "../../../partition/partition.ts";
import { keepJson, readJson } from "../../json-artifacts.ts";
import type { JobContext } from "../../method.ts";
import { keepVariants, partSchema } from "../../variants.ts";
import type { Options, PartsParams, Report, SplitParams } from "../schemas.ts";
import { PartSearch } from "../search/part-search.ts";
import { TUNING } from "../tuning.ts";

const partitionSchema = z.array(partSchema).readonly();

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
  const outputs = parts.reduce((sum, part) => sum + part.outputs.length, 0);
  const flipVectors = flipVectorsWithin(base, outputs, TUNING.parts.sensitivityShare * work);
  const searchWork = Math.max(work - flipWork(base, outputs, flipVectors), work / 2);
  const workPerGate = searchWork / parts.reduce((sum, part) => sum + part.gates.length, 1);
  const errorBudget = searchLimit(problem, problem.limit);
  const settings = {
    errorBudget,
    workPerGate,
    visitsPerGate: TUNING.parts.maxVisitsPerGate,
    temperature: params.temperature,
  };
  const variants = new PartSearch(problem, base, settings, random)
    .variantsOf(parts, flipVectors)
    .flat()
    .map((variant) => ({ ...variant, error: params.error + variant.error }));
  const kept = keepVariants(context, { id: params.parent, netlist: params.netlist }, variants);
  return { variants: kept && { ...kept, isClaimed: true } };
}
