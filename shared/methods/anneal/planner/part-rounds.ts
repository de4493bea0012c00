import type { FinishedJob, Point, Proposal, Situation } from "../../method.ts";
import type { Params, Report, SplitParams } from "../schemas.ts";

/** A slice gets from a dozen visits or so to as many as a part can use. */
const WORK_PER_GATE = { split: 0.1, least: 1, most: 5, merge: 2 };
const LEAST_MERGE_WORK = 2000;
/** Of the work that is left. The rest is for merging, without which the slices give no point. */
const SLICES_SHARE = 0.5;
/** The merge step reads no more sets of variants at once. */
const MAX_SLICES = 32;
/** A round is given up when another netlist has less than this share of its gates. */
const OUTDATED = 0.85;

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
      const isFruitless = this.round.finishedSlices.size === params.slices && this.round.artifacts.length === 0;
      if (isFruitless) this.round = undefined;
    } else if (params.kind === "merge") {
      this.round = undefined;
    }
  }

  /** Nothing while the round waits for jobs that are running. A new round starts from `best`. */
  propose(
    { pending, work, remainingWork, slots }: Situation<Params>,
    best: Point,
    temperature: number,
  ): Proposal<Params> | undefined {
    if (pending.some(({ kind }) => kind === "split" || kind === "merge")) return undefined;
    const affordable = SLICES_SHARE * remainingWork;
    if (!this.round || best.gateCount < OUTDATED * this.round.split.gateCount) {
      const slices = Math.min(
        MAX_SLICES,
        Math.max(slots, Math.ceil(Math.min(WORK_PER_GATE.least * best.gateCount, affordable) / work)),
      );
      const { netlist, id: parent, error, gateCount } = best;
      const params = { kind: "split", netlist, parent, error, gateCount, slices } as const;
      return { params, inputs: [netlist], work: Math.ceil(WORK_PER_GATE.split * gateCount) };
    }
    const { split, partition, finishedSlices, artifacts } = this.round;
    const { netlist, parent, slices, gateCount } = split;
    if (finishedSlices.size === slices) {
      const mergeWork = Math.min(work, Math.max(LEAST_MERGE_WORK, WORK_PER_GATE.merge * gateCount));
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
    const sliceWork = Math.min(work, fairWork, (WORK_PER_GATE.most * gateCount) / slices);
    return { params, inputs: [netlist, partition], work: Math.ceil(sliceWork) };
  }
}
