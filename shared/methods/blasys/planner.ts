import type { FinishedJob, Planner, PlannerInput, Proposal, StudyFacts } from "../method.ts";
import { MAX_WIRES, type Options, PAPER_WIRES, type Params, type ParamsOf, type Report } from "./records.ts";
import { TUNING } from "./tuning.ts";

/** One partition of one netlist, from its factorisations to the end of its search. */
interface Pass extends Pick<ParamsOf<"split">, "base" | "tactics"> {
  /** Blocks that no job has factorised yet. */
  readonly missing: Set<string>;
  /** The artifacts that hold the others. */
  readonly ladders: Set<string>;
  open?: string;
}

/** Finishes the oldest pass first, and begins another when none has a job to give. */
export class BlasysPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  /** By the hash of their split. */
  private readonly passes = new Map<string, Pass>();
  /** The artifact that holds each block's approximations. */
  private readonly cache = new Map<string, string>();
  private splits = 0;

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
  }

  observe({ params, report }: FinishedJob<Params, Report>): void {
    if (params.stage === "split") {
      this.splits++;
      if (!report?.split || !report.blocks?.length || this.passes.has(report.split)) return;
      const pass = { ...params, missing: new Set(report.blocks), ladders: new Set<string>() };
      this.passes.set(report.split, pass);
      this.takeFromCache(pass);
    } else if (params.stage === "factorise" && report?.ladders) {
      if (this.cache.size > TUNING.planner.maxCachedBlocks) this.cache.clear();
      for (const block of params.blocks) this.cache.set(block, report.ladders);
      for (const pass of this.passes.values()) this.takeFromCache(pass);
    } else {
      const pass = this.passes.get(params.split);
      if (pass && report?.open) pass.open = report.open;
      else this.passes.delete(params.split);
    }
  }

  private takeFromCache({ missing, ladders }: Pass): void {
    for (const block of missing) {
      const artifact = this.cache.get(block);
      if (artifact && missing.delete(block)) ladders.add(artifact);
    }
  }

  propose(situation: PlannerInput<Params>): Proposal<Params> | undefined {
    const { pending, work, slots } = situation;
    const underWay = new Set<string>();
    const searched = new Set<string>();
    for (const job of pending) {
      if (job.stage === "search") searched.add(job.split);
      else if (job.stage === "factorise") for (const block of job.blocks) underWay.add(block);
    }
    for (const [split, { base, tactics, missing, ladders, open }] of this.passes) {
      if (missing.size === 0 && searched.has(split)) continue;
      const inputs = [base.netlist, split];
      const fairShare = Math.max(Math.ceil(missing.size / slots), 100);
      const batch = Math.min(Math.ceil(work / TUNING.work.block), fairShare);
      const blocks = [...missing].filter((block) => !underWay.has(block)).slice(0, batch);
      if (blocks.length > 0) {
        return {
          params: { stage: "factorise", base, split, blocks },
          inputs,
          work: TUNING.work.job + TUNING.work.block * blocks.length,
        };
      }
      if (missing.size > 0) continue;
      const exactArea = this.study.baseline.area;
      const params = { stage: "search" as const, base, split, tactics, exactArea, ladders: [...ladders], open };
      return { params, inputs: [...inputs, ...ladders, ...(open ? [open] : [])] };
    }
    return this.newPass(situation);
  }

  /** First the circuit whole, if it is small; then the paper's pass; then passes with other options and starts. */
  private newPass({ pending, front, random }: PlannerInput<Params>): Proposal<Params> | undefined {
    const { baseline, inputCount, outputCount } = this.study;
    const { whole, inputs, outputs, loss, leaps, backtracks, passes = Infinity } = this.options;
    const splitting = pending.filter((job) => job.stage === "split").length;
    if (this.passes.size + splitting >= TUNING.planner.maxOpenPasses) return undefined;
    const serial = this.splits + splitting;
    if (serial >= passes || baseline.area === 0) return undefined;
    const wholePasses = whole && Math.max(inputCount, outputCount) <= MAX_WIRES ? 1 : 0;
    const isVaried = serial > wholePasses;
    const wires = () => (isVaried ? random.pick(TUNING.planner.variedWires) : PAPER_WIRES);
    const goesOn = isVaried && !random.chance(TUNING.planner.restartChance);
    const start = goesOn ? front[Math.max(random.below(front.length), random.below(front.length))] : baseline;
    const params: Params = {
      stage: "split",
      base: { id: start.id, netlist: start.netlist },
      tactics: {
        loss: loss ?? (isVaried && random.chance(0.4) ? "marginal" : "total"),
        backtracks: backtracks ?? isVaried,
        leaps: leaps ?? (isVaried && random.chance(0.5)),
      },
      maxInputs: serial < wholePasses ? MAX_WIRES : (inputs ?? wires()),
      maxOutputs: serial < wholePasses ? MAX_WIRES : (outputs ?? wires()),
    };
    return { params, inputs: [start.netlist], work: TUNING.work.job + TUNING.work.splitPerGate * start.gateCount };
  }
}
