// Chooses the operator at each node of a dataflow graph. The study's circuit is that graph with exact operators.

import { z } from "zod";
import { simplify } from "../../circuit/builder.ts";
import type { Target } from "../../circuit/cell-library.ts";
import { smallestCell } from "../../circuit/cells.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { DATAPATH_METRICS, GENERATED } from "../../datapath/choices.ts";
import { type Datapath, datapathOf, graphSchema } from "../../datapath/graph.ts";
import { certificationWork } from "../../error/certification/certify.ts";
import { costsOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { POWER_CLOCK_MHZ } from "../../mapping/power.ts";
import { strongestRecipe } from "../../mapping/recipes.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import { DEFAULT_CELLS } from "../../voltage/device.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { JobContext, Method, Planner } from "../method.ts";
import { networkText } from "../variants.ts";
import { buildUnits } from "./operator-choices.ts";
import { type MeasuredDesign, measurementSchema } from "./power-model.ts";
import { AssignmentSearch } from "./search.ts";
import { shortlist } from "./shortlist.ts";
import { TUNING } from "./tuning.ts";

const operatorSchema = z.object({
  kind: z.enum(["add", "mul"]),
  widths: z.tuple([z.int(), z.int()]).readonly(),
  signed: z.boolean(),
  network: networkText,
});

export const datapathOptions = z.object({
  graph: graphSchema.optional().describe('the dataflow graph; "axfront datapath explore" sets all three'),
  operators: z.array(z.string()).default([GENERATED]).describe("what may stand at a node, besides exact"),
  stored: z.record(z.string(), operatorSchema).default({}).describe("the netlists of operators from other studies"),
});

const assignmentSchema = z.record(z.string(), z.string());
export const noteSchema = z.object({ operators: assignmentSchema });

/** `tried` holds digests of assignments, and `measured` those that were mapped. */
const experience = { tried: z.array(z.string()), measured: z.array(measurementSchema) };
/** The first job has no `units`: it maps every operator, and stores them. */
const params = z.object({ units: z.string().optional(), starts: z.array(assignmentSchema), ...experience });
const report = z.object({ units: z.string(), ...experience });
const unitsSchema = z.record(z.string(), networkText);

type Options = z.infer<typeof datapathOptions>;
type Params = z.infer<typeof params>;
type Report = z.infer<typeof report>;

function plan(): Planner<Params, Report> {
  const state: Pick<Params, "units" | "tried" | "measured"> & { idle: number } = { tried: [], measured: [], idle: 0 };
  return {
    state,
    observe({ report }) {
      if (!report) return;
      const measured = [...state.measured, ...report.measured];
      state.units ??= report.units;
      state.tried = [...state.tried, ...report.tried].slice(-TUNING.jobs.most.tried);
      state.measured = measured.slice(-Math.ceil(TUNING.jobs.most.measuredGenes / (measured.at(0)?.genes.length ?? 1)));
      state.idle = report.tried.length > 0 ? 0 : state.idle + 1;
    },
    propose({ front, pending, random }) {
      const { units, tried, measured, idle } = state;
      if (idle >= TUNING.jobs.patience || (units === undefined && pending.length > 0)) return undefined;
      const found = front
        .flatMap(({ note }) => noteSchema.safeParse(note).data ?? [])
        .map(({ operators }) => operators);
      const starts = [...found.splice(-1), ...random.shuffle(found)].slice(0, TUNING.jobs.most.starts);
      return {
        params: { units, starts, tried, measured },
        inputs: units === undefined ? [] : [units],
      };
    },
  };
}

/** For one result, in pJ. A genlib file has no units, so it gets those of the default device. LUTs have none. */
function energyOf(power: number, target: Target): { energy: number } | undefined {
  if (target.kind === "lut") return undefined;
  const { genlibInverter, rails } = DEFAULT_CELLS;
  const pinLoad = smallestCell(target.library, 1, TABLES.not)?.inputs[0].capacitance || 1;
  const pjPerLoad = (0.5e-3 * genlibInverter.loadFf * rails.core.nominalV ** 2) / pinLoad;
  const energy = target.library.format === "liberty" ? power / POWER_CLOCK_MHZ : power * pjPerLoad;
  return { energy: Number(energy.toPrecision(6)) };
}

/** Once for a study. Optimised units predict the power of the whole much better than plain ones. */
export async function mapUnits(datapath: Datapath, { operators, stored }: Options, target: Target) {
  const units = buildUnits(datapath, operators, stored);
  const plain = [...units.values()];
  const mapped = await mapAll(plain, target, {
    recipe: strongestRecipe(["compress2rs"], plain, TUNING.jobs.unitsWork),
  });
  return Object.fromEntries([...units.keys()].map((key, index) => [key, mapped[index]]));
}

async function run(context: JobContext, job: Params, options: Options): Promise<Report> {
  const { problem, work } = context;
  const { target, exact, maxDelay } = problem;
  const datapath = datapathOf(options.graph);
  const units = job.units ? readJson(context, unitsSchema, job.units) : await mapUnits(datapath, options, target);
  const search = new AssignmentSearch(datapath, options.operators, units, job.measured, context);
  search.run(job.starts, TUNING.jobs.searchShare * work);

  const recipe = strongestRecipe(["compress2rs"], exact, Math.max(work, TUNING.jobs.leastMappingWork));
  const workEach = recipe.workPerNode * simulationSteps(exact) + certificationWork(problem, exact, problem.limit);
  const count = Math.min(TUNING.jobs.most.offers, Math.ceil(((1 - TUNING.jobs.searchShare) * work) / workEach));
  const { chosen, refused } = shortlist(context, datapath, search, new Set(job.tried), count);
  const plain = chosen.map(({ network }) => simplify(network));
  const measured: MeasuredDesign[] = [];
  for (const [index, network] of (await mapAll(plain, target, { recipe, maxDelay })).entries()) {
    const { genes, unitPower } = chosen[index];
    const { power } = costsOf(network, target, problem.inputs);
    const origin = { note: { operators: search.assignmentOf(genes) }, objectives: energyOf(power, target) };
    await context.offer(network, origin, { equivalent: plain[index] });
    measured.push({ genes, unitPower, power });
  }
  const tried = [...chosen, ...refused].map(({ digest }) => digest);
  return { units: job.units ?? keepJson(context, unitsSchema, units), tried, measured };
}

export const datapath: Method<Options, Params, Report> = {
  name: "datapath",
  description: 'chooses the operator at each node of a dataflow graph; "axfront datapath explore" starts it',
  options: datapathOptions,
  params,
  report,
  share: () => 0,
  unsupportedReason({ limit }, { graph }) {
    if (!graph) return 'it needs a dataflow graph; use "axfront datapath explore"';
    const isKnown = DATAPATH_METRICS.some((metric) => metric === limit.metric);
    return isKnown ? undefined : `it estimates only ${DATAPATH_METRICS.join(", ")}`;
  },
  plan,
  run,
};
