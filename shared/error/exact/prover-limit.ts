/** A prover ran out of work, time or memory. What it had finished stays valid. */
export class OutOfBudget extends Error {
  override readonly name = "OutOfBudget";
}

/** Limits a prover by counted work (a unit is about a millisecond), which is repeatable, and maybe by a deadline. */
export class Budget {
  /** With that of its portions. */
  spent = 0;
  private whole?: Budget;
  private left: number;
  private readonly deadline?: number;

  /** `deadline` is on the clock of `Date.now`. */
  constructor(work: number, deadline?: number) {
    this.left = work;
    this.deadline = deadline;
  }

  static until(deadline: number): Budget {
    return new Budget(Number.POSITIVE_INFINITY, deadline);
  }

  get isSpent(): boolean {
    return this.left < 0 || (this.deadline !== undefined && Date.now() > this.deadline);
  }

  /** A budget of its own, whose spending also shows in this one's `spent`. */
  portion(work: number): Budget {
    const portion = new Budget(work, this.deadline);
    portion.whole = this;
    return portion;
  }

  spend(work: number): void {
    for (let budget: Budget | undefined = this; budget; budget = budget.whole) budget.spent += work;
    this.left -= work;
    if (this.isSpent) throw new OutOfBudget();
  }
}

/** The result, or nothing if the budget ran out. */
export function attempt<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof OutOfBudget) return undefined;
    throw error;
  }
}
