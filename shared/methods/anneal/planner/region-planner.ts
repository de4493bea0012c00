// Hands out the regions of a netlist. There is no barrier: each job merges what has finished before it starts.

import { clamp } from "../../../base/numbers.ts";
import { windowRecipesFor } from "../../../mapping/window-recipes.ts";
import {
  certificatesOf,
  type FinishedJob,
  metricsOf,
  type PlannerInput,
  type Point,
  type Proposal,
  type StudyFacts,
  worstCaseBoundOf,
} from "../../method.ts";
import { isProvedExact, noteOf } from "../notes.ts";
import type { Interval } from "../regions/layout.ts";
import type { Params, RegionParams, Report } from "../schemas.ts";
import { TUNING } from "../tuning.ts";
import { advanced, type Branch, branchFrom } from "./branch.ts";
import { Evidence } from "./evidence.ts";
import { freeInterval } from "./intervals.ts";

/** The lane that improves the exact circuit. The others, from 0 on, work at the limit. */
export const EXACT_LANE = -1;

const { regions } = TUNING;

export class RegionPlanner {
  private readonly study: StudyFacts;
  /** One netlist feeds only so many jobs, so a wide pool works on several. */
  private readonly lanes = new Map<number, Branch>();
  private readonly strategies = new Evidence();
  /** It is lowered when certificates fail. */
  private ceiling = regions.ceiling.first;

  constructor(study: StudyFacts) {
    this.study = study;
  }

  observe(job: FinishedJob<RegionParams, Report>): void {
    const { params, report } = job;
    const known = this.lanes.get(params.lane);
    const branch = known && known.generation >= params.generation ? known : branchFrom(params);
    if (branch.id !== params.branch) return;
    this.lanes.set(params.lane, advanced(branch, job));
    if (params.lane === EXACT_LANE) return;
    this.strategies.record(
      params.strategy,
      (report?.region?.gain ?? 0) / (branch.area || 1),
      job.work / (branch.gateCount + 1),
    );
    if (report?.region?.passed === false)
      this.ceiling = Math.max(regions.ceiling.lowest, regions.ceiling.factor * this.ceiling);
  }

  /** Whether the work at the limit still improves the exact circuit too. */
  get isExactSoFar(): boolean {
    const branch = this.lanes.get(0);
    return branch === undefined || (branch.origin.isExact && branch.isEquivalent);
  }

  proposeAtLimit(situation: PlannerInput<Params>): Proposal<Params> {
    const busy = busyIntervals(situation.pending);
    for (let lane = 0; ; lane++) {
      const proposal = this.proposeIn(lane, this.branchAtLimit(lane, situation), busy, situation);
      if (proposal) return proposal;
    }
  }

  proposeExact(situation: PlannerInput<Params>): Proposal<Params> | undefined {
    const start = isProvedExact(situation.front[0]) ? situation.front[0] : this.study.baseline;
    const known = this.lanes.get(EXACT_LANE);
    const isKept = known && known.failures < regions.maxFailures && known.area <= start.area;
    const branch = isKept ? known : this.newBranch(EXACT_LANE, start, start, 1);
    return this.proposeIn(EXACT_LANE, branch, busyIntervals(situation.pending), { ...situation, slots: 1 });
  }

  /** A lane starts anew from a point that is better than its own, or from a new opening that is better than its own was. */
  private branchAtLimit(lane: number, { front, openings, slots, remainingWork }: PlannerInput<Params>): Branch {
    const known = this.lanes.get(lane);
    const price = Math.min(known?.price ?? Number.POSITIVE_INFINITY, regions.restart.price);
    const worthOf = (point: Point) => point.area * (1 + price * this.usedBy(point));
    const bestOf = (points: readonly Point[]) => points.reduce((a, b) => (worthOf(b) < worthOf(a) ? b : a));
    const [best, opening] = [bestOf(front), bestOf([this.study.baseline, ...openings])];
    if (!known) return this.newBranch(lane, best, opening, slots);
    const { origin } = known;
    const hasTime = remainingWork > regions.restart.workFactor * known.work;
    const cut = { id: origin.opening.id, area: origin.opening.area * known.uncut, used: known.used };
    const ownOpening = cut.area * (1 + price * cut.used);
    if (hasTime && opening.id !== cut.id && worthOf(opening) < regions.restart.ofOpening * ownOpening)
      return this.newBranch(lane, opening, opening, slots);
    const others = front.filter((point) => noteOf(point).branch !== known.id);
    const isPassed =
      others.length > 0 && worthOf(bestOf(others)) < regions.restart.ofPoint * known.area * (1 + price * known.used);
    const isCatchingUp = hasTime && known.work < origin.patience;
    if (isPassed && !isCatchingUp) return this.newBranch(lane, bestOf(others), cut, slots);
    return known.failures >= regions.maxFailures ? this.newBranch(lane, best, cut, slots) : known;
  }

