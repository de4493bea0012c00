// Picks the members of the families that are worth mapping for one error target.

import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { complement, TABLES } from "../../circuit/truth-table.ts";
import { widestWord } from "../../circuit/words.ts";
import type { ErrorLimit, Metric } from "../../error/metrics.ts";
import { coversAllInputs, ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { metricsOf, type Problem } from "../method.ts";
import type { Arithmetic } from "./recognise.ts";
import { type Member, mustKeepZero, type Series, seriesOf, sumMember } from "./series.ts";
import { MeanErrors, type SumMetric, WorstErrors } from "./sum-sample.ts";
import { annealTerms } from "./term-search.ts";
import { TUNING } from "./tuning.ts";

const MEAN_METRICS: Partial<Record<Metric, SumMetric>> = { med: "med", nmed: "med", mse: "mse", mred: "mred" };
/** Beyond this, a squared error leaves the range of a double. */
const MAX_TUNED_WIDTH = 500;

/** In two-input NANDs, roughly: enough to rank members before they are mapped. */
function roughSize({ gates }: Network): number {
  const isParity = (table: bigint) => table === TABLES.xor || table === complement(TABLES.xor, 2);
  return gates.reduce((size, { fanins, table }) => size + (fanins.length < 2 ? 0 : isParity(table) ? 2 : 1), 0);
}

export class MemberSearch {
  private readonly problem: Problem;
  private readonly form: Arithmetic;
  private readonly random: Random;
  private readonly evaluator: ErrorEvaluator;
  private readonly isExhaustive: boolean;
  /** Levels are met again from one target to the next. */
  private readonly errors = new Map<string, number>();

  constructor(problem: Problem, form: Arithmetic, random: Random) {
    this.problem = problem;
    this.form = form;
    this.random = random;
    this.evaluator = new ErrorEvaluator(problem, {
      vectors: TUNING.members.vectors,
      seed: random.seed(),
      metrics: metricsOf(problem),
    });
    this.isExhaustive = coversAllInputs(problem, TUNING.members.vectors);
  }

  get canTune(): boolean {
    const { metric, maxError } = this.problem.limit;
    const isMeasurable = metric in MEAN_METRICS || (metric === "wce" && this.isExhaustive);
    return isMeasurable && maxError > 0 && this.form.sum.width <= MAX_TUNED_WIDTH;
  }

  /** The highest level of each series whose error is within the target, from the smallest up. */
  fromSeries(target: number): Member[] {
    return seriesOf(this.form, this.problem.limit.metric, widestWord(this.problem.words))
      .map((series) => this.highestWithin(series, target))
      .map((member) => ({ member, size: roughSize(member.network) }))
      .sort((left, right) => left.size - right.size)
      .map(({ member }) => member);
  }

  /** The smallest sums within the target that tuning finds from a truncation. */
  tuned(from: Member, target: number, work: number, count: number): Member[] {
    const { problem, form, random } = this;
    if (!this.canTune || !from.sum || target === 0) return [];
    const metric = MEAN_METRICS[problem.limit.metric];
    const scale = problem.limit.metric === "nmed" ? 2 ** form.sum.width - 1 : 1;
    const startError = scale * this.rememberedErrorOf(from, problem.limit.metric);
    const sample = metric
      ? new MeanErrors(problem, form.sum, metric, random.seed())
      : new WorstErrors(problem, form.sum, target);
    const keepsZero = mustKeepZero(form.sum, problem.limit.metric);
    const sums = annealTerms({
      exact: form.sum,
      start: from.sum,
      startError,
      sample,
      target: target * scale,
      keepsZero,
      work,
      random,
    });
    const members: Member[] = [];
    // The term search overfits its small sample, at times by far, so the strides grow.
    for (let index = 0; index < sums.length && members.length < count; index += 1 + (index >> 2)) {
      const member = sumMember(form, `tuned sum of ${sums[index].terms.length} terms`, sums[index]);
      if (this.fits(target, (limited) => this.errorOf(member, limited))) members.push(member);
    }
    return members;
  }

  private highestWithin(series: Series, target: number): Member {
    let [within, beyond] = [0, series.top + 1];
    while (target > 0 && beyond - within > 1) {
      const middle = (within + beyond) >> 1;
      const member = series.level(middle);
      if (this.fits(target, (metric) => this.rememberedErrorOf(member, metric))) within = middle;
      else beyond = middle;
    }
    return series.level(within);
  }

  private fits(target: number, errorIn: (metric: Metric) => number): boolean {
    const { limit, furtherLimits = [] } = this.problem;
    const keeps = ({ metric, maxError }: ErrorLimit) =>
      errorIn(metric) <= maxError * (this.isExhaustive || metric === "wce" ? 1 : TUNING.members.sampledHeadroom);
    return [{ ...limit, maxError: target }, ...furtherLimits].every(keeps);
  }

  private rememberedErrorOf(member: Member, metric: Metric): number {
    const key = `${metric} ${member.label}`;
    const error = this.errors.get(key) ?? this.errorOf(member, metric);
    this.errors.set(key, error);
    return error;
  }

  private errorOf(member: Member, metric: Metric): number {
    const sampled = this.evaluator.estimate(member.network, metric);
    return metric === "wce" && !this.isExhaustive ? Math.max(sampled, member.worst?.() ?? 0) : sampled;
  }
}
