// Gives a wide pool one mid-sized netlist to anneal together. No job waits: each starts from the latest combination.
import { clamp } from "../../../base/numbers.ts";
import type { FinishedJob, PlannerInput, Point, Proposal, StudyFacts } from "../../method.ts";
import type { CombineParams, FocusParams, Options, Params, Report } from "../schemas.ts";
import { TUNING } from "../tuning.ts";

const { focus } = TUNING;

/** The latest combination, with the least area that it has had and the offers of it that failed in a row. */
interface Head {
  readonly netlist: string;
  readonly leastArea: number;
  readonly failures: number;
}

export class FocusPlanner {
  private readonly study: StudyFacts;
  private readonly temperature: number;
  private head?: Head;
  /** Those that no combination has seen, and the number of all before them. */
  private results: NonNullable<Report["focused"]>[] = [];
  private seen = 0;
  /** The results of chains that allowed crossover, and a running mean of their error penalties. */
  private chainResults = 0;
  private price = 0;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.temperature = TUNING.planner.temperatures.cells * options.temperature;
  }

  observe({ params, report }: FinishedJob<Params, Report>): void {
    if (report?.focused) this.results.push(report.focused);
    if (params.kind === "combine") this.advance(params, report?.combined);
    if (!report?.mayCrossOver || !report.result) return;
    const { least, most, weight } = focus.price;
    const latest = clamp(report.result.elasticity, least, most);
    this.price = this.chainResults++ === 0 ? latest : this.price * (latest / this.price) ** weight;
  }

  /** Chains come first: their whole jobs gain most at the start, and find the price of error. */
  isAtWork({ front, slots }: PlannerInput<Params>): boolean {
    const { targetKind, maxDelay = Number.POSITIVE_INFINITY } = this.study;
    const { gateCount, delay } = front[front.length - 1];
    const width = this.widthOf(slots);
    const applies = targetKind === "cells" && gateCount >= focus.leastGates && delay <= maxDelay;
    return applies && width >= focus.width.least && this.chainResults >= Math.min(width, focus.chainResultsFirst);
  }

  /** Nothing if the next job should be of another kind. */
  propose(situation: PlannerInput<Params>): Proposal<FocusParams | CombineParams> | undefined {
    const { front, pending, slots, random, work } = situation;
    const best = front[front.length - 1];
    const width = this.widthOf(slots);
    if (!this.isAtWork(situation)) return undefined;
    const head = this.headBeside(best);
    const start = { netlist: head.netlist, parent: best.id, price: this.price };
    const isCombining = pending.some(({ kind }) => kind === "combine");
    const batch = clamp(focus.batch.shareOfWidth * width, focus.batch.least, focus.batch.most);
    if (!isCombining && this.results.length >= batch) return this.combine({ ...head, ...start }, best);
    if (pending.filter(({ kind }) => kind === "focus").length + Number(isCombining) >= width) return undefined;
    const { fewest, most } = focus.gates;
    const gates = Math.round(Math.min(fewest * (most / fewest) ** random.float(), focus.mostShare * best.gateCount));
    const { fixed, perGate } = focus.work;
    const results = this.smallestResults(focus.donors);
    const params = { kind: "focus", ...start, results, gates, temperature: this.temperature } as const;
    return {
      params,
      inputs: [head.netlist, ...results],
      work: Math.ceil(Math.min(work, fixed + perGate * best.gateCount)),
    };
  }

  private widthOf(slots: number): number {
    const { forChains, shareOfFront, most } = focus.width;
    return Math.min(this.study.goal === "bound" ? slots - forChains : Math.floor(shareOfFront * slots), most);
  }

  /** The best point takes the head's place if it is clearly smaller, or the head has drifted over the limit. */
  private headBeside(best: Point): Head {
    const { head } = this;
    const isKept =
      head && head.failures < focus.maxFailures && head.leastArea <= (1 + TUNING.crossover.leastLead) * best.area;
    return isKept ? head : { netlist: best.netlist, leastArea: best.area, failures: 0 };
  }

  /** A wider pool has more results than one job can take, and so chooses among them. */
  private combine(start: Head & Pick<CombineParams, "parent" | "price">, best: Point): Proposal<CombineParams> {
    const results = this.smallestResults(focus.batch.most);
    const through = this.seen + this.results.length;
    const { fixed, perGateOfResult } = focus.combineWork;
    return {
      params: { kind: "combine", ...start, results, through, incumbent: best.netlist, toBeat: best.area },
      inputs: [...new Set([start.netlist, best.netlist, ...results])],
      work: Math.ceil(fixed + perGateOfResult * best.gateCount * results.length),
    };
  }

  private smallestResults(count: number): string[] {
    const sorted = this.results.toSorted((left, right) => left.change - right.change);
    return [...new Set(sorted.map(({ artifact }) => artifact))].slice(0, count);
  }

  private advance({ through, failures }: CombineParams, combined: Report["combined"]): void {
    this.results = this.results.slice(Math.max(0, through - this.seen));
    this.seen = Math.max(through, this.seen);
    this.head = combined && {
      netlist: combined.netlist,
      leastArea: combined.leastArea,
      failures: combined.passed === undefined ? failures : combined.passed ? 0 : failures + 1,
    };
  }
}
