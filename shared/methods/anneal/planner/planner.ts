import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import {
  type FinishedJob,
  type Planner,
  type PlannerInput,
  type Point,
  type Proposal,
  type StudyFacts,
  worstCaseBoundOf,
} from "../../method.ts";
import type { Options, Params, Report, WholeParams } from "../schemas.ts";
import { needsProof } from "../search/search-space.ts";
import { TUNING } from "../tuning.ts";
import { DelayFront } from "./delay-front.ts";
import { drawShare, leastShareOf } from "./front-targets.ts";
import { PartRounds } from "./part-rounds.ts";
import { type Chain, Population } from "./population.ts";

/** A whole hash in a planner's state would keep its netlist from being compacted. */
const shortHash = (hash: string) => hash.slice(0, 12);

export class AnnealPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  private readonly rounds = new PartRounds();
  private readonly population = new Population();
  private readonly delayFront = new DelayFront();
  /** The latest netlists that chains have held, by `shortHash`. A better one from elsewhere starts a chain of its own. */
  private held = new Set<string>();
  private visitsPerGate = Number.POSITIVE_INFINITY;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
  }

  observe(job: FinishedJob<Params, Report>): void {
    const { params, report: { result, visitsPerGate } = {}, points } = job;
    this.rounds.observe(job);
    this.delayFront.observe(points, this.study);
    this.visitsPerGate = visitsPerGate ?? this.visitsPerGate;
    if (params.kind !== "whole" || params.chain === undefined) return;
    this.held.add(shortHash(params.netlist));
    if (result) this.held.add(shortHash(result.netlist));
    if (this.held.size > 2 * TUNING.planner.heldNetlists)
      this.held = new Set([...this.held].slice(-TUNING.planner.heldNetlists));
    const parent = points.at(-1)?.id ?? params.parent;
    this.population.advance(params.chain, result && { ...result, parent, temperature: params.temperature });
  }

  propose(situation: PlannerInput<Params>): Proposal<Params> | undefined {
    const { goal, limit, minimize } = this.study;
    const best = situation.front[situation.front.length - 1];
    // A part knows its errors only on average, and nothing of the paths and loads around it.
    const canSplit = minimize !== "delay" && !needsProof({ metric: limit.metric, error: limit.maxError });
    if (canSplit && best.gateCount > this.options.splitAbove) {
      const proposal = this.rounds.propose(situation, best, TUNING.planner.partTemperature * this.usualTemperature);
      if (proposal || situation.work < TUNING.planner.wholeWorkPerPair * best.gateCount ** 2) return proposal;
    }
    const isFirst = this.population.size === 0 && situation.pending.length === 0;
    const held = this.delayFront.draw(situation.front, this.study, situation.random);
    if (held?.isAtLimit) {
      const start = held.front[held.front.length - 1];
      const params = {
        ...this.firstFrom(start, 1, situation.random),
        toBeat: this.costOf(start),
        maxDelay: held.maxDelay,
      };
      return { params, inputs: [params.netlist], work: Math.ceil(TUNING.delayFront.workAtLimit * situation.work) };
    }
    const isAtLimit =
      goal === "bound" || limit.maxError === 0 || isFirst || situation.random.chance(TUNING.planner.shareAtLimit);
    const params = isAtLimit
      ? this.jobAtLimit(situation)
      : { ...this.jobBelowLimit({ ...situation, front: held?.front ?? situation.front }), maxDelay: held?.maxDelay };
    const { work } = situation;
    // A job gives one point, and a front needs many.
    const briefWork = clamp(
      TUNING.planner.belowLimitWork.share * work,
      TUNING.planner.belowLimitWork.least + TUNING.planner.belowLimitWork.perGate * best.gateCount,
      work,
    );
    return { params, inputs: [params.netlist], work: isAtLimit ? work : Math.ceil(briefWork) };
  }

  private get usualTemperature(): number {
    return TUNING.planner.temperatures[this.study.targetKind] * this.options.temperature;
  }

  private jobAtLimit({ front, pending, progress, random }: PlannerInput<Params>): WholeParams {
    const best = front[front.length - 1];
    const toBeat = this.costToBeat(best);
    const isTaken = this.held.has(shortHash(best.netlist)) || pending.some((job) => job.netlist === best.netlist);
    const isNewBest = !isTaken && this.costOf(best) < this.population.bestCostFrom(toBeat ?? 0);
    const restartChance =
      this.visitsPerGate < TUNING.planner.settlingVisits ? 0 : 1 - progress / TUNING.planner.lastRestart;
    const chain = isNewBest ? undefined : this.population.choose(toBeat ?? 0, progress, random);
    if (chain && !random.chance(restartChance)) return { ...this.nextOf(chain, random), toBeat };
    const others = front.filter((point) => !this.held.has(shortHash(point.netlist)));
    const start = isNewBest || !chain ? best : random.pick([this.study.baseline, ...others]);
    return { ...this.firstFrom(start, 1, random), chain: random.uint32(), toBeat };
  }

  private jobBelowLimit({ front, random }: PlannerInput<Params>): WholeParams {
    const { maxError } = this.study.limit;
    const steps = front.map((point) => ({ share: point.error / maxError, cost: this.costOf(point) }));
    const share = drawShare(steps, leastShareOf(this.study.limit), random);
    const below = front.findLast((point) => point.error <= share * maxError) ?? this.study.baseline;
    // Repairing a smaller netlist that is slightly over the target often beats shrinking a larger one.
    const above = front.find((point) => point.error > share * maxError && point.error < 2 * share * maxError);
    const start = above && random.chance(0.3) ? above : below;
    return { ...this.firstFrom(start, share, random), toBeat: this.costToBeat(below) };
  }

  private firstFrom(point: Point, share: number, random: Random): WholeParams {
    const { limit, baseline } = this.study;
    const used = point.error / (share * limit.maxError || 1);
    return {
      kind: "whole",
      netlist: point.netlist,
      parent: point.id,
      bound: worstCaseBoundOf(point),
      share,
      firstTarget: clamp(used, random.float(), 1),
      resynthesise: random.chance(this.options.resynthesis * (point.id === baseline.id ? 0.5 : 1)),
      temperature: this.usualTemperature * Math.exp(TUNING.planner.variation.temperature * random.gaussian()),
      elasticity: TUNING.planner.firstErrorPenaltyWeight,
    };
  }

  private nextOf({ id, netlist, parent, temperature, elasticity, bound }: Chain, random: Random): WholeParams {
    return {
      kind: "whole",
      netlist,
      parent,
      bound,
      chain: id,
      share: 1,
      firstTarget: Math.exp(TUNING.planner.variation.firstTarget * random.gaussian()),
      resynthesise: random.chance(this.options.resynthesis),
      temperature:
        Math.sqrt(temperature * this.usualTemperature) *
        Math.exp(TUNING.planner.variation.temperature * random.gaussian()),
      // A penalty that diverged on an unrepairable error is no guide for the next job.
      elasticity: Math.min(elasticity, 1),
    };
  }

  private costOf(point: Point): number {
    return point[this.study.minimize];
  }

  /** Nothing while the only point is a baseline that is too slow. */
  private costToBeat(point: Point): number | undefined {
    const { maxDelay = Number.POSITIVE_INFINITY } = this.study;
    return point.delay > maxDelay ? undefined : this.costOf(point);
  }
}
