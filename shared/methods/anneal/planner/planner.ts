import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import {
  type FinishedJob,
  metricsOf,
  type Planner,
  type PlannerInput,
  type Point,
  type Proposal,
  type StudyFacts,
  worstCaseBoundOf,
} from "../../method.ts";
import { isProvedExact } from "../notes.ts";
import type { Options, Params, Report, WholeParams } from "../schemas.ts";
import { TUNING } from "../tuning.ts";
import { DelayFront } from "./delay-front.ts";
import { Evidence } from "./evidence.ts";
import { FocusPlanner } from "./focus-planner.ts";
import { drawShare, leastShareOf } from "./front-targets.ts";
import { LargeWholeJobs } from "./large-whole.ts";
import { type Chain, Population } from "./population.ts";
import { EXACT_LANE, RegionPlanner } from "./region-planner.ts";

/** A whole hash in a planner's state would keep its netlist from being compacted. */
const shortHash = (hash: string) => hash.slice(0, 12);

const gateCountOf = ({ front }: PlannerInput<Params>) => front[front.length - 1].gateCount;

/** Chains advance by selection, so a long study of few threads spends most of its time on many short jobs. */
function chainWork(situation: PlannerInput<Params>): number {
  const { work, slots, random } = situation;
  const { least, perGate, mostSlots, longToShort } = TUNING.planner.shortJobs;
  const short = Math.max(least, perGate * gateCountOf(situation));
  return work < 2 * short || slots > mostSlots || random.chance((longToShort * short) / work) ? work : short;
}

