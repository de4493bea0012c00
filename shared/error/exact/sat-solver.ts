import { ActivityHeap } from "./activity-heap.ts";
import { type Literal, TRUE } from "./miter.ts";
import type { ProverLimit } from "./prover-limit.ts";

// A clause is its length, its glue (LBD: the levels in it when it was learnt; 0 if given), then its literals.
const GLUE = 1;
const FIRST = 2;
const NONE = -1;
const UNSET = 2;
const KEPT_GLUE = 3;
const RESTART_UNIT = 100;
const VISITS_PER_WORK = 30_000;

/** 1, 1, 2, 1, 1, 2, 4, ... from index 1. */
function luby(index: number): number {
  const half = 2 ** (31 - Math.clz32(index));
  return index === 2 * half - 1 ? half : luby(index - half + 1);
}

/** An incremental clause-learning SAT solver. Variable v has the literals 2v and 2v + 1; variable 0 is false. */
export class SatSolver {
  private clauses: number[] = [];
  /** By literal: pairs of a clause that watches it, and another literal of that clause. */
  private readonly watches: number[][] = [];
  /** By literal: 0, 1 or `UNSET`. */
  private readonly values: number[] = [];
  private readonly levels: number[] = [];
  private readonly reasons: number[] = [];
  /** By variable: its literal that was true last. After a success, the solution. */
  private readonly phases: Literal[] = [];
  private readonly seen: boolean[] = [];
  private readonly order = new ActivityHeap();
  private readonly trail: Literal[] = [];
  private readonly levelStarts: number[] = [];
  private propagated = 0;
  private visits = 0;
  private learntCount = 0;
  private maxLearnt = 4000;
  private isContradictory = false;

  constructor() {
    this.newLiteral();
    this.addClause([TRUE]);
  }

  newLiteral(): Literal {
    const literal = this.values.length;
    this.values.push(UNSET, UNSET);
    this.watches.push([], []);
    this.levels.push(0);
    this.reasons.push(NONE);
    this.phases.push(literal ^ 1);
    this.seen.push(false);
    this.order.addVariable();
    return literal;
  }

  addClause(literals: readonly Literal[]): void {
    if (literals.some((literal) => this.values[literal] === 1)) return;
    const open = [...new Set(literals)].filter((literal) => this.values[literal] === UNSET);
    if (open.length === 0) this.isContradictory = true;
    else if (open.length === 1) this.assign(open[0], NONE);
    else this.attach(open, 0);
  }

  /** In the solution that `solve` has just found. */
  isTrue(literal: Literal): boolean {
    return this.values[literal] === UNSET ? this.phases[literal >> 1] === literal : this.values[literal] === 1;
  }

  /** Whether the clauses and the assumptions can all hold. Throws `ProverLimitReached`, and stays usable. */
  solve(assumptions: readonly Literal[], budget: ProverLimit): boolean {
    try {
      for (let restart = 1; !this.isContradictory; restart++) {
        const answer = this.search(assumptions, RESTART_UNIT * luby(restart), budget);
        if (answer !== undefined) return answer;
        this.backtrack(0);
        if (this.learntCount > this.maxLearnt) this.forget();
      }
      return false;
    } finally {
      this.backtrack(0);
    }
  }

  private search(assumptions: readonly Literal[], conflicts: number, budget: ProverLimit): boolean | undefined {
    for (let left = conflicts; ; ) {
      if (this.visits >= VISITS_PER_WORK) {
        const work = this.visits / VISITS_PER_WORK;
        this.visits = 0;
        budget.spend(work);
      }
      const conflict = this.propagate();
      const level = this.levelStarts.length;
      if (conflict !== NONE) {
        this.isContradictory = level === 0;
        if (this.isContradictory) return false;
        this.learn(this.analyse(conflict));
        left--;
        continue;
      }
      if (left <= 0) return undefined;
      const decision = level < assumptions.length ? assumptions[level] : this.decide();
      if (decision === NONE) return true;
      if (this.values[decision] === 0) return false;
      this.levelStarts.push(this.trail.length);
      if (this.values[decision] === UNSET) this.assign(decision, NONE);
    }
  }

  private decide(): Literal {
    for (let variable = this.order.pop(); variable !== undefined; variable = this.order.pop()) {
      if (this.values[2 * variable] === UNSET) return this.phases[variable];
    }
    return NONE;
  }

