import type { Random } from "../../../base/random.ts";
import type { FinishedJob, Planner, Point, Proposal, Situation, StudyFacts } from "../../method.ts";
import type { Options, Params, Report, WholeParams } from "../schemas.ts";
import { needsProof } from "../search/search-space.ts";
import { drawShare, leastShareOf } from "./front-targets.ts";
import { PartRounds } from "./part-rounds.ts";
import { type Chain, Population } from "./population.ts";

/** In units of half the smallest two-input cell, or of a LUT. */
const TEMPERATURES = { cells: 1.1, lut: 0.06 };
/** Parts get few visits, and would not cool down from the usual temperature. */
const PART_TEMPERATURE = 0.4;
/** Of the logarithms, from job to job. A first target above the limit often leads to a better valley. */
const VARIATION = { temperature: 0.25, firstTarget: 0.2 };
const FIRST_ELASTICITY = 0.3;
/** With the goal `front`, the share of jobs that work at the limit itself. */
const LIMIT_EFFORT = 0.1;
/** The work of a job below the limit. */
const BRIEF = { share: 0.12, least: 500, perGate: 1.5 };
/** A job that visits each gate less often has not settled, and going on beats starting anew. */
const SETTLING_VISITS = 15;
/** A visit to a whole netlist takes time by its size, and with less work for each pair of gates too few are made. */
const WHOLE_WORK_PER_PAIR = 5e-4;
/** New chains start until this share of the budget is spent. */
const LAST_RESTART = 0.4;

export class AnnealPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  private readonly rounds = new PartRounds();
  private readonly population = new Population();
  /** The netlists that chains have held. A better one from elsewhere starts a chain of its own. */
  private readonly held = new Set<string>();
  private visitsPerGate = Number.POSITIVE_INFINITY;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
  }

  observe(job: FinishedJob<Params, Report>): void {
    const { params, report: { result, visitsPerGate } = {}, points } = job;
    this.rounds.observe(job);
    this.visitsPerGate = visitsPerGate ?? this.visitsPerGate;
    if (params.kind !== "whole" || params.chain === undefined) return;
    this.held.add(params.netlist);
    if (result) this.held.add(result.netlist);
    const parent = points.at(-1)?.id ?? params.parent;
    this.population.advance(params.chain, result && { ...result, parent, temperature: params.temperature });
  }

  propose(situation: Situation<Params>): Proposal<Params> | undefined {
    const { goal, limit, minimize } = this.study;
    const best = situation.front[situation.front.length - 1];
    // A part knows its errors only on average, and nothing of the paths and loads around it.
    const canSplit = minimize !== "delay" && !needsProof({ metric: limit.metric, error: limit.maxError });
    if (canSplit && best.gateCount > this.options.splitAbove) {
      const proposal = this.rounds.propose(situation, best, PART_TEMPERATURE * this.usualTemperature);
      if (proposal || situation.work < WHOLE_WORK_PER_PAIR * best.gateCount ** 2) return proposal;
    }
    const isFirst = this.population.size === 0 && situation.pending.length === 0;
    const isAtLimit = goal === "bound" || limit.maxError === 0 || isFirst || situation.random.chance(LIMIT_EFFORT);
    const params = isAtLimit ? this.jobAtLimit(situation) : this.jobBelowLimit(situation);
    const { work } = situation;
    // A job gives one point, and a front needs many.
    const briefWork = Math.min(work, Math.max(BRIEF.share * work, BRIEF.least + BRIEF.perGate * best.gateCount));
    return { params, inputs: [params.netlist], work: isAtLimit ? work : Math.ceil(briefWork) };
  }

  private get usualTemperature(): number {
    return TEMPERATURES[this.study.targetKind] * this.options.temperature;
  }

  private jobAtLimit({ front, pending, progress, random }: Situation<Params>): WholeParams {
    const best = front[front.length - 1];
    const toBeat = this.costToBeat(best);
    const isTaken = this.held.has(best.netlist) || pending.some((job) => job.netlist === best.netlist);
    const isNews = !isTaken && this.costOf(best) < this.population.record;
    const restartChance = this.visitsPerGate < SETTLING_VISITS ? 0 : 1 - progress / LAST_RESTART;
    const chain = isNews ? undefined : this.population.choose(progress, random);
    if (chain && !random.chance(restartChance)) return { ...this.nextOf(chain, random), toBeat };
    const others = front.filter((point) => !this.held.has(point.netlist));
    const start = isNews || !chain ? best : random.pick([this.study.baseline, ...others]);
    return { ...this.firstFrom(start, 1, random), chain: random.uint32(), toBeat };
  }

  private jobBelowLimit({ front, random }: Situation<Params>): WholeParams {
    const { maxError } = this.study.limit;
    const steps = front.map((point) => ({ share: point.error / maxError, cost: this.costOf(point) }));
    const share = drawShare(steps, leastShareOf(this.study.limit), random);
    const below = front.findLast((point) => point.error <= share * maxError) ?? this.study.baseline;
    // Mending a smaller netlist that errs a little too much often beats shrinking a larger one.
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
      share,
      firstTarget: Math.max(Math.min(used, 1), random.float()),
      resynthesise: random.chance(this.options.resynthesis * (point.id === baseline.id ? 0.5 : 1)),
      temperature: this.usualTemperature * Math.exp(VARIATION.temperature * random.gaussian()),
      elasticity: FIRST_ELASTICITY,
    };
  }

  private nextOf({ id, netlist, parent, temperature, elasticity }: Chain, random: Random): WholeParams {
    return {
      kind: "whole",
      netlist,
      parent,
      chain: id,
      share: 1,
      firstTarget: Math.exp(VARIATION.firstTarget * random.gaussian()),
      resynthesise: random.chance(this.options.resynthesis),
      temperature: Math.sqrt(temperature * this.usualTemperature) * Math.exp(VARIATION.temperature * random.gaussian()),
      // A price that ran away after an error that could not be mended says nothing.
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
