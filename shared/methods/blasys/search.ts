// The third stage of a pass: a stretch of the greedy search, and the points that it passed.
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { aimsOf, offerTrail } from "../finish.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { JobContext } from "../method.ts";
import { keepVariants } from "../variants.ts";
import { AreaMeter } from "./area-meter.ts";
import { readSpace } from "./blocks.ts";
import { networkOf } from "./design.ts";
import { ErrorMeter } from "./error-meter.ts";
import { GreedySearch } from "./greedy.ts";
import { designsSchema, type Options, type ParamsOf, type Report } from "./records.ts";

const MAX_PAGES = 16;
/** Parts times steps times pages: so much takes about a tenth of a second to price once. */
const RANKING_SIZE = 3e6;
const SEARCH_SHARE = 0.6;

export async function search(context: JobContext, params: ParamsOf<"search">, options: Options): Promise<Report> {
  const { problem, random } = context;
  const space = readSpace(context, params, options);
  const limits = aimsOf(problem, space.base);
  const metrics = limits.map(({ metric }) => metric);
  const affordablePages = Math.floor(RANKING_SIZE / (space.parts.length * simulationSteps(space.base)));
  const vectors = PAGE_VECTORS * Math.min(Math.max(affordablePages, 1), MAX_PAGES);
  const meters = {
    error: new ErrorMeter(space, problem, metrics, { vectors, seed: random.seed() }),
    area: new AreaMeter(space, problem.target),
  };
  const { tactics, exactArea } = params;
  const greedy = new GreedySearch(
    space,
    meters,
    { ...options, ...tactics, exactArea, limits, work: SEARCH_SHARE * context.work },
    random,
  );
  const starts = params.open ? readJson(context, designsSchema, params.open) : [space.parts.map(() => 0)];
  const { trail, open, isAtLimit, firstMoves } = greedy.explore(starts.map((design) => Uint8Array.from(design)));

  const stops = trail.slice(1).map(({ design, load }) => ({ load, network: () => networkOf(space, design) }));
  const ending = { parent: params.base.id, limits, vectors, isFinal: isAtLimit };
  const goesOn = (await offerTrail(context, stops, ending)) && open.length > 0;

  const variants = firstMoves.map(({ part, rung, gain, error }) => {
    return { part: space.parts[part], network: space.ladders[part][rung].network, gain, error };
  });
  return {
    open: goesOn
      ? keepJson(
          context,
          designsSchema,
          open.map((design) => [...design]),
        )
      : undefined,
    variants: params.open ? undefined : keepVariants(context, params.base, variants),
  };
}
