// Takes patches into a netlist, if they pay at the price of error that all regions share.
import { clamp } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import { workPerVector } from "../../../error/certification/sampling-plan.ts";
import { ErrorEvaluator } from "../../../error/sampling/estimate.ts";
import { areaOf, delayOf } from "../../../mapping/costs.ts";
import { PAGE_VECTORS } from "../../../simulation/simulator.ts";
import { type BudgetedLimit, errorBudgetUsed, errorsOf } from "../../finish.ts";
import { metricsOf, type Problem } from "../../method.ts";
import { TUNING } from "../tuning.ts";
import { type Patch, patched } from "./patch.ts";
import type { TrackedNetlist } from "./tracked-netlist.ts";

export interface MergeParams {
  readonly limits: readonly BudgetedLimit[];
  /** The share of the area that the whole error budget must save. */
  readonly price: number;
  /** No patch may take the error above this share of the budget. */
  readonly ceiling: number;
  /** For the exact circuit's outputs and one netlist's on the sample, in units of about a millisecond. */
  readonly sampleWork: number;
}

export class Merger {
  head: TrackedNetlist;
  /** All that it has taken, in units of about a millisecond. */
  work = 0;
  private readonly problem: Problem;
  private readonly params: MergeParams;
  private readonly seed: number;
  private evaluator?: ErrorEvaluator;
  /** The head's errors on the evaluator's sample. */
  private measured?: readonly number[];
  private trials = 0;

  constructor(head: TrackedNetlist, problem: Problem, params: MergeParams, random: Random) {
    this.head = head;
    this.problem = problem;
    this.params = params;
    this.seed = random.seed();
  }

  get budgetUsed(): number {
    return errorBudgetUsed(this.head.errors, this.params.limits);
  }

  /** Equivalent patches need no simulation. The others are tried together, and halved where they fail. */
  merge(patches: readonly Patch[]): void {
    for (const patch of patches) if (patch.isEquivalent) this.head = this.withPatch(this.head, patch);
    const groups = [patches.filter((patch) => !patch.isEquivalent)];
    const lastTrial = this.trials + TUNING.regions.maxMergeTrials;
    for (let group = groups.pop(); group && this.trials < lastTrial; group = groups.pop()) {
      const next = group.reduce((head, patch) => this.withPatch(head, patch), this.head);
      if (next === this.head || this.takeIfItPays(next) || group.length === 1) continue;
      groups.push(group.slice(group.length >> 1), group.slice(0, group.length >> 1));
    }
  }

  private withPatch(head: TrackedNetlist, patch: Patch): TrackedNetlist {
    const { target, maxDelay } = this.problem;
    this.work += TUNING.regions.workPerGate.patch * head.network.gates.length;
    const next = patched(head, patch);
    if (!next || (patch.isEquivalent && areaOf(next.network, target) > areaOf(head.network, target))) return head;
    const delay = maxDelay === undefined ? 0 : delayOf(next.network, target);
    return delay > (maxDelay ?? 0) && delay > delayOf(head.network, target) ? head : next;
  }

  private takeIfItPays(next: TrackedNetlist): boolean {
    const { limits, price, ceiling } = this.params;
    const { head, budgetUsed } = this;
    const before = this.measured ?? this.measure(head);
    const after = this.measure(next);
    // The difference on one sample is precise, and each new sample corrects a part of the level.
    const correction = this.measured ? 0 : TUNING.regions.sampleWeight;
    const level = head.errors.map((error, at) => error + correction * (before[at] - error));
    const errors = level.map((error, at) => Math.max(0, error + after[at] - before[at]));
    const rise = errorBudgetUsed(errors, limits) - errorBudgetUsed(level, limits);
    const [area, nextArea] = [head, next].map(({ network }) => areaOf(network, this.problem.target));
    const fits = errorBudgetUsed(errors, limits) <= ceiling || (rise <= 0 && budgetUsed > 0);
    const pays = fits && nextArea + TUNING.regions.mergePriceShare * price * area * rise < area;
    [this.head, this.measured] = pays ? [{ ...next, errors }, after] : [{ ...head, errors: level }, before];
    return pays;
  }

  private measure({ network }: TrackedNetlist): number[] {
    const { problem, params } = this;
    const vectorWork = workPerVector(problem, this.head.network, problem.limit.metric);
    const { least, most } = TUNING.regions.mergeVectors;
    const vectors = PAGE_VECTORS * Math.floor(clamp(params.sampleWork / vectorWork, least, most) / PAGE_VECTORS);
    // Held-out vectors may accept or drop a result.
    const reference = { ...problem, inputs: problem.recorded ?? problem.inputs };
    this.evaluator ??= new ErrorEvaluator(reference, { vectors, seed: this.seed, metrics: metricsOf(problem) });
    this.work += (vectors * vectorWork * (this.trials++ === 0 ? 2 : 1)) / 2;
    return errorsOf(network, this.evaluator, params.limits);
  }
}
