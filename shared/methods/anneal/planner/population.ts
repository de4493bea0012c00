import { clamp } from "../../../base/numbers.ts";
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

const follows = ({ bestCost }: Chain, cost: number) => cost <= bestCost * (1 + TUNING.population.tolerance);

/** Chains that compete at the error limit. */
export class Population {
  private readonly chains = new Map<number, Chain>();
  /** The netlists of the latest results, the last first. */
  private latest: string[] = [];

  /** How often a chain has lately followed a job, without resynthesis and with it. */
  private readonly followed = { plain: 0.5, resynthesised: 0.5 };

  /** A factor of the chance of resynthesis. On some circuits that always loses more than one anneal regains. */
  get resynthesisYield(): number {
    const { plain, resynthesised } = this.followed;
    return clamp(resynthesised / plain || 0, TUNING.population.resynthesis.leastYield, 1);
  }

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
  advance(id: number, result?: Omit<Chain, "id" | "bestCost" | "stalls">, isResynthesised = false): void {
    const chain = this.chains.get(id);
    const isFollowed = chain !== undefined && result !== undefined && follows(chain, result.cost);
    if (chain) {
      const way = isResynthesised ? "resynthesised" : "plain";
      this.followed[way] += TUNING.population.resynthesis.weight * (Number(isFollowed) - this.followed[way]);
    }
    if (result) this.latest = [result.netlist, ...this.latest].slice(0, TUNING.crossover.latestResults);
    if (result && (!chain || result.cost < chain.bestCost)) {
      this.chains.set(id, { ...result, id, bestCost: result.cost, stalls: 0 });
    } else if (chain) {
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

  /** For a job on `start`: some of the results that ran side by side last. A narrow pool needs its chains to differ. */
  donorsFor(start: string, slots: number, random: Random): string[] {
    if (slots <= TUNING.regions.narrowPool) return [];
    const beside = new Set(this.latest.slice(0, slots).filter((netlist) => netlist !== start));
    return random.shuffle([...beside]).slice(0, TUNING.crossover.donors);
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
