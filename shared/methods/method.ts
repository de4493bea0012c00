import type { z } from "zod";
import type { Random } from "../base/random.ts";
import type { Target } from "../circuit/cell-library.ts";
import type { Network } from "../circuit/network.ts";
import type { Scope } from "../clocked/scope.ts";
import type { Provenance } from "../error/exact/word-proof.ts";
import type { MetricFigures } from "../error/figures.ts";
import type { Certificate, ErrorLimit, Metric, Reference } from "../error/metrics.ts";
import type { CostDetails } from "../mapping/cost-details.ts";
import type { Costs, PowerModel } from "../mapping/costs.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import type { OperatingPoint } from "../voltage/operating-point.ts";
import type { JobClock } from "./job-clock.ts";
import type { VariantSet } from "./variant-set.ts";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };

/** What a study asks for: its limits and its objective. */
export interface Constraints {
  readonly limit: ErrorLimit;
  /** Limits on other metrics, which every point keeps too. */
  readonly furtherLimits?: readonly ErrorLimit[];
  /** `front` spreads the effort from no error up to the limit; `bound` spends it all at the limit. */
  readonly goal: "front" | "bound";
  readonly minimize: keyof Costs;
  /** What `power` is; without glitches by default. */
  readonly powerModel?: PowerModel;
  /** In the target's unit. */
  readonly maxDelay?: number;
  /** No point may lack a guarantee. */
  readonly guaranteed?: boolean;
}

export interface Problem extends Constraints, Reference {
  readonly target: Target;
  /** All recorded vectors, where some are held out of `inputs`. They may accept or drop a result, but not steer a move. */
  readonly recorded?: InputDistribution;
  /** Of a circuit with registers, or of a study of some blocks. */
  readonly scope?: Scope;
}

export function metricsOf({ limit, furtherLimits = [] }: Constraints): Metric[] {
  return [limit, ...furtherLimits].map(({ metric }) => metric);
}

/** A mapped netlist that is certified to be within its study's limits. */
export interface Point extends Costs, CostDetails {
  readonly id: string;
  /** The content hash of its network. */
  readonly netlist: string;
  readonly gateCount: number;
  /** The certificate's estimate. */
  readonly error: number;
  readonly certificate: Certificate;
  readonly method: string;
  readonly seed: number;
  /** The point that it was made from. */
  readonly parent?: string;
  /** What its method wants to know when it starts from this point again. */
  readonly note?: Json;
  /** On a point of a voltage sweep: the conditions under which its error, power and delay hold. */
  readonly operating?: OperatingPoint;
  /** One for each of the study's further limits. */
  readonly furtherCertificates?: readonly Certificate[];
  /** Every metric, with its guarantee. A point that was stored without them gets them when a query needs them. */
  readonly metrics?: MetricFigures;
  /** Costs that only some points have, such as energy. Fronts can be asked for by their names. */
  readonly objectives?: Readonly<Record<string, number>>;
  /** On a point whose certificate a later examination contradicted: what that found. It is on no front. */
  readonly refuted?: { readonly metric: Metric; readonly estimate: number };
}

export const certificatesOf = ({
  certificate,
  furtherCertificates = [],
}: Pick<Point, "certificate" | "furtherCertificates">) => [certificate, ...furtherCertificates];

/** What a certificate of `wce` has proved of the point, if it has one. */
export const worstCaseBoundOf = (point: Point) =>
  certificatesOf(point).find(({ metric }) => metric === "wce")?.upperBound;

// The coordinator's side.

/** What a planner knows of its study. It sees no netlists: only jobs do. */
export interface StudyFacts extends Constraints {
  readonly targetKind: Target["kind"];
  /** The exact circuit, well optimised. */
  readonly baseline: Point;
  /** The content hash of the exact network as it was read. */
  readonly exact: string;
  readonly inputCount: number;
  readonly outputCount: number;
  /** A `strict` one, of runs or of some blocks, is only for methods that keep it. */
  readonly scope?: "per-cycle" | "strict";
}

export interface Proposal<Params> {
  readonly params: Params;
  /** Content hashes of the networks and artifacts that the job reads. */
  readonly inputs: readonly string[];
  /** Names work that must be done only once: a study takes no second job of this method with the same key. */
  readonly key?: string;
  /** Replaces the suggested work. */
  readonly work?: number;
}

export interface FinishedJob<Params, Report> {
  readonly params: Params;
  /** Absent when the job failed. */
  readonly report?: Report;
  readonly points: readonly Point[];
  /** What it was given. */
  readonly work: number;
}