  private newBranch(
    lane: number,
    point: Point,
    opening: Point | RegionParams["origin"]["opening"],
    slots: number,
  ): Branch {
    const known = this.lanes.get(lane);
    const generation = (known?.generation ?? 0) + 1;
    const { id, netlist, area, gateCount } = point;
    const origin = {
      point: id,
      netlist,
      area,
      gateCount,
      used: this.usedBy(point),
      errors: certificatesOf(point).map(({ estimate }) => Math.abs(estimate)),
      bound: worstCaseBoundOf(point),
      isExact: isProvedExact(point),
      parts: Math.max(regions.layoutParts, 2 * this.widthOf(gateCount, slots)),
      opening: "used" in opening ? opening : { id: opening.id, area: opening.area, used: this.usedBy(opening) },
      // An opening is raw, and needs as much work as the netlist that it replaces had before the two can be compared.
      patience: opening === point ? (known?.work ?? 0) : 0,
    };
    return branchFrom({
      branch: `${lane} ${generation} ${id}`,
      generation,
      origin,
      price: known?.price ?? regions.price.first,
    });
  }

  private proposeIn(
    lane: number,
    branch: Branch,
    busy: Busy,
    situation: PlannerInput<Params>,
  ): Proposal<Params> | undefined {
    const { slots, random, progress, remainingWork } = situation;
    const { id, generation, origin, head, price, gateCount, offered } = branch;
    const width = this.widthOf(gateCount, slots);
    const { intervals = [], isOffering = false } = busy.get(id) ?? {};
    // The first jobs are short, since they gain most and show which strategies pay.
    const least = regions.leastWork.fixed + regions.leastWork.perGate * gateCount;
    const work = Math.ceil(Math.min(situation.work, Math.max(least, branch.work / (2 * width))));
    const affordable = work / (regions.leastWorkPerGate * gateCount);
    const length = Math.min(width === 1 ? 2 : 1 / (regions.spareWidth * width), affordable);
    const interval = intervals.length < width ? freeInterval(intervals, length, branch.cursor, random) : undefined;
    if (!interval) return undefined;
    const isLast = remainingWork < regions.lastJobs * slots * situation.work;
    const isDue = !isOffering && branch.work + work - offered.work >= regions.workPerCertificate * branch.certifying;
    // Error that is spent does not come back, however high the price.
    const scheduled = Math.max(origin.used, progress / regions.price.usedUpAt) + regions.price.band / 2;
    const due = Math.min(this.ceiling, Math.max(this.ceiling * scheduled, branch.used));
    // A head is as large as the netlist, so in a wide pool only some jobs merge everything and store one.
    const makesHead = random.chance(regions.headsInFlight / width) || (isLast && !isOffering);
    const touches = ([from, to]: Interval) => from <= interval[1] && to >= interval[0];
    const patches = branch.patches
      .filter((patch) => !patch.isInHead && (makesHead || touches(patch.interval)))
      .map(({ hash }) => hash);
    const params: RegionParams = {
      kind: "region",
      lane,
      branch: id,
      generation,
      origin,
      parent: offered.id,
      head,
      patches,
      through: makesHead ? branch.through + branch.patches.length : undefined,
      interval,
      strategy: this.strategyFor(lane, branch, due, situation),
      price,
      due,
      ceiling: this.ceiling,
      roomShare: Math.min(1, regions.priced.roomFactor * (interval[1] - interval[0])),
      offers: makesHead && (isLast || isDue),
      toBeat: offered.area,
    };
    return { params, inputs: [origin.netlist, ...(head ? [head] : []), ...patches], work };
  }

  private strategyFor(lane: number, branch: Branch, due: number, { random }: PlannerInput<Params>): string {
    const { limit, targetKind, maxDelay } = this.study;
    const { priors } = regions;
    // Only a proof could tell whether patches that keep a worst case alone also keep it together.
    const mayErr = lane !== EXACT_LANE && limit.maxError > 0 && !metricsOf(this.study).includes("wce");
    const workPerGate = branch.work / (branch.gateCount + 1);
    if (branch.origin.isExact && workPerGate < regions.exactFirst) return "exact";
    if (mayErr && branch.used < due - regions.price.band && random.chance(priors.whileErrorIsDue)) return "priced";
    const ways: [string, number][] = [["exact", 1]];
    if (targetKind === "lut") ways.push(["windows", priors.windows]);
    if (mayErr) ways.push(["priced", priors.priced]);
    if (mayErr && branch.gateCount <= regions.priced.maxHotGates[targetKind]) ways.push(["hot", priors.hot]);
    if (maxDelay === undefined)
      for (const { name } of windowRecipesFor(targetKind)) ways.push([name, priors.recipe[targetKind]]);
    return this.strategies.choose(ways, random);
  }

  /** The jobs that one netlist can feed. */
  private widthOf(gateCount: number, slots: number): number {
    const most = Math.floor(gateCount / (regions.spareWidth * regions.leastGates[this.study.targetKind]));
    return clamp(Math.min(most, slots), 1, regions.maxWidth);
  }

  private usedBy(point: Point): number {
    const { limit, furtherLimits = [] } = this.study;
    const certificates = certificatesOf(point);
    return Math.max(
      ...[limit, ...furtherLimits].map(
        ({ maxError }, at) => Math.abs(certificates[at]?.estimate ?? 0) / (maxError || 1),
      ),
    );
  }
}

type Busy = ReadonlyMap<string, { intervals: Interval[]; isOffering: boolean }>;

function busyIntervals(pending: readonly Params[]): Busy {
  const busy = new Map<string, { intervals: Interval[]; isOffering: boolean }>();
  for (const job of pending) {
    if (job.kind !== "region") continue;
    const ofBranch = busy.get(job.branch) ?? { intervals: [], isOffering: false };
    ofBranch.intervals.push(job.interval);
    ofBranch.isOffering ||= job.offers;
    busy.set(job.branch, ofBranch);
  }
  return busy;
}
