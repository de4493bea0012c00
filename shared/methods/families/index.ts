// Seeds the front of an adder, a multiplier or the like with members of the approximate families.

import { z } from "zod";
import { clamp } from "../../base/numbers.ts";
import { isNumeric } from "../../error/metrics.ts";
import { keepJson, readJson } from "../json-artifacts.ts";
import type { Method, Planner, Point, StudyFacts } from "../method.ts";
import { MemberSearch } from "./members.ts";
import { type Arithmetic, MAX_INPUTS, MAX_OUTPUTS, recognise } from "./recognise.ts";
import { seedFront } from "./seed.ts";
import { TUNING } from "./tuning.ts";

const options = z.object({
  rounds: z.int().min(0).max(1000).default(3).describe("how often the sum of terms is tuned for each error aimed at"),
});
/** The first job has no `form`: it recognises the circuit, and stores the form if there is tuning to do. */
const params = z.object({ form: z.string().optional(), targets: z.array(z.number()), round: z.int() });
const report = z.object({ form: z.string().optional(), points: z.int() });

type Options = z.infer<typeof options>;
type Params = z.infer<typeof params>;
type Report = z.infer<typeof report>;

const integers = z.array(z.int()).readonly();
const termSchema = z.object({ column: z.int(), negative: z.boolean(), products: z.array(integers).readonly() });
const storedForm: z.ZodType<Omit<Arithmetic, "exact">> = z.object({
  inputCount: z.int(),
  outputs: integers,
  sum: z.object({
    terms: z.array(termSchema).readonly(),
    constant: z.codec(z.string(), z.bigint(), { decode: (digits) => BigInt(digits), encode: (value) => String(value) }),
    width: z.int(),
  }),
});

function plan({ limit, goal }: StudyFacts, { rounds }: Options): Planner<Params, Report> {
  const shares = goal === "bound" ? [1] : TUNING.planner.frontShares;
  const targets = shares.map((share) => limit.maxError * (limit.metric === "mse" ? share ** 2 : share));
  const keyOf = (job: Params) => `${job.round}:${job.targets}`;
  const state: { finished: Set<string>; form?: string; latest: (readonly Point[])[] } = {
    finished: new Set(),
    latest: [],
  };
  // One target gets as many tries in a round as a front has targets.
  const tuningCount = rounds * TUNING.planner.frontShares.length;
  const patience = TUNING.planner.patience + 2 * targets.length;
  const isImproving = (front: readonly Point[]) =>
    state.latest.length < patience || state.latest.flat().some((point) => front.some(({ id }) => id === point.id));
  return {
    state,
    observe(job) {
      state.finished.add(keyOf(job.params));
      state.form ??= job.report?.form;
      state.latest = [...state.latest, job.points].slice(-patience);
    },
    propose({ front, pending, remainingWork }) {
      const { finished, form } = state;
      const isNew = (job: Params) => !finished.has(keyOf(job)) && !pending.some((other) => keyOf(other) === keyOf(job));
      const firstJob = { targets: goal === "bound" ? targets : [...targets, 0], round: 0 };
      if (isNew(firstJob)) {
        const work = clamp(
          Math.round(remainingWork / 12),
          TUNING.planner.firstJobWork.least,
          TUNING.planner.firstJobWork.most,
        );
        return { params: firstJob, inputs: [], key: keyOf(firstJob), work };
      }
      if (!isImproving(front)) return undefined;
      for (let index = 0; form !== undefined && index < tuningCount; index++) {
        const job = { form, targets: [targets[index % targets.length]], round: index + 1 };
        if (isNew(job))
          return { params: job, inputs: [form], key: keyOf(job), work: 2 * TUNING.planner.termSearchWork };
      }
      return undefined;
    },
  };
}

export const families: Method<Options, Params, Report> = {
  name: "families",
  description: "seeds the front of an adder, multiplier, MAC or squarer with truncated and lower-part designs",
  options,
  params,
  report,
  runsFirst: true,
  paysWithin: ({ limit, inputCount, goal }, work) => {
    const isWide = inputCount > TUNING.recognition.maxExhaustiveInputs && isNumeric(limit.metric);
    return work >= TUNING.planner.leastStudyWork[isWide ? "wide" : goal];
  },
  // ABC takes minutes to fail at proving a large circuit equal to one of another architecture.
  share: ({ limit, baseline }) =>
    limit.maxError === 0 && limit.metric !== "wce" && baseline.gateCount > TUNING.maxExactGates ? 0 : 4,
  unsupportedReason: ({ inputCount, outputCount }) =>
    inputCount > MAX_INPUTS || outputCount > MAX_OUTPUTS
      ? `it takes at most ${MAX_INPUTS} inputs and ${MAX_OUTPUTS} outputs`
      : undefined,
  plan,
  async run(context, { form: stored, targets }) {
    const { exact } = context.problem;
    const form =
      stored === undefined ? await recognise(context.problem) : { ...readJson(context, storedForm, stored), exact };
    if (!form) return { points: 0 };
    const tuningWork = Math.min(TUNING.planner.termSearchWork, context.work / 2);
    const search = new MemberSearch(context.problem, form, context.random);
    const points = await seedFront(context, search, { targets, tuningWork, withStandardMembers: stored === undefined });
    return search.canTune ? { form: stored ?? keepJson(context, storedForm, form), points } : { points };
  },
};