export interface PlannerInput<Params> {
  /**
   * The points of all methods that no other beats in error and in the cost to minimise, by rising error. Never empty:
   * until some point meets `maxDelay` it holds the baseline, which then does not.
   */
  readonly front: readonly Point[];
  /** The latest points of the methods that run first. They are raw: others may beat them, and yet have less in them. */
  readonly openings: readonly Point[];
  /** What the jobs of all methods have stored with `keepVariants`, the oldest first. */
  readonly variants: readonly VariantSet[];
  /** The parameters of this method's jobs that have not finished, in no particular order. */
  readonly pending: readonly Params[];
  /** The share of the budget that is spent, 0 to 1. */
  readonly progress: number;
  /** The suggested size of the next job. One unit of work takes about a millisecond on a current core. */
  readonly work: number;
  /** All the work that the budget still allows, as far as the coordinator can tell. */
  readonly remainingWork: number;
  /** Jobs that can run at once. */
  readonly slots: number;
  readonly random: Random;
}

/** All that a planner remembers comes through `observe`, so a coordinator rebuilds it by replaying the store. */
export interface Planner<Params, Report> {
  /**
   * All that `observe` changes, for snapshots: plain data, maps and sets, of a size that does not grow with each job.
   * A planner that is a class needs none, because its fields are saved.
   */
  readonly state?: object;
  /** Called once for each job of this method that finished or failed. One that was stopped may be proposed again. */
  observe(job: FinishedJob<Params, Report>): void;
  /** Nothing means: nothing to do until some job finishes. The coordinator may drop a proposal. */
  propose(situation: PlannerInput<Params>): Proposal<Params> | undefined;
}

// The worker's side.

export interface Verdict {
  readonly costs: Costs;
  /** Absent when the netlist was too slow to be worth certifying. */
  readonly certificate?: Certificate;
  /** Present when the netlist is within all limits. */
  readonly point?: Point;
}

/** The key of a job that runs before there is a baseline, and the note of its point. */
export const OPENING = "opening";

/** A job is a pure function of this and its parameters, unless it heeds `clock`. It counts its work. */
export interface JobContext {
  readonly problem: Problem;
  readonly random: Random;
  readonly work: number;
  readonly clock?: JobClock;
  /** These read what the proposal listed as `inputs`. */
  network(hash: string): Network;
  artifact(hash: string): Uint8Array;
  /** These store something with the job's result, and return its content hash. */
  keepNetwork(network: Network): string;
  keepArtifact(bytes: Uint8Array): string;
  /** What `offer` would find. */
  costsOf(network: Network): Costs;
  /**
   * The only way to a point: costs a mapped netlist and certifies it on fresh vectors. A kept output that is not
   * proved exact first gets the exact circuit's logic back.
   */
  offer(
    network: Network,
    origin?: Pick<Point, "parent" | "note" | "objectives">,
    provenance?: Provenance,
  ): Promise<Verdict>;
}

export interface Method<Options = unknown, Params = unknown, Report = unknown> {
  readonly name: string;
  readonly description: string;
  /** The options that a user may set, each with a default and a description. */
  readonly options: z.ZodType<Options>;
  readonly params: z.ZodType<Params>;
  readonly report: z.ZodType<Report>;
  /** Why it cannot work on this study, if so. A user who names the method is told; the default portfolio omits it. */
  unsupportedReason?(study: Omit<StudyFacts, "baseline">, options: Options): string | undefined;
  /**
   * Its weight in the budget until results say otherwise: 1 if absent, and `anneal` has 10. At 0 it stays out of the
   * default portfolio, and runs only when it is named.
   */
  share?(study: StudyFacts): number;
  /** Gets a job before the others do, because it quickly gives them better starting points. */
  readonly runsFirst?: boolean;
  /** Whether it is worth a turn in a short study that has this much work left. If absent, it waits for the others. */
  paysWithin?(study: StudyFacts, work: number): boolean;
  /** A job that needs no baseline, and finds a point in a fraction of a second. Its planner is not told of it. */
  runOpening?(context: JobContext): Promise<void>;
  /** Changes only the cores of the problem's `scope`, and knows how errors build up over its `runs`. */
  readonly keepsScope?: boolean;
  plan(study: StudyFacts, options: Options): Planner<Params, Report>;
  run(context: JobContext, params: Params, options: Options): Promise<Report>;
}
