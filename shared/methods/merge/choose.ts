// Choosing among the variants of one netlist's parts. Stored errors only rank them: every choice is resimulated.
import { type Network, signalCount } from "../../circuit/network.ts";
import { StitchError, stitch } from "../../partition/part.ts";
import type { Variant } from "../variants.ts";

/** Variants of parts that do not overlap. */
export interface Choice {
  readonly variants: readonly Variant[];
  readonly gain: number;
  /** Measured. The choice is within the limits up to 1. */
  readonly budgetUsed: number;
}

export interface ChoiceParams {
  /** The error of the base, which every variant's includes. */
  readonly baseError: number;
  /** The error at which `budgetUsed` is 1. */
  readonly errorBudget: number;
  /** How many netlists may be stitched and measured. */
  readonly trials: number;
  measureBudgetUsed(network: Network): number;
}

/** Lets the gain decide between variants that showed no error. */
const BUDGET_EPSILON = 1e-6;

/** Choices within the limits, each with more gain than the one before. */
export function chooseVariants(base: Network, variants: readonly Variant[], params: ChoiceParams): Choice[] {
  return new Chooser(base, variants, params).run();
}

const gainOf = (variants: readonly Variant[]) => variants.reduce((sum, { gain }) => sum + gain, 0);

class Chooser {
  private readonly base: Network;
  private readonly params: ChoiceParams;
  /** By falling gain for their error. */
  private readonly ranked: readonly Variant[];
  /** Parts of different partitions can feed each other. One variant of each such loop is left out for good. */
  private readonly looping = new Set<unknown>();
  private readonly found: Choice[] = [];
  private trials = 0;

  constructor(base: Network, variants: readonly Variant[], params: ChoiceParams) {
    this.base = base;
    this.params = params;
    this.ranked = variants.toSorted((first, second) => this.ratioOf(second) - this.ratioOf(first));
  }

  run(): Choice[] {
    const greatest = this.ranked.toSorted((first, second) => second.gain - first.gain).slice(0, 1);
    if (greatest.length > 0) this.attempt(greatest);
    this.bisectPenalty();
    this.fill();
    return this.found;
  }

  private get best(): readonly Variant[] {
    return this.found.at(-1)?.variants ?? [];
  }

  private costOf({ error }: Variant): number {
    return Math.max(0, error - this.params.baseError) / this.params.errorBudget + BUDGET_EPSILON;
  }

  private ratioOf(variant: Variant): number {
    return variant.gain / this.costOf(variant);
  }

  /**
   * Lagrangian relaxation: each part takes its best variant under an error penalty, and bisection finds the lowest
   * penalty that keeps the limits.
   */
  private bisectPenalty(): void {
    let [holds, fails] = [0, this.ranked.length + 1];
    while (fails - holds > 1) {
      const count = (holds + fails) >> 1;
      const penalty = count < this.ranked.length ? this.ratioOf(this.ranked[count]) : 0;
      const profitOf = (variant: Variant) => variant.gain - penalty * this.costOf(variant);
      const profitable = this.ranked.slice(0, count).sort((first, second) => profitOf(second) - profitOf(first));
      if (this.attempt(this.withoutOverlaps(profitable))) holds = count;
      else fails = count;
    }
  }

  /**
   * Errors do not add up: a variant may cost nothing where others have already spoilt the same outputs. So the rest
   * are tried too, in blocks that grow while they fit and shrink when they do not.
   */
  private fill(): void {
    const taken = new Set(this.best);
    const rest = this.ranked.filter((variant) => !taken.has(variant));
    for (let next = 0, size = 1; next < rest.length && this.trials < this.params.trials; ) {
      const wider = this.withoutOverlaps([...rest.slice(next, next + size), ...this.best]);
      const isGain = gainOf(wider) > gainOf(this.best);
      const fits = isGain && this.attempt(wider);
      if (fits || size === 1) next += size;
      size = fits ? 2 * size : Math.ceil(size / 2);
    }
  }

  /** Earlier ones win. */
  private withoutOverlaps(variants: readonly Variant[]): Variant[] {
    const isTaken = new Uint8Array(signalCount(this.base));
    return variants.filter((variant) => {
      if (this.looping.has(variant) || variant.part.gates.some((gate) => isTaken[gate])) return false;
      for (const gate of variant.part.gates) isTaken[gate] = 1;
      return true;
    });
  }

  /** Says whether the variants together are within the limits. */
  private attempt(wanted: readonly Variant[]): boolean {
    for (;;) {
      const variants = wanted.filter((variant) => !this.looping.has(variant));
      this.trials++;
      try {
        const budgetUsed = this.params.measureBudgetUsed(stitch(this.base, variants));
        const gain = gainOf(variants);
        if (budgetUsed <= 1 && gain > gainOf(this.best)) this.found.push({ variants, gain, budgetUsed });
        return budgetUsed <= 1;
      } catch (error) {
        if (!(error instanceof StitchError)) throw error;
        this.looping.add(error.culprit);
        if (this.trials > 2 * this.params.trials) return false;
      }
    }
  }
}
