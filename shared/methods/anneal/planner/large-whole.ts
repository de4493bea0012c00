// Where error makes logic redundant all over a large netlist of cells, that goes much sooner by resynthesis and a search
// of all of it than by regions.
import { metricsOf, type Point, type StudyFacts } from "../../method.ts";
import type { Options, Params } from "../schemas.ts";
import { TUNING } from "../tuning.ts";

export class LargeWholeJobs {
  private readonly mostGates: number;
  /** The gates of the netlist that was last resynthesised. */
  private resynthesised: number;

  constructor(study: StudyFacts, { splitAbove }: Options) {
    const { targetKind, limit, minimize, baseline } = study;
    const applies = targetKind === "cells" && minimize === "area" && limit.maxError > 0;
    this.mostGates = applies && !metricsOf(study).includes("wce") ? TUNING.largeWhole.mostGates * splitAbove : 0;
    this.resynthesised = baseline.gateCount;
  }

  observe(params: Params): void {
    if (params.kind === "whole" && params.resynthesise) this.resynthesised = params.largeGates ?? this.resynthesised;
  }

  /** Their results do not combine, so only one runs at a time. */
  mayStart(best: Point, pending: readonly Params[]): boolean {
    return best.gateCount <= this.mostGates && !pending.some((job) => job.kind === "whole");
  }

  isResynthesisDue(best: Point): boolean {
    return best.gateCount < TUNING.largeWhole.shrinkage * this.resynthesised;
  }
}
