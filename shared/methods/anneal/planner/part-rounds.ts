import { clamp } from "../../../base/numbers.ts";
import type { FinishedJob, PlannerInput, Point, Proposal } from "../../method.ts";
import type { Params, Report, SplitParams } from "../schemas.ts";
import { TUNING } from "../tuning.ts";

interface Round {
  readonly split: SplitParams;
  readonly partition: string;
  readonly finishedSlices: Set<number>;
  readonly artifacts: string[];
}

/** Takes a large netlist through rounds of: split it, anneal slices of the parts side by side, merge. */
export class PartRounds {
  private round?: Round;

  observe({ params, report }: FinishedJob<Params, Report>): void {
    if (params.kind === "split" && report?.partition) {
      this.round = { split: params, partition: report.partition, finishedSlices: new Set(), artifacts: [] };
    } else if (params.kind === "parts" && params.partition === this.round?.partition) {
      this.round.finishedSlices.add(params.slice);
      if (report?.variants) this.round.artifacts.push(report.variants.artifact);
      const hasNoVariants = this.round.finishedSlices.size === params.slices && this.round.artifacts.length === 0;
      if (hasNoVariants) this.round = undefined;
    } else if (params.kind === "merge") {
      this.round = undefined;
    }
  }

  /** Nothing while the round waits for jobs that are running. A new round starts from `best`. */
  propose(
    { pending, work, remainingWork, slots }: PlannerInput<Params>,
    best: Point,
    temperature: number,
  ): Proposal<Params> | undefined {
    if (pending.some(({ kind }) => kind === "split" || kind === "merge")) return undefined;
    const affordable = TUNING.rounds.slicesShare * remainingWork;
    if (!this.round || best.gateCount < TUNING.rounds.outdated * this.round.split.gateCount) {
      const roundWork = Math.min(TUNING.rounds.workPerGate.least * best.gateCount, affordable);
      const slices = clamp(Math.ceil(roundWork / work), slots, TUNING.rounds.maxSlices);
      const { netlist, id: parent, error, gateCount } = best;
      const params = { kind: "split", netlist, parent, error, gateCount, slices } as const;
      return { params, inputs: [netlist], work: Math.ceil(TUNING.rounds.workPerGate.split * gateCount) };
    }
    const { split, partition, finishedSlices, artifacts } = this.round;
    const { netlist, parent, slices, gateCount } = split;
    if (finishedSlices.size === slices) {
      const mergeWork = clamp(TUNING.rounds.workPerGate.merge * gateCount, TUNING.rounds.leastMergeWork, work);
      return {
        params: { kind: "merge", netlist, parent, artifacts },
        inputs: [netlist, ...artifacts],
        work: mergeWork,
      };
    }
    const isRunning = (slice: number) =>
      pending.some((job) => job.kind === "parts" && job.partition === partition && job.slice === slice);
    const slice = [...Array(slices).keys()].find((each) => !finishedSlices.has(each) && !isRunning(each));
    if (slice === undefined) return undefined;
    const params = { ...split, kind: "parts", partition, slice, temperature } as const;
    const fairWork = affordable / Math.max(slots, slices - finishedSlices.size);
    const sliceWork = Math.min(work, fairWork, (TUNING.rounds.workPerGate.most * gateCount) / slices);
    return { params, inputs: [netlist, partition], work: Math.ceil(sliceWork) };
  }
}
