import type { Random } from "../../../base/random.ts";
import { TUNING } from "../tuning.ts";

/** The state of a chain: a sequence of jobs that each continue from the last. */
export interface Chain {
  readonly id: number;
  readonly netlist: string;
  readonly parent: string;
  readonly cost: number;
  /** What its worst-case error is proved not to exceed. */
  readonly bound?: number;
  readonly isExact?: boolean;
  /** The least cost that it ever had. */
  readonly bestCost: number;
  /** Of the job that made its netlist, which the next one varies. */
  readonly temperature: number;
  readonly elasticity: number;
  /** Jobs since its best cost improved. */
  readonly stalls: number;
}

/** Chains that compete at the error limit. */
export class Population {
  private readonly chains = new Map<number, Chain>();
  /** The netlists of the latest results, the last first. */
  private latest: string[] = [];

  get size(): number {
    return this.chains.size;
  }

  bestCostFrom(least: number): number {
    return Math.min(...this.chainsFrom(least).map((chain) => chain.bestCost));
  }

  /** A chain below the front's least cost began at a point that has been refuted since. */
  private chainsFrom(least: number): Chain[] {
    return [...this.chains.values()].filter((chain) => chain.bestCost >= least);
  }

  /** Notes a job of chain `id`, with where it ended if that was within the limit. */
  advance(id: number, result?: Omit<Chain, "id" | "bestCost" | "stalls">): void {
    const chain = this.chains.get(id);
    if (result) this.latest = [result.netlist, ...this.latest.slice(0, TUNING.population.maxChains)];
    if (result && (!chain || result.cost < chain.bestCost)) {
      this.chains.set(id, { ...result, id, bestCost: result.cost, stalls: 0 });
    } else if (chain) {
      const isFollowed = result && result.cost <= chain.bestCost * (1 + TUNING.population.tolerance);
      this.chains.set(id, {
        ...chain,
        ...(isFollowed ? { bound: undefined, ...result } : {}),
        stalls: chain.stalls + 1,
      });
    }
    if (this.chains.size > TUNING.population.maxChains) {
      const worst = [...this.chains.values()].reduce((a, b) => (b.bestCost > a.bestCost ? b : a));
      this.chains.delete(worst.id);
    }
  }

  /** For a job on `start`: some of the results that ran side by side last, and the netlist of any chain. */
  donorsFor(start: string, slots: number, random: Random): string[] | undefined {
    if (this.chains.size === 0) return undefined;
    const beside = random.shuffle(this.latest.slice(0, slots)).slice(0, TUNING.crossover.donors);
    const other = random.pick([...this.chains.values()]).netlist;
    return [...new Set([...beside, other])].filter((netlist) => netlist !== start);
  }

  /** Favours cheap chains that still improve, ever more as the budget runs out. */
  choose(least: number, progress: number, random: Random): Chain | undefined {
    let best: Chain | undefined;
    let bestScore = Number.POSITIVE_INFINITY;
    for (const chain of this.chainsFrom(least)) {
      const noise = TUNING.population.firstSpread * Math.log(-Math.log(random.float()));
      const score =
        Math.log(chain.bestCost + 1e-9) + (1 - progress) * (TUNING.population.stallPenalty * chain.stalls + noise);
      if (score >= bestScore) continue;
      best = chain;
      bestScore = score;
    }
    return best;
  }
}
