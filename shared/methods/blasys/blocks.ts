// The first two stages of a pass: splitting a netlist, and factorising its parts.
import { contentHash } from "../../base/hash.ts";
import type { Network } from "../../circuit/network.ts";
import { encodeNetwork } from "../../formats/network-codec.ts";
import { extractPart, type Part } from "../../partition/part.ts";
import { partition } from "../../partition/partition.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { JobContext, Problem } from "../method.ts";
import { networkText } from "../variants.ts";
import type { DesignSpace } from "./design.ts";
import { approximationsOf, type WeightedPart } from "./factorisations.ts";
import { laddersSchema, type Options, type ParamsOf, type Report, splitSchema } from "./records.ts";

/** Keeps sums of weights exact in doubles. */
const MAX_SIGNIFICANCE = 30;

export function split(context: JobContext, params: ParamsOf<"split">, options: Options): Report {
  const base = context.network(params.base.netlist);
  const { maxInputs, maxOutputs } = params;
  const parts = partition(base, { maxInputs, maxOutputs, seed: context.random.seed() });
  return {
    split: keepJson(context, splitSchema, { base: params.base.netlist, parts }),
    blocks: [...new Set(blocksOf(base, parts, context.problem, options).map(({ key }) => key))],
  };
}

export async function factoriseBlocks(
  context: JobContext,
  params: ParamsOf<"factorise">,
  options: Options,
): Promise<Report> {
  const byKey = new Map(readSplit(context, params, options).blocks.map((block) => [block.key, block]));
  const blocks = params.blocks.map((key) => byKey.get(key) as WeightedPart);
  const approximations = await approximationsOf(blocks, options.algebra, context.problem.target);
  const entries = params.blocks.map((key, index) => {
    return [
      key,
      approximations[index].map(({ degree, network }) => ({ degree, network: networkText.encode(network) })),
    ];
  });
  return { ladders: keepJson(context, laddersSchema, Object.fromEntries(entries)) };
}

export function readSpace(context: JobContext, params: ParamsOf<"search">, options: Options): DesignSpace {
  const { base, parts, blocks } = readSplit(context, params, options);
  const stored = new Map(params.ladders.flatMap((hash) => Object.entries(readJson(context, laddersSchema, hash))));
  const approximations = blocks.map(({ key, network }) => [
    { degree: network.outputs.length, network },
    ...(stored.get(key) ?? []).map((entry) => ({ degree: entry.degree, network: networkText.decode(entry.network) })),
  ]);
  return { base, parts, approximations };
}

function readSplit(context: JobContext, params: ParamsOf<"factorise" | "search">, options: Options) {
  const base = context.network(params.base.netlist);
  const { parts } = readJson(context, splitSchema, params.split);
  return { base, parts, blocks: blocksOf(base, parts, context.problem, options) };
}

/** Equal keys mean equal approximations. */
function blocksOf(base: Network, parts: readonly Part[], problem: Problem, options: Options) {
  const significance = options.weights ? significanceOf(base, problem) : new Map<number, number>();
  const choosesPolarity = parts.length > 1;
  return parts.map((part) => {
    const network = extractPart(base, part);
    const places = part.outputs.map((output) => significance.get(output));
    // What an inner wire is worth is unknown, so a part that drives any weighs all its outputs alike.
    const known = places.every((place) => place !== undefined) ? places : places.map(() => 0);
    const weights = known.map((place) => 2 ** Math.min(place - Math.min(...known), MAX_SIGNIFICANCE));
    const key = contentHash(`${contentHash(encodeNetwork(network))} ${weights} ${choosesPolarity}`).slice(0, 20);
    return { key, network, weights, choosesPolarity };
  });
}

/** For each signal that is an output of the circuit, its place in its word, if the metric reads numbers. */
function significanceOf(base: Network, { limit, words }: Problem): Map<number, number> {
  if (limit.metric === "er" || limit.metric === "nhd") return new Map();
  return new Map(words.flatMap(({ bits }) => bits.map((bit, place) => [base.outputs[bit], place] as const)));
}