  private assign(literal: Literal, reason: number): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = 0;
    this.levels[literal >> 1] = this.levelStarts.length;
    this.reasons[literal >> 1] = reason;
    this.trail.push(literal);
  }

  private attach(literals: readonly Literal[], glue: number): number {
    const clause = this.clauses.push(literals.length, glue) - FIRST;
    for (const literal of literals) this.clauses.push(literal);
    this.watches[literals[0]].push(clause, literals[1]);
    this.watches[literals[1]].push(clause, literals[0]);
    if (glue > KEPT_GLUE) this.learntCount++;
    return clause;
  }

  /** Returns a clause that has become false, or `NONE`. */
  private propagate(): number {
    let conflict = NONE;
    while (conflict === NONE && this.propagated < this.trail.length) {
      conflict = this.visitWatchers(this.trail[this.propagated++] ^ 1);
    }
    return conflict;
  }

  private visitWatchers(falsified: Literal): number {
    const { clauses, values } = this;
    const watchers = this.watches[falsified];
    let conflict = NONE;
    let kept = 0;
    this.visits += 2 + (watchers.length >> 1);
    for (let at = 0; at < watchers.length; at += 2) {
      const clause = watchers[at];
      let other = watchers[at + 1];
      if (conflict === NONE && values[other] !== 1) {
        const first = clause + FIRST;
        other = clauses[first] ^ clauses[first + 1] ^ falsified;
        clauses[first] = other;
        clauses[first + 1] = falsified;
        if (values[other] !== 1 && this.moveWatch(clause)) continue;
        if (values[other] === 0) conflict = clause;
        else if (values[other] === UNSET) this.assign(other, clause);
      }
      watchers[kept++] = clause;
      watchers[kept++] = other;
    }
    while (watchers.length > kept) watchers.pop();
    return conflict;
  }

  /** Replaces a clause's second literal, which is false, by one that is not. */
  private moveWatch(clause: number): boolean {
    const { clauses } = this;
    const first = clause + FIRST;
    for (let at = first + 2; at < first + clauses[clause]; at++) {
      const literal = clauses[at];
      if (this.values[literal] === 0) continue;
      clauses[at] = clauses[first + 1];
      clauses[first + 1] = literal;
      this.watches[literal].push(clause, clauses[first]);
      return true;
    }
    return false;
  }

  /** The clause at the first unique implication point, its one literal of this level first. */
  private analyse(conflict: number): Literal[] {
    const { clauses, seen, levels, trail } = this;
    const earlier: Literal[] = [];
    let position = trail.length;
    let pivot = NONE;
    for (let clause = conflict, open = 0; pivot === NONE || open > 0; clause = this.reasons[pivot >> 1], open--) {
      for (let at = clause + FIRST; at < clause + FIRST + clauses[clause]; at++) {
        const variable = clauses[at] >> 1;
        if (clauses[at] === pivot || seen[variable] || levels[variable] === 0) continue;
        seen[variable] = true;
        this.order.bump(variable);
        if (levels[variable] === this.levelStarts.length) open++;
        else earlier.push(clauses[at]);
      }
      do pivot = trail[--position];
      while (!seen[pivot >> 1]);
      seen[pivot >> 1] = false;
    }
    const needed = earlier.filter((literal) => !this.followsFromSeen(literal >> 1));
    for (const literal of earlier) seen[literal >> 1] = false;
    return [pivot ^ 1, ...needed.sort((left, right) => levels[right >> 1] - levels[left >> 1])];
  }

  private followsFromSeen(variable: number): boolean {
    const reason = this.reasons[variable];
    if (reason === NONE) return false;
    for (let at = reason + FIRST; at < reason + FIRST + this.clauses[reason]; at++) {
      const other = this.clauses[at] >> 1;
      if (!this.seen[other] && this.levels[other] > 0) return false;
    }
    return true;
  }

  private learn(literals: readonly Literal[]): void {
    const levels = literals.map((literal) => this.levels[literal >> 1]);
    const glue = levels.filter((level, index) => level !== levels[index - 1]).length;
    this.backtrack(levels[1] ?? 0);
    this.assign(literals[0], literals.length > 1 ? this.attach(literals, glue) : NONE);
    this.order.decay();
  }

  private backtrack(level: number): void {
    if (this.levelStarts.length <= level) return;
    const { trail, values } = this;
    const start = this.levelStarts[level];
    for (let at = start; at < trail.length; at++) {
      const literal = trail[at];
      values[literal] = values[literal ^ 1] = UNSET;
      this.phases[literal >> 1] = literal;
      this.order.insert(literal >> 1);
    }
    trail.length = this.propagated = start;
    this.levelStarts.length = level;
  }

  /** Drops about half of the learnt clauses, those of most glue. Only at level 0, where no reason is read again. */
  private forget(): void {
    const old = this.clauses;
    const starts: number[] = [];
    for (let clause = 0; clause < old.length; clause += FIRST + old[clause]) starts.push(clause);
    const learnt = starts.filter((clause) => old[clause + GLUE] > KEPT_GLUE);
    const dropped = new Set(
      learnt.sort((left, right) => old[right + GLUE] - old[left + GLUE]).slice(0, learnt.length >> 1),
    );
    this.clauses = [];
    this.learntCount = 0;
    this.maxLearnt += 300;
    for (const watchers of this.watches) watchers.length = 0;
    for (const clause of starts) {
      if (!dropped.has(clause))
        this.attach(old.slice(clause + FIRST, clause + FIRST + old[clause]), old[clause + GLUE]);
    }
  }
}