export class AnnealPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  private readonly regions: RegionPlanner;
  private readonly focus: FocusPlanner;
  private readonly largeWhole: LargeWholeJobs;
  /** Of chains against regions. */
  private readonly evidence = new Evidence();
  /** All work so far, and that on the exact circuit. */
  private readonly spent = { all: 0, exact: 0 };
  private gateCount: number;
  private leastCost = Number.POSITIVE_INFINITY;
  private readonly population = new Population();
  private readonly delayFront = new DelayFront();
  /** The latest netlists that chains have held, by `shortHash`. A better one from elsewhere starts a chain of its own. */
  private held = new Set<string>();
  private visitsPerGate = Number.POSITIVE_INFINITY;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
    this.gateCount = study.baseline.gateCount;
    this.regions = new RegionPlanner(study);
    this.focus = new FocusPlanner(study, options);
    this.largeWhole = new LargeWholeJobs(study, options);
  }

  observe(job: FinishedJob<Params, Report>): void {
    const { params, report: { result, visitsPerGate } = {}, points } = job;
    if (params.kind === "region") this.regions.observe({ ...job, params });
    this.focus.observe(job);
    this.largeWhole.observe(params);
    this.weigh(job);
    this.delayFront.observe(points, this.study);
    this.visitsPerGate = visitsPerGate ?? this.visitsPerGate;
    if (params.kind !== "whole" || params.chain === undefined) return;
    this.held.add(shortHash(params.netlist));
    if (result) this.held.add(shortHash(result.netlist));
    if (this.held.size > 2 * TUNING.planner.heldNetlists)
      this.held = new Set([...this.held].slice(-TUNING.planner.heldNetlists));
    const parent = points.at(-1)?.id ?? params.parent;
    const { chain, temperature, resynthesise } = params;
    this.population.advance(chain, result && { ...result, parent, temperature }, resynthesise);
  }

  propose(situation: PlannerInput<Params>): Proposal<Params> | undefined {
    // Regions save area, which does nothing for delay.
    const isLarge = this.study.minimize !== "delay" && gateCountOf(situation) > this.options.splitAbove;
    if (this.isExactDue(situation, isLarge)) return this.regions.proposeExact(situation);
    if (this.isExactWholeDue(situation) && !isLarge) return this.proposeExactWhole(situation);
    // Only a search of the whole netlist can spend a worst-case limit.
    if (isLarge && !metricsOf(this.study).includes("wce"))
      return this.proposeLargeWhole(situation) ?? this.regions.proposeAtLimit(situation);
    const focused = isLarge ? undefined : this.focus.propose(situation);
    if (focused) return focused;
    const isRegion = isLarge ? this.favoursRegions(situation) : this.choosesRegion(situation);
    return isRegion ? this.regions.proposeAtLimit(situation) : this.proposeWhole(situation);
  }

  private isExactDue({ pending, slots, work, remainingWork }: PlannerInput<Params>, isLarge: boolean): boolean {
    const { limit, minimize, baseline } = this.study;
    const { exactShare, leastWork, lastJobs } = TUNING.regions;
    return (
      minimize === "area" &&
      limit.maxError > 0 &&
      !(isLarge && this.regions.isExactSoFar) &&
      exactShare * this.spent.all - this.spent.exact > leastWork.fixed + leastWork.perGate * baseline.gateCount &&
      remainingWork > lastJobs * slots * work &&
      !pending.some((job) => job.kind === "region" && job.lane === EXACT_LANE)
    );
  }

  private favoursRegions({ slots, random }: PlannerInput<Params>): boolean {
    const priors = [
      ["whole", Math.min(1, TUNING.regions.wholeWidth[this.study.targetKind] / slots)],
      ["region", 1],
    ] as const;
    return this.evidence.choose(priors, random) === "region";
  }

  private choosesRegion(situation: PlannerInput<Params>): boolean {
    const { limit, minimize, goal } = this.study;
    const { slots, random } = situation;
    const { wholeOnlyBelow, narrowPool, frontShare } = TUNING.regions;
    // A first whole job gains many times what regions of the baseline do.
    const hasChain = this.population.size > 0;
    // Focus jobs do more for the same gates, up to the width that one netlist can feed.
    const isFocused = this.focus.isAtWork(situation) && slots <= TUNING.focus.width.most;
    const competes =
      minimize === "area" && hasChain && !isFocused && (gateCountOf(situation) >= wholeOnlyBelow || slots > narrowPool);
    return (
      competes &&
      (goal === "bound" || limit.maxError === 0 || random.chance(frontShare)) &&
      this.favoursRegions(situation)
    );
  }

  /** It has no time for chains, so it goes on from the best point. */
  private proposeLargeWhole(situation: PlannerInput<Params>): Proposal<WholeParams> | undefined {
    const { front, pending, work, random } = situation;
    const best = front[front.length - 1];
    const isDue = this.options.resynthesis > 0 && this.largeWhole.isResynthesisDue(best);
    if (!this.largeWhole.mayStart(best, pending) || (!isDue && this.favoursRegions(situation))) return undefined;
    const { fixed, perGate } = TUNING.largeWhole.work;
    const params = {
      ...this.firstFrom(best, 1, random),
      firstTarget: 1,
      resynthesise: isDue || random.chance(TUNING.largeWhole.resynthesis * this.options.resynthesis),
      largeGates: best.gateCount,
      toBeat: this.costToBeat(best),
    };
    return { params, inputs: [params.netlist], work: Math.ceil(Math.min(work, fixed + perGate * best.gateCount)) };
  }

  /** Credits chains or regions with the fall in the least cost. */
  private weigh({ params, report, points, work }: FinishedJob<Params, Report>): void {
    const isExact =
      params.kind === "region" ? params.lane === EXACT_LANE : params.kind === "whole" && params.share === 0;
    this.spent.all += work;
    if (isExact) this.spent.exact += work;
    if (isExact || (params.kind !== "region" && (params.kind !== "whole" || params.share < 1))) return;
    const before = Math.min(
      this.leastCost,
      params.kind === "region" ? params.origin.area : (params.toBeat ?? this.costOf(this.study.baseline)),
    );
    // A whole job's best point may be a crossover's child, and not its result.
    const cost = report?.region?.area ?? Math.min(before, ...points.map((point) => this.costOf(point)));
    const gateCount = report?.region?.gateCount ?? points[0]?.gateCount ?? this.gateCount;
    this.evidence.record(params.kind, (before - cost) / (before || 1), work / (gateCount + 1));
    [this.leastCost, this.gateCount] = [Math.min(before, cost), gateCount];
  }

  /** Regions save area alone, so for another cost the exact circuit is annealed whole. */
  private isExactWholeDue({ pending, work }: PlannerInput<Params>): boolean {
    const { minimize, limit, furtherLimits = [] } = this.study;
    return (
      minimize !== "area" &&
      limit.maxError > 0 &&
      furtherLimits.every(({ metric }) => metric !== "wce") &&
      TUNING.regions.exactShare * this.spent.all - this.spent.exact > TUNING.planner.belowLimitWork.share * work &&
      !pending.some((job) => job.kind === "whole" && job.share === 0)
    );
  }

  private proposeExactWhole({ front, work, random }: PlannerInput<Params>): Proposal<WholeParams> {
    const start = isProvedExact(front[0]) ? front[0] : this.study.baseline;
    const params = { ...this.firstFrom(start, 0, random), isExact: true, toBeat: this.costToBeat(start) };
    return { params, inputs: [params.netlist], work: Math.ceil(TUNING.planner.exactWork * work) };
  }

  private proposeWhole(situation: PlannerInput<Params>): Proposal<WholeParams> {
    const { goal, limit } = this.study;
    const best = situation.front[situation.front.length - 1];
    const isFirst = this.population.size === 0 && situation.pending.length === 0;
    // A short study has one job at the limit, and that one is free to find the smallest circuit.
    const held = isFirst ? undefined : this.delayFront.draw(situation.front, this.study, situation.random);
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
    const params: WholeParams = isAtLimit
      ? { ...this.jobAtLimit(situation), incumbent: this.population.size > 0 ? best.netlist : undefined }
      : { ...this.jobBelowLimit({ ...situation, front: held?.front ?? situation.front }), maxDelay: held?.maxDelay };
    const { work } = situation;
    // A job gives one point, and a front needs many.
    const { share, least, perGate } = TUNING.planner.belowLimitWork;
    const briefWork = clamp(share * work, least + perGate * best.gateCount, work);
    const inputs = new Set([params.netlist, params.incumbent ?? params.netlist, ...(params.donors ?? [])]);
    return { params, inputs: [...inputs], work: Math.ceil(isAtLimit ? chainWork(situation) : briefWork) };
  }

  private get usualTemperature(): number {
    return TUNING.planner.temperatures[this.study.targetKind] * this.options.temperature;
  }

  private jobAtLimit({ front, openings, pending, progress, slots, random }: PlannerInput<Params>): WholeParams {
    const best = front[front.length - 1];
    const toBeat = this.costToBeat(best);
    const isTaken =
      this.held.has(shortHash(best.netlist)) ||
      pending.some((job) => job.kind === "whole" && job.netlist === best.netlist);
    const lead = best.method === "anneal" ? TUNING.crossover.leastLead : 0;
    const isNewBest = !isTaken && (1 + lead) * this.costOf(best) < this.population.bestCostFrom(toBeat ?? 0);
    const restartChance =
      this.visitsPerGate < TUNING.planner.settlingVisits ? 0 : 1 - progress / TUNING.planner.lastRestart;
    const chain = isNewBest ? undefined : this.population.choose(toBeat ?? 0, progress, random);
    if (chain && !random.chance(restartChance))
      return { ...this.nextOf(chain, random), donors: this.population.donorsFor(chain.netlist, slots, random), toBeat };
    if (isNewBest || !chain) {
      const donors = this.population.donorsFor(best.netlist, slots, random);
      return { ...this.firstFrom(best, 1, random), chain: random.uint32(), donors, toBeat };
    }
    // An opening may be of another architecture, whose worth shows only once it is annealed.
    const others = [...front, ...openings].filter((point) => !this.held.has(shortHash(point.netlist)));
    return {
      ...this.firstFrom(random.pick([this.study.baseline, ...others]), 1, random),
      chain: random.uint32(),
      toBeat,
    };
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
      isExact: limit.maxError === 0 && isProvedExact(point) ? true : undefined,
      share,
      firstTarget: clamp(used, random.float(), 1),
      resynthesise: random.chance(this.options.resynthesis * (point.id === baseline.id ? 0.5 : 1)),
      temperature: this.usualTemperature * Math.exp(TUNING.planner.variation.temperature * random.gaussian()),
      elasticity: TUNING.planner.firstErrorPenaltyWeight,
    };
  }

  private nextOf({ id, netlist, parent, temperature, elasticity, bound, isExact }: Chain, random: Random): WholeParams {
    return {
      kind: "whole",
      netlist,
      parent,
      bound,
      isExact,
      chain: id,
      share: 1,
      firstTarget: Math.exp(TUNING.planner.variation.firstTarget * random.gaussian()),
      resynthesise: random.chance(this.options.resynthesis * this.population.resynthesisYield),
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
