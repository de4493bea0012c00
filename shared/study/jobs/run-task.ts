import { LRUCache } from "lru-cache";
import { isNumeric } from "../../error/metrics.ts";
import { isWrappingSum } from "../../error/tail/wraps.ts";
import { type Json, type Method, metricsOf, OPENING } from "../../methods/method.ts";
import { sweepPoint } from "../../methods/voltage/sweep-point.ts";
import { asJson, BASELINE, baselinePlanSchema, IMPORT, REVIEW, SWEEP } from "../records/records.ts";
import { loadStudyInputs, type StudyInputs } from "../records/study-inputs.ts";
import { sweepParamsSchema } from "../scheduling/sweep-plan.ts";
import { methodNamed, optionsOf } from "../setup/method-choice.ts";
import { mapExact } from "./baseline.ts";
import { externalNetlistSchema, runImportJob } from "./import-job.ts";
import { Context } from "./job-context.ts";
import { reviewParamsSchema, runReviewJob } from "./review-job.ts";
import { inputOf, type JobOutput, type Task } from "./task.ts";

/** Looking for sums that wrap takes up to a second a word. */
const WORDS_CHECKED_FOR_WRAPS = 4;

/** Jobs of one study get the very same objects, so caches that are keyed by them last from job to job. */
const recentInputs = new LRUCache<string, StudyInputs>({ max: 3 });

/** Runs a job on this thread, and returns its report. */
export async function runTask(
  task: Task,
  methods: readonly Method[],
  onOutput: (output: JobOutput) => void,
): Promise<Json> {
  const { spec, job } = task;
  const key = Object.values(spec.parts).join();
  const studyInputs = recentInputs.get(key) ?? (await loadStudyInputs(spec.parts, async (hash) => inputOf(task, hash)));
  recentInputs.set(key, studyInputs);
  const context = new Context(task, studyInputs, onOutput);
  if (job.method === BASELINE) {
    const effort = baselinePlanSchema.shape.effort.parse(job.params);
    for await (const { network, note } of mapExact(studyInputs, spec, effort)) context.keepExact(network, { note });
    reportWrappingWords(context);
    return null;
  }
  if (job.method === REVIEW) return runReviewJob(context, context.whole, reviewParamsSchema.parse(job.params));
  if (job.method === SWEEP) return runSweepJob(context, job.params);
  if (job.method === IMPORT)
    return runImportJob(context, externalNetlistSchema.parse(job.params), spec.baseline.effort);
  const method = methodNamed(methods, job.method);
  if (job.key === OPENING && method.runOpening) return method.runOpening(context).then(() => null);
  const report = asJson(await method.run(context, method.params.parse(job.params), optionsOf(method, spec)));
  method.report.parse(report);
  return report;
}

async function runSweepJob(context: Context, params: Json): Promise<Json> {
  const { point, baseline, ...conditions } = sweepParamsSchema.parse(params);
  const exact = context.network(baseline.netlist);
  const network = point.netlist === baseline.netlist ? exact : context.network(point.netlist);
  const reason = await sweepPoint({
    ...conditions,
    problem: context.whole,
    network,
    baseline: { network: exact, delay: baseline.delay },
    seed: context.random.seed(),
    offer: (candidate) => context.offerSwept(point, network, candidate),
  });
  return reason ?? null;
}

function reportWrappingWords(context: Context): void {
  const { whole } = context;
  if (!metricsOf(whole).some(isNumeric) || whole.limit.maxError === 0 || whole.runs) return;
  // A kept word never errs, and a port that shows a register is no sum.
  const mayErr = (bit: number) =>
    !whole.keptOutputs?.includes(bit) && whole.exact.outputs[bit] >= whole.exact.inputCount;
  const widest = whole.words
    .filter(({ bits }) => bits.some(mayErr))
    .toSorted((left, right) => right.bits.length - left.bits.length)
    .slice(0, WORDS_CHECKED_FOR_WRAPS);
  const wrappingWords = widest.filter((word) => isWrappingSum(whole, word)).map(({ name }) => name);
  if (wrappingWords.length > 0) context.report({ wrappingWords });
}
