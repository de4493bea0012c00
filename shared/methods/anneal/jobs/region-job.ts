import { simplify } from "../../../circuit/builder.ts";
import { sweep } from "../../../circuit/network.ts";
import { certificationWork } from "../../../error/certification/certify.ts";
import { integerBound } from "../../../error/counting/totals.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { extractPart } from "../../../partition/part.ts";
import { errorBudgetsOf } from "../../finish.ts";
import { keepJson, readJson } from "../../json-artifacts.ts";
import { certificatesOf, type JobContext } from "../../method.ts";
import { deadlinesOf, shareDeadlines } from "../regions/deadlines.ts";
import { optimiseExactly } from "../regions/exact-pass.ts";
import { settlingOf } from "../regions/exact-search.ts";
import { layOut } from "../regions/layout.ts";
import { Merger } from "../regions/merger.ts";
import { type Patch, patchSchema, regionOf } from "../regions/patch.ts";
import { optimiseAtPrice, type PricedPassParams, type RegionLogic } from "../regions/priced-pass.ts";
import { decodeTracked, encodeTracked, type TrackedNetlist, track } from "../regions/tracked-netlist.ts";
import { isPriced, type Options, type RegionParams, type Report } from "../schemas.ts";
import { TUNING } from "../tuning.ts";

/** Merges the patches that other jobs have finished, improves one region, and hands on both the result and its patch. */
export async function runRegion(context: JobContext, params: RegionParams, options: Options): Promise<Report> {
  const { problem, random, work } = context;
  const { origin, price, ceiling } = params;
  const given = params.head
    ? decodeTracked(context.artifact(params.head))
    : track(sweep(context.network(origin.netlist)), origin.parts, origin.errors);
  const limits = errorBudgetsOf(problem, given.network);
  const sampleWork = TUNING.regions.sampleShare * work;
  const merger = new Merger(given, problem, { limits, price, ceiling, sampleWork }, random);
  merger.merge(params.patches.map((hash) => readJson(context, patchSchema, hash)));

  const base = merger.head;
  const certifying =
    origin.isExact && base.isEquivalent ? 0 : certificationWork(problem, base.network, problem.limit) / 2;
  const overhead = merger.work + TUNING.regions.workPerGate.job * base.network.gates.length;
  const left = Math.max(work - overhead - (params.offers ? certifying : 0), TUNING.wholeJob.minSearchShare * work);
  const room =
    Math.max(0, Math.min(ceiling, params.due + 2 * TUNING.regions.price.band) - merger.budgetUsed) * params.roomShare;
  let patch: Patch | undefined;
  for await (const next of patchesFor(context, base, params, { ...options, limits, price, room, work: left })) {
    const { network } = merger.head;
    merger.merge([next]);
    if (merger.head.network === network) break;
    patch = next;
  }

  const area = areaOf(merger.head.network, problem.target);
  const passed =
    (params.offers || context.clock?.isStopped()) && area < params.toBeat
      ? await offer(context, merger, params)
      : undefined;
  const region = {
    head: params.through === undefined ? undefined : context.keepArtifact(encodeTracked(merger.head)),
    patch: patch && keepJson(context, patchSchema, patch),
    area,
    gain: areaOf(base.network, problem.target) - area,
    used: merger.budgetUsed,
    gateCount: merger.head.network.gates.length,
    isEquivalent: merger.head.isEquivalent,
    certifying,
    passed,
  };
  return { region };
}

type PassParams = Options & Omit<PricedPassParams, "temperature">;

/** Each patch takes the place of the one before. */
async function* patchesFor(
  context: JobContext,
  head: TrackedNetlist,
  { interval, strategy }: RegionParams,
  params: PassParams,
): AsyncGenerator<Patch> {
  const { problem, random, clock } = context;
  const region = regionOf(head, interval);
  if (region.outputs.length === 0) return;
  const isEquivalent = !isPriced(strategy);
  const patchOf = ({ inputs, logic }: RegionLogic): Patch => {
    const [reads, replaces] = [inputs, region.outputs].map((signals) => signals.map((signal) => head.ids[signal]));
    const firstId = 2 ** 32 + Math.floor(random.seed() / 4);
    return { inputs: reads, outputs: replaces, logic, interval, firstId, isEquivalent };
  };
  if (isEquivalent) {
    const { target } = problem;
    const deadlines = shareDeadlines(head.network, target, deadlinesOf(head.network, problem))(region);
    const logic = await optimiseExactly(
      extractPart(head.network, region),
      { ...params, target, strategy, deadlines, clock },
      random,
    );
    // A new order for each patch moves the borders of later regions.
    yield patchOf({ inputs: region.inputs, logic: layOut(logic, TUNING.regions.layoutParts, random.seed()) });
    return;
  }
  const usual = TUNING.planner.temperatures[problem.target.kind] * settlingOf(params.work, region.gates.length);
  const heat = strategy === "hot" ? TUNING.regions.priced.heat * usual : 0;
  for (const found of optimiseAtPrice(context, head.network, region, {
    ...params,
    temperature: heat * params.temperature,
  }))
    yield patchOf(found);
}

/** The certificate's estimates are better than the merges', and take their place. */
async function offer(context: JobContext, merger: Merger, { origin, parent, branch }: RegionParams): Promise<boolean> {
  const { head } = merger;
  const network = context.problem.target.kind === "lut" ? simplify(head.network) : head.network;
  const bound = integerBound(origin.bound);
  const isExact = origin.isExact && head.isEquivalent;
  const provenance = head.isEquivalent
    ? { equivalent: context.network(origin.netlist), anchor: { network, bound }, isExact }
    : {};
  const { point, certificate } = await context.offer(network, { parent, note: { branch, isExact } }, provenance);
  const measured = point ? certificatesOf(point) : certificate ? [certificate] : [];
  merger.head = { ...head, errors: head.errors.map((error, at) => Math.abs(measured[at]?.estimate ?? error)) };
  return point !== undefined;
}
