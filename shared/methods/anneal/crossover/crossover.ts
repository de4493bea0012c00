// Two anneals of one circuit seldom win in the same places, so a netlist takes over the parts where another is smaller.

import { clamp, sumOf } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import { simplify } from "../../../circuit/builder.ts";
import type { Network, Signal } from "../../../circuit/network.ts";
import { workPerVector } from "../../../error/certification/sampling-plan.ts";
import { coversAllInputs, ErrorEvaluator, storeSample } from "../../../error/sampling/estimate.ts";
import { areaOf, delayOf } from "../../../mapping/costs.ts";
import { PAGE_VECTORS } from "../../../simulation/simulator.ts";
import { metricsOf, type Problem } from "../../method.ts";
import { type ErrorBound, maxImpactOf, rarityOf } from "../search/search-space.ts";
import type { FocusedNetwork } from "../state/focus.ts";
import { TUNING } from "../tuning.ts";
import { cheaperParts } from "./cheaper-parts.ts";
import { counterpartsOf } from "./counterparts.ts";
import { Parents } from "./parents.ts";

/** Counterparts agree only on a sample, which will not do where a change must be proved. */
export const mayCrossOver = (problem: Problem, bounds: readonly ErrorBound[]) =>
  problem.minimize === "area" &&
  !problem.keptOutputs?.length &&
  bounds.every((bound) => maxImpactOf(problem, bound) === undefined);

/** Lets a netlist take parts that are slightly larger, which is how it leaves a local optimum. */
export interface Drift {
  /** The share of the area that the whole error budget must save. */
  readonly price: number;
  /** The share of its bounds that it may use on a sample. */
  readonly ceiling: number;
  /** The most area that one part may add, and that the netlist may have. */
  readonly rise: number;
  readonly mostArea: number;
}

export class Crossover {
  /** All that it has taken, in units of about a millisecond. */
  work = 0;
  private readonly problem: Problem;
  private readonly bounds: readonly ErrorBound[];
  /** For each call of `improve`. */
  private readonly mostWork: number;
  private readonly vectors: number;
  private readonly evaluator: ErrorEvaluator;
  private readonly inputs: readonly Uint32Array[];

  constructor(problem: Problem, bounds: readonly ErrorBound[], random: Random, mostWork = Number.POSITIVE_INFINITY) {
    const { wrongVectors, vectors } = TUNING.crossover;
    const wanted = wrongVectors * Math.max(...bounds.map((bound) => rarityOf(problem, bound)));
    const sampling = { seed: random.seed(), metrics: metricsOf(problem) };
    this.problem = problem;
    this.bounds = bounds;
    this.mostWork = mostWork;
    this.vectors = PAGE_VECTORS * Math.ceil(clamp(wanted, vectors.least, vectors.most) / PAGE_VECTORS);
    this.evaluator = new ErrorEvaluator(problem, { ...sampling, vectors: this.vectors });
    this.inputs = storeSample(problem, { ...sampling, vectors: PAGE_VECTORS })[0].inputs;
  }

  /** The smaller of the two, improved by the other. */
  childOf(first: Network, second: Network): Network {
    const { target } = this.problem;
    return areaOf(first, target) <= areaOf(second, target)
      ? this.improve(first, [second])
      : this.improve(second, [first]);
  }

  /** The base, with those parts of the donors that pay for their error. */
  improve(base: Network, donors: readonly FocusedNetwork[], drift?: Drift): Network {
    const { target } = this.problem;
    const { workPerGate } = TUNING.crossover;
    const { mismatches } = drift ? TUNING.focus : TUNING.crossover;
    const { price, rise = 0, mostArea = Number.POSITIVE_INFINITY } = { price: TUNING.crossover.price, ...drift };
    const end = this.work + this.mostWork;
    let best = { network: base, area: areaOf(base, target), used: this.budgetUsedBy(base) };
    const { sampled, margin } = TUNING.crossover.ceiling;
    const ceiling = coversAllInputs(this.problem, this.vectors)
      ? 1
      : Math.max(drift?.ceiling ?? sampled, best.used + margin);
    for (const [donor, mismatch] of donors.flatMap((each) => mismatches.map((share) => [each, share] as const))) {
      if (this.work > end) break;
      const parents = new Parents(best.network, donor, target);
      const counterparts = counterpartsOf(parents, this.inputs, mismatch);
      let switched: Signal[] = [];
      this.work += workPerGate.cut * parents.nodes.length;
      for (const part of partsToTry(parents, counterparts)) {
        const allowed = part.length >= TUNING.focus.neutral.leastNodes ? rise : 0;
        if (this.work > end) break;
        const network = parents.child(new Set([...switched, ...part]), counterparts);
        const area = network ? areaOf(network, target) : Number.POSITIVE_INFINITY;
        this.work += workPerGate.child * parents.nodes.length;
        if (!network || area >= Math.min(best.area + allowed, mostArea) || this.isTooSlow(network)) continue;
        const used = this.budgetUsedBy(network);
        if (used > ceiling || area * (1 + price * (used - best.used)) >= best.area + allowed) continue;
        best = { network, area, used };
        switched = [...switched, ...part];
      }
    }
    return target.kind === "lut" && best.network !== base ? simplify(best.network) : best.network;
  }

  private isTooSlow(network: Network): boolean {
    const { maxDelay, target } = this.problem;
    return maxDelay !== undefined && delayOf(network, target) > maxDelay;
  }

  private budgetUsedBy(network: Network): number {
    const shares = this.bounds.map(({ metric, error }) => {
      this.work += this.vectors * workPerVector(this.problem, network, metric);
      return this.evaluator.estimate(network, metric) / error;
    });
    return Math.max(...shares);
  }
}

/** The largest first. Those that are cheaper only by the preference for a focus are mostly the same logic twice. */
function partsToTry(parents: Parents, counterparts: Int32Array): Signal[][] {
  const { mostParts, leastNodes } = TUNING.focus.neutral;
  const saves = (part: Signal[]) =>
    sumOf(part.map((node) => (parents.isOfBase(node) ? 1 : -1) * parents.areaOf(node))) > 1e-9;
  return cheaperParts(parents, counterparts)
    .sort((left, right) => right.length - left.length)
    .filter((part, rank) => saves(part) || (rank < mostParts && part.length >= leastNodes));
}
