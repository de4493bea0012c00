// Two-level minimisation as a method of a study. Its points carry their literals, their yield and their cubes.

import { z } from "zod";
import { circuitOfPla } from "../../formats/pla/reader.ts";
import { remap, strongestRecipe } from "../../mapping/map.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { JobContext, Method, Planner, StudyFacts } from "../method.ts";
import { coverCost, plaCubes } from "./cubes.ts";
import { minimise } from "./minimise.ts";
import { errorOfCover, specifyNetwork, tooLargeReason } from "./specification.ts";
import { TUNING } from "./tuning.ts";
import { DEFAULT_EXACT_YIELD, estimateYield } from "./yield.ts";

const options = z.object({
  yield: z.number().gt(0).lt(1).default(DEFAULT_EXACT_YIELD).describe("the exact circuit's manufacturing yield"),
});
/** The first job has no `from`: it finds the exact cover. */
const params = z.object({
  maxErrorRate: z.number(),
  from: z.object({ cover: z.string(), exactLiterals: z.int() }).optional(),
});
const report = z.object({ cover: z.string(), literals: z.int(), errorRate: z.number() });
const storedCubes = z.array(z.object({ free: z.int(), value: z.int(), outputs: z.int() })).readonly();

type Options = z.infer<typeof options>;
type Params = z.infer<typeof params>;
type Report = z.infer<typeof report>;

function plan({ limit, goal }: StudyFacts): Planner<Params, Report> {
  const shares = goal === "bound" ? [1] : TUNING.frontShares;
  /** `covers` has the exact one first, and then those that no earlier one beats. */
  const state = { covers: [] as Report[], finished: 0 };
  return {
    state,
    observe({ report }) {
      state.finished++;
      if (!report) return;
      const beats = ({ errorRate, literals }: Report) => errorRate <= report.errorRate && literals <= report.literals;
      if (!state.covers.some(beats)) state.covers.push(report);
    },
    propose({ pending, random }) {
      const { covers, finished } = state;
      if (finished === 0 && pending.length === 0) return { params: { maxErrorRate: 0 }, inputs: [], key: "exact" };
      const [exact] = covers;
      if (!exact) return undefined;
      const maxErrorRate = limit.maxError * shares[(finished - 1 + pending.length) % shares.length];
      const within = covers.filter((cover) => cover.errorRate <= maxErrorRate);
      const best = within.reduce((left, right) => (right.literals < left.literals ? right : left), exact);
      // A fresh start may settle on other flips than the best cover has.
      const { cover } = random.chance(0.5) ? exact : best;
      return { params: { maxErrorRate, from: { cover, exactLiterals: exact.literals } }, inputs: [cover] };
    },
  };
}

async function run(context: JobContext, { maxErrorRate, from }: Params, options: Options): Promise<Report> {
  const { problem, work, random } = context;
  const specification = specifyNetwork(problem.exact, problem.inputs);
  const { inputCount, outputCount } = specification;
  const start = from ? readJson(context, storedCubes, from.cover) : [];
  const cover = minimise(specification, { maxErrorRate, start, work: 0.6 * work, random });
  const literals = coverCost(cover, inputCount);

  const cubes = plaCubes(cover, inputCount, outputCount);
  const labels = (prefix: string, length: number) => Array.from({ length }, (_, index) => `${prefix}${index}`);
  const pla = { name: "cover", inputs: labels("x", inputCount), outputs: labels("z", outputCount), type: "f", cubes };
  const { network } = circuitOfPla(pla);
  const mapped = await remap(network, problem.target, {
    recipe: strongestRecipe(["compress2rs"], network, work),
    minimize: problem.minimize,
    maxDelay: problem.maxDelay,
  });
  await context.offer(mapped, {
    objectives: { literals, yield: estimateYield(literals, from?.exactLiterals ?? literals, options.yield) },
    note: { cubes: cubes.map(({ inputs, outputs }) => ({ inputs, outputs })) },
  });
  const stored = keepJson(context, storedCubes, cover);
  return { cover: stored, literals, errorRate: errorOfCover(specification, cover).rate };
}

export const twoLevel: Method<Options, Params, Report> = {
  name: "two-level",
  description: "minimises the literals of a sum of products under an error rate",
  options,
  params,
  report,
  // Fewer literals seldom mean a smaller multi-level circuit.
  share: () => 0,
  unsupportedReason: ({ limit, inputCount, outputCount }) =>
    limit.metric === "er" ? tooLargeReason(inputCount, outputCount) : "it works under the metric er alone",
  plan,
  run,
};
