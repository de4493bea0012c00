/** The part of the budget that follows the prior shares whatever happens, so that no method is written off. */
const PRIOR_PART = 0.4;
/** What is left of a method's record after each further job of its own. */
const MEMORY = 0.75;

interface Claim {
  readonly prior: number;
  reward: number;
  cost: number;
  /** The sum of its jobs' costs, each divided by its share at the time. The least goes next. */
  turn: number;
}

/** Divides a budget among methods, moving it towards those that have lately won most for their cost. */
export class Shares {
  private readonly claims: ReadonlyMap<string, Claim>;
  private usualGain = 0;

  constructor(priors: ReadonlyMap<string, number>) {
    this.claims = new Map([...priors].map(([method, prior]) => [method, { prior, reward: 0, cost: 0, turn: 0 }]));
  }

  charge(method: string, cost: number, gain: number): void {
    const claim = this.claimOf(method);
    claim.turn += cost / this.shareOf(method);
    // Early gains are large and easy, so a gain counts against the recent ones: the first mover earns no lasting lead.
    if (gain > 0) this.usualGain = this.usualGain > 0 ? Math.sqrt(this.usualGain * gain) : gain;
    claim.reward = MEMORY * claim.reward + (gain > 0 ? gain / (gain + this.usualGain) : 0);
    claim.cost = MEMORY * claim.cost + cost;
    for (const other of this.claims.values()) if (other !== claim && gain > 0) other.reward *= Math.sqrt(MEMORY);
  }

  /** The shares of all methods add up to 1. */
  shareOf(method: string): number {
    const claim = this.claimOf(method);
    const partBy = (weigh: (claim: Claim) => number) => {
      const total = [...this.claims.values()].reduce((sum, other) => sum + weigh(other), 0);
      return total > 0 ? weigh(claim) / total : undefined;
    };
    const byPrior = partBy(({ prior }) => prior) ?? 1;
    const byMerit = partBy(({ prior, reward, cost }) => (cost > 0 ? (prior * reward) / cost : 0)) ?? byPrior;
    return PRIOR_PART * byPrior + (1 - PRIOR_PART) * byMerit;
  }

  /** The method's place in the line, had it spent `further` more. */
  turnOf(method: string, further: number): number {
    return this.claimOf(method).turn + further / this.shareOf(method);
  }

  private claimOf(method: string): Claim {
    const claim = this.claims.get(method);
    if (!claim) throw new Error(`${method} has no share`);
    return claim;
  }
}
