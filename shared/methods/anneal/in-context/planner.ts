import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { FinishedJob, Planner, PlannerInput, Point, Proposal, StudyFacts } from "../../method.ts";
import { drawShare, leastShareOf } from "../planner/front-targets.ts";
import { type LocalMetric, noteSchema, type Options, type Params, type Report } from "./schemas.ts";
import { TUNING } from "./tuning.ts";

/** Each job goes on from a point of the front, or starts from the exact cores. */
export class InContextPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  private tolerances?: Report["tolerances"];
  private hasReachedLimit = false;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
  }

  observe({ params, report, points }: FinishedJob<Params, Report>): void {
    this.tolerances ??= report?.tolerances;
    this.hasReachedLimit ||= params.share === 1 && points.length > 0;
  }

  propose({ front, progress, work, random }: PlannerInput<Params>): Proposal<Params> {
    const { goal, limit, minimize, baseline } = this.study;
    const { shareAtLimit, belowLimitWork, restartChance, lastRestart } = TUNING.planner;
    const best = front[front.length - 1];
    if (goal === "bound" || limit.maxError === 0 || !this.hasReachedLimit || random.chance(shareAtLimit)) {
      const restarts = random.chance(restartChance * (1 - progress / lastRestart));
      return this.jobFrom(restarts ? baseline : best, 1, best, random);
    }
    const steps = front.map((point) => ({ share: point.error / limit.maxError, cost: point[minimize] }));
    const share = drawShare(steps, leastShareOf(limit), random);
    const below = front.findLast((point) => point.error <= share * limit.maxError) ?? baseline;
    const briefWork = clamp(belowLimitWork.share * work, belowLimitWork.least, work);
    return { ...this.jobFrom(below, share, below, random), work: Math.ceil(briefWork) };
  }

  private jobFrom(start: Point, share: number, rival: Point, random: Random): Proposal<Params> {
    const { targetKind, minimize, maxDelay = Number.POSITIVE_INFINITY } = this.study;
    const { temperatures, variation, truncation, resynthesisChance } = TUNING.planner;
    const note = noteSchema.safeParse(start.note).data;
    const varied = (value: number, deviation: number) => value * Math.exp(deviation * random.gaussian());
    const params = {
      cores: note?.cores,
      parent: start.id,
      share,
      localMetric: note?.localMetric ?? random.pick(this.localMetrics),
      temperature: varied(temperatures[targetKind] * this.options.temperature, variation.temperature),
      biasWeight: varied(TUNING.penalties.biasWeight, variation.biasWeight),
      truncation: random.chance(truncation.chance)
        ? truncation.least * (truncation.most / truncation.least) ** random.float()
        : 0,
      resynthesise: random.chance(resynthesisChance),
      tolerances: this.tolerances,
      toBeat: rival.delay > maxDelay ? undefined : rival[minimize],
    };
    return { params, inputs: note ? [note.cores] : [] };
  }

  /** Relative errors do not add up, so under `mred` results tell whether they or distances steer better. */
  private get localMetrics(): LocalMetric[] {
    const { limit, furtherLimits = [] } = this.study;
    const { metric } = limit;
    if (metric === "er" || metric === "nhd") return [metric];
    if (metric === "mse" || metric === "wce" || furtherLimits.some((each) => each.metric !== "bias")) return ["mse"];
    return metric === "mred" ? ["mred", "med"] : ["med"];
  }
}
