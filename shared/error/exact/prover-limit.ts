/** A prover ran out of work, time or memory. What it had finished stays valid. */
export class ProverLimitReached extends Error {
  override readonly name = "ProverLimitReached";
}

/** Limits a prover by counted work (a unit is about a millisecond), which is repeatable, and maybe by a deadline. */
export class ProverLimit {
  /** Includes what its portions have spent. */
  spent = 0;
  private whole?: ProverLimit;
  private left: number;
  private readonly deadline?: number;

  /** `deadline` is on the clock of `Date.now`. */
  constructor(work: number, deadline?: number) {
    this.left = work;
    this.deadline = deadline;
  }

  static until(deadline: number): ProverLimit {
    return new ProverLimit(Number.POSITIVE_INFINITY, deadline);
  }

  get isSpent(): boolean {
    return this.left < 0 || this.whole?.isSpent === true || (this.deadline !== undefined && Date.now() > this.deadline);
  }

  get remaining(): number {
    return Math.min(this.left, this.whole?.remaining ?? this.left);
  }

  /** A limit within this one: what it spends counts against both. */
  portion(work: number): ProverLimit {
    const portion = new ProverLimit(work, this.deadline);
    portion.whole = this;
    return portion;
  }

  spend(work: number): void {
    for (let budget: ProverLimit | undefined = this; budget; budget = budget.whole) {
      budget.spent += work;
      budget.left -= work;
    }
    if (this.isSpent) throw new ProverLimitReached();
  }
}

/** The result, or nothing if the limit was reached. */
export function attempt<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof ProverLimitReached) return undefined;
    throw error;
  }
}
