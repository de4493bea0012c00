/** The part of the budget that follows the prior shares, so that no method starves. */
const PRIOR_PART = 0.4;
/** The factor by which a method's reward and cost decay with each of its jobs. */
const DECAY = 0.75;

/** The most halvings of a prior share. */
const MAX_MISSES = 5;

interface Allocation {
  readonly prior: number;
  /** Its jobs in a row that gained nothing, while another method did. Each halves its prior share. */
  misses: number;
  isOutdone: boolean;
  reward: number;
  cost: number;
  /**
   * As in stride scheduling: the sum of its jobs' costs, each divided by its share at the time. The least goes next.
   */
  virtualTime: number;
}

/** Divides a budget among methods, moving it towards those that have lately won most for their cost. */
export class MethodShares {
  private readonly allocations: ReadonlyMap<string, Allocation>;
  private usualGain = 0;

  constructor(priors: ReadonlyMap<string, number>) {
    this.allocations = new Map(
      [...priors].map(([method, prior]) => [
        method,
        { prior, misses: 0, isOutdone: false, reward: 0, cost: 0, virtualTime: 0 },
      ]),
    );
  }

  charge(method: string, cost: number, gain: number): void {
    const allocation = this.allocationOf(method);
    allocation.virtualTime += cost / this.shareOf(method);
    // Early gains are large and easy, so a gain is measured against recent ones, and running first gives no lasting
    // lead.
    if (gain > 0) this.usualGain = this.usualGain > 0 ? Math.sqrt(this.usualGain * gain) : gain;
    allocation.reward = DECAY * allocation.reward + (gain > 0 ? gain / (gain + this.usualGain) : 0);
    allocation.cost = DECAY * allocation.cost + cost;
    allocation.misses = gain > 0 ? 0 : Math.min(allocation.misses + Number(allocation.isOutdone), MAX_MISSES);
    allocation.isOutdone = false;
    for (const other of this.allocations.values()) {
      if (other === allocation || gain <= 0) continue;
      other.reward *= Math.sqrt(DECAY);
      other.isOutdone = true;
    }
  }

  /** The shares of all methods add up to 1. */
  shareOf(method: string): number {
    const allocation = this.allocationOf(method);
    const partBy = (weigh: (allocation: Allocation) => number) => {
      const total = [...this.allocations.values()].reduce((sum, other) => sum + weigh(other), 0);
      return total > 0 ? weigh(allocation) / total : undefined;
    };
    const byPrior = partBy(({ prior, misses }) => prior / 2 ** misses) ?? 1;
    const byMerit = partBy(({ prior, reward, cost }) => (cost > 0 ? (Math.sqrt(prior) * reward) / cost : 0)) ?? byPrior;
    return PRIOR_PART * byPrior + (1 - PRIOR_PART) * byMerit;
  }

  /** The method's virtual time after spending `further` more. */
  virtualTimeOf(method: string, further: number): number {
    return this.allocationOf(method).virtualTime + further / this.shareOf(method);
  }

  private allocationOf(method: string): Allocation {
    const allocation = this.allocations.get(method);
    if (!allocation) throw new Error(`${method} has no share`);
    return allocation;
  }
}
