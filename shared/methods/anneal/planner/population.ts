import type { Random } from "../../../base/random.ts";

/** Where a line of jobs stands. */
export interface Chain {
  readonly id: number;
  readonly netlist: string;
  readonly parent: string;
  readonly cost: number;
  /** The least cost that it ever had. */
  readonly record: number;
  /** Of the job that made its netlist, which the next one varies. */
  readonly temperature: number;
  readonly elasticity: number;
  /** Jobs since its record fell. */
  readonly stalls: number;
}

/** A chain follows a result this much worse than its record, or it could never leave a valley. */
const TOLERANCE = 0.01;
/** Each job without a record makes a chain count as this much dearer. */
const STALL_PENALTY = 0.003;
/** At the start, a chain this much dearer than the best is chosen e times less often. */
const FIRST_SPREAD = 0.02;
const MAX_CHAINS = 200;

/** Chains that compete at the error limit. */
export class Population {
  private readonly chains = new Map<number, Chain>();

  get size(): number {
    return this.chains.size;
  }

  get record(): number {
    return Math.min(...[...this.chains.values()].map((chain) => chain.record));
  }

  /** Notes a job of chain `id`, with where it ended if that was within the limit. */
  advance(id: number, result?: Omit<Chain, "id" | "record" | "stalls">): void {
    const chain = this.chains.get(id);
    if (result && (!chain || result.cost < chain.record)) {
      this.chains.set(id, { ...result, id, record: result.cost, stalls: 0 });
    } else if (chain) {
      const isFollowed = result && result.cost <= chain.record * (1 + TOLERANCE);
      this.chains.set(id, { ...chain, ...(isFollowed ? result : {}), stalls: chain.stalls + 1 });
    }
    if (this.chains.size > MAX_CHAINS) {
      const worst = [...this.chains.values()].reduce((a, b) => (b.record > a.record ? b : a));
      this.chains.delete(worst.id);
    }
  }

  /** Favours cheap chains that still improve, ever more as the budget runs out. */
  choose(progress: number, random: Random): Chain | undefined {
    let best: Chain | undefined;
    let bestScore = Number.POSITIVE_INFINITY;
    for (const chain of this.chains.values()) {
      const luck = FIRST_SPREAD * Math.log(-Math.log(random.float()));
      const score = Math.log(chain.record + 1e-9) + (1 - progress) * (STALL_PENALTY * chain.stalls + luck);
      if (score >= bestScore) continue;
      best = chain;
      bestScore = score;
    }
    return best;
  }
}
