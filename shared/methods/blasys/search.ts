// The third stage of a pass: a stretch of the greedy search, and the points that it passed.
import { PAGE_VECTORS } from "../../error/comparison.ts";
import { ErrorEvaluator } from "../../error/estimate.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import { aimsOf, loadOf, remapWithin } from "../finish.ts";
import type { JobContext } from "../method.ts";
import { keepJson, keepVariants, readJson } from "../variants.ts";
import { AreaMeter } from "./area-meter.ts";
import { readSpace } from "./blocks.ts";
import { networkOf, type Space } from "./design.ts";
import { ErrorMeter } from "./error-meter.ts";
import { GreedySearch, type Stop } from "./greedy.ts";
import { designsSchema, type Options, type ParamsOf, type Report } from "./records.ts";

const MAX_PAGES = 16;
/** Parts times steps times pages: so much takes about a second to price once. */
const RANKING_SIZE = 3e7;
/** The sample that checks the search's result is this many times its own. */
const CHECK_FACTOR = 8;
const SEARCH_SHARE = 0.6;
const MAX_EARLIER_POINTS = 3;
/** Steps that ABC resynthesises in one unit of work. */
const STEPS_PER_WORK = 2;

export async function search(context: JobContext, params: ParamsOf<"search">, options: Options): Promise<Report> {
  const { problem, random } = context;
  const space = readSpace(context, params, options);
  const limits = aimsOf(problem, space.base);
  const [metrics, aims] = [limits.map(({ metric }) => metric), limits.map(({ aim }) => aim)];
  const affordablePages = Math.floor(RANKING_SIZE / (space.parts.length * simulationSteps(space.base) * 10));
  const vectors = PAGE_VECTORS * Math.min(Math.max(affordablePages, 1), MAX_PAGES);
  const meters = {
    error: new ErrorMeter(space, problem, metrics, { vectors, seed: random.seed() }),
    area: new AreaMeter(space, problem.target),
  };
  const { loss, exactArea } = params;
  const greedy = new GreedySearch(space, meters, { ...options, loss, exactArea, aims, work: SEARCH_SHARE * context.work }, random);
  const starts = params.open ? readJson(context, designsSchema, params.open) : [space.parts.map(() => 0)];
  const { trail, open, firstMoves } = greedy.explore(starts.map((design) => Uint8Array.from(design)));

  const evaluator = new ErrorEvaluator(problem, { vectors: CHECK_FACTOR * vectors, seed: random.seed() });
  const last = lastThatHolds(trail, ({ design }) => {
    const network = networkOf(space, design);
    return loadOf(metrics.map((metric) => evaluator.estimate(network, metric)), aims) <= 1;
  });
  const goesOn = open.length > 0 && last === trail.length - 1 && last > 0;
  await offerStops(context, space, trail.slice(1, last + 1), { parent: params.base.id, isFinal: !goesOn });

  const variants = firstMoves.map(({ part, rung, gain, error }) => {
    return { part: space.parts[part], network: space.ladders[part][rung].network, gain, error };
  });
  return {
    open: goesOn ? keepJson(context, designsSchema, open.map((design) => [...design])) : undefined,
    variants: params.open ? undefined : keepVariants(context, params.base, variants),
  };
}

/** The search has fitted itself to its sample, so its last few stops may be over the limit. The first is not asked. */
function lastThatHolds(trail: readonly Stop[], holds: (stop: Stop) => boolean): number {
  let [good, bad] = [0, trail.length];
  for (let probe = bad - 1; probe > good; probe = (good + bad) >> 1) {
    if (holds(trail[probe])) good = probe;
    else bad = probe;
  }
  return good;
}

/** The last stop, or a nearby one if that fails its certificate; and for a front, some on the way there. */
async function offerStops(
  context: JobContext,
  space: Space,
  stops: readonly Stop[],
  { parent, isFinal }: { parent: string; isFinal: boolean },
): Promise<void> {
  const { problem, random, work } = context;
  const offer = async (stop: Stop, remapWork: number) => {
    const network = await remapWithin(networkOf(space, stop.design), problem, remapWork);
    return (await context.offer(network, { parent })).point !== undefined;
  };
  let last = stops.length - 1;
  for (let tries = 0; tries < 3 && last >= 0; tries++) {
    if (await offer(stops[last], isFinal && tries === 0 ? work : work / 4)) break;
    last = Math.floor(last * (1 - 0.05 * 3 ** tries) - 0.5);
  }
  if (problem.goal === "bound" || last < 1) return;
  const affordable = Math.floor((work * STEPS_PER_WORK) / (4 * simulationSteps(space.base)));
  const count = Math.min(affordable + 1, MAX_EARLIER_POINTS);
  const earlier = Array.from({ length: count }, (_, index) => {
    const load = (stops[last].load * (index + random.float())) / count;
    return stops.slice(0, last).findLast((stop) => stop.load <= load);
  });
  for (const stop of new Set(earlier)) if (stop) await offer(stop, work / 8);
}
