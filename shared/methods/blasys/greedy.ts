import type { Random } from "../../base/random.ts";
import { type BudgetedLimit, errorBudgetUsed } from "../finish.ts";
import type { AreaEstimator } from "./area-estimator.ts";
import { type DesignSpace, type LevelChoice, readersOf, wiringOf } from "./design.ts";
import type { PartErrorSimulator } from "./error-simulator.ts";
import { TUNING } from "./tuning.ts";

export const LOSSES = ["total", "marginal"] as const;

export interface GreedyParams {
  readonly loss: (typeof LOSSES)[number];
  /** The degrees that a part loses in one move. */
  readonly step: number;
  /** Whether a move may go to any lower degree, and not only the next. */
  readonly leaps: boolean;
  /** Whether work that the descent leaves over goes into taking moves back. */
  readonly backtracks: boolean;
  readonly paths: number;
  /** One for each of the error simulator's metrics. */
  readonly limits: readonly BudgetedLimit[];
  /** The area of the exact circuit, which the loss counts from. */
  readonly exactArea: number;
  readonly work: number;
}

/** A design that the search has been at. */
export interface VisitedDesign {
  readonly design: LevelChoice;
  readonly area: number;
  /** The largest share of an error budget that its errors take. */
  readonly budgetUsed: number;
}

/** One part's next move, as it was when last evaluated. */
export interface DegreeMove {
  readonly part: number;
  readonly level: number;
  readonly gain: number;
  readonly extraBudgetUsed: number;
  /** The first metric's, after the move. */
  readonly error: number;
}

interface Path extends PathNode {
  /** By part. */
  readonly moves: (DegreeMove | undefined)[];
  readonly lastMoved?: number;
}

interface PathNode extends VisitedDesign {
  readonly before?: PathNode;
}

export interface GreedyResult {
  /** The way to the smallest design, with falling areas. */
  readonly trajectory: readonly VisitedDesign[];
  /** Where more work should go on from, if anywhere. */
  readonly open: readonly LevelChoice[];
  /** Whether the descent has run out of moves. */
  readonly isAtLimit: boolean;
  /** The moves from the first design, each evaluated alone. */
  readonly firstMoves: readonly DegreeMove[];
}

/** Keeps ratios finite, and lets area decide between moves that show no error. */
const BUDGET_EPSILON = 1e-4;
const MIN_GAIN = 1e-6;

/**
 * The greedy search of BLASYS. Where the work allows, every part is evaluated anew at each step. Otherwise only the
 * moved part's neighbours and a few others in turn are, and a move is always evaluated again before it is made.
 */
export class GreedySearch {
  private readonly space: DesignSpace;
  private readonly errorSimulator: PartErrorSimulator;
  private readonly areaEstimator: AreaEstimator;
  private readonly params: GreedyParams;
  private readonly neighbours: readonly (readonly number[])[];
  private readonly roundRobin: readonly number[];
  /** What the error simulator holds. */
  private readonly design: LevelChoice;
  private readonly random: Random;
  private isBacktracking = false;
  private turn = 0;
  private evaluations = 0;

  constructor(
    space: DesignSpace,
    evaluators: { error: PartErrorSimulator; area: AreaEstimator },
    params: GreedyParams,
    random: Random,
  ) {
    this.space = space;
    this.errorSimulator = evaluators.error;
    this.areaEstimator = evaluators.area;
    this.params = params;
    this.random = random;
    this.design = new Uint8Array(space.parts.length);
    this.roundRobin = random.shuffle([...this.design.keys()]);
    const wiring = wiringOf(space);
    const readers = readersOf(wiring);
    const neighbours = wiring.outputsOf.map((outputs) => new Set(outputs.flatMap((wire) => readers[wire])));
    for (const [part, others] of neighbours.entries()) for (const other of others) neighbours[other].add(part);
    this.neighbours = neighbours.map((others, part) => [part, ...others]);
  }

  explore(starts: readonly LevelChoice[]): GreedyResult {
    const paths = starts.map((design) => this.ranked(design));
    const firstMoves = paths[0].moves.filter((move) => move !== undefined);
    let { best, open } = this.descend(paths);
    const isAtLimit = open.length === 0;
    if (isAtLimit && this.params.backtracks) {
      const before = best;
      best = this.backtrack(best);
      if (this.work >= this.params.work && best.area < before.area) open = [best];
    }
    const trajectory: VisitedDesign[] = [];
    for (let node: PathNode | undefined = best; node; node = node.before) trajectory.push(node);
    return { trajectory: trajectory.reverse(), open: open.map((path) => path.design), isAtLimit, firstMoves };
  }

  get work(): number {
    return this.errorSimulator.work + this.areaEstimator.work;
  }

  private descend(starts: readonly Path[]): { best: Path; open: readonly Path[] } {
    let [best, open] = [starts[0], starts];
    while (open.length > 0 && this.work < this.params.work) {
      const steps = open.flatMap((path) => this.bestMoves(path).map((move) => ({ path, move })));
      steps.sort((first, second) => this.lossOf(first.path, first.move) - this.lossOf(second.path, second.move));
      const next: Path[] = [];
      for (const { path, move } of steps) {
        const design = path.design.with(move.part, move.level);
        const isNew = () => next.every((other) => Buffer.compare(other.design, design) !== 0);
        if (next.length < this.params.paths && isNew()) next.push(this.advance(path, move, design));
      }
      for (const path of next) if (path.area < best.area) best = path;
      open = next;
    }
    return { best, open };
  }

  /** Early moves often prove costly once others are made. So it takes some back and descends again, while that pays. */
  private backtrack(start: Path): Path {
    this.isBacktracking = true;
    let best = start;
    for (let failures = 0; failures < TUNING.search.patience && this.work < this.params.work; failures++) {
      const other = this.descend([this.withoutCostlyMoves(best)]).best;
      if (
        other.budgetUsed > 1 ||
        other.area > best.area ||
        (other.area === best.area && other.budgetUsed >= best.budgetUsed)
      )
        continue;
      best = other;
      failures = 0;
    }
    return best;
  }

  private withoutCostlyMoves(path: Path): Path {
    this.goTo(path.design);
    const moved = this.random.shuffle(this.roundRobin.filter((part) => path.design[part] > 0));
    const count = 1 + this.random.below(1 + this.random.below(1 + (moved.length >> 1)));
    const evaluated = moved.slice(0, count * (1 + this.random.below(3))).map((part) => {
      const relief = path.budgetUsed - errorBudgetUsed(this.errorSimulator.errorsWith(part, 0), this.params.limits);
      const loss = this.areaEstimator.area(path.design.with(part, 0)) - path.area;
      return { part, ratio: relief / Math.max(loss, MIN_GAIN) };
    });
    const [design, moves] = [path.design.slice(), [...path.moves]];
    for (const { part } of evaluated.sort((first, second) => second.ratio - first.ratio).slice(0, count)) {
      design[part] = 0;
      moves[part] = undefined;
    }
    const node = this.nodeAt(design);
    let { before } = path;
    while (before && before.area <= node.area) before = before.before;
    return { ...node, moves, before };
  }

  private nodeAt(design: LevelChoice): VisitedDesign {
    this.goTo(design);
    return {
      design,
      area: this.areaEstimator.area(design),
      budgetUsed: errorBudgetUsed(this.errorSimulator.errors(), this.params.limits),
    };
  }

  private ranked(design: LevelChoice): Path {
    const path = { ...this.nodeAt(design), moves: new Array(design.length) };
    const workLimit = this.work + this.params.work / (2 * this.params.paths);
    for (let count = 0; count < design.length && this.work < workLimit; count++) this.evaluate(path, this.nextInTurn());
    return path;
  }

  private advance({ moves, ...before }: Path, move: DegreeMove, design: LevelChoice): Path {
    const [area, budgetUsed] = [before.area - move.gain, before.budgetUsed + move.extraBudgetUsed];
    return { design, area, budgetUsed, moves: [...moves], lastMoved: move.part, before };
  }

  /** The moves of least loss that stay within the error budgets, all newly evaluated. */
  private bestMoves(path: Path): DegreeMove[] {
    this.goTo(path.design);
    const { paths, work } = this.params;
    const partCount = path.design.length;
    const isFresh = new Uint8Array(partCount);
    const refresh = (part: number) => {
      if (!isFresh[part]) this.evaluate(path, part);
      isFresh[part] = 1;
    };
    if (path.lastMoved !== undefined) this.neighbours[path.lastMoved].forEach(refresh);
    const affordable = (TUNING.search.jobsPerDescent * work * this.evaluations) / (this.work * partCount);
    const turns = Math.min(this.isBacktracking ? TUNING.search.backtrackingEvaluations : affordable, partCount);
    for (let count = 0; count < turns; count++) refresh(this.nextInTurn());

    const chosen: DegreeMove[] = [];
    while (chosen.length < paths) {
      const move = this.leastLoss(path, chosen);
      if (move && isFresh[move.part]) chosen.push(move);
      else if (move) refresh(move.part);
      else if (chosen.length > 0 || this.isBacktracking || this.work > 2 * work || !isFresh.includes(0)) break;
      else refresh(this.nextInTurn());
    }
    return chosen;
  }

  private leastLoss(path: Path, taken: readonly DegreeMove[]): DegreeMove | undefined {
    let best: DegreeMove | undefined;
    let least = Infinity;
    for (const move of path.moves) {
      if (!move || (move.extraBudgetUsed > 0 && path.budgetUsed + move.extraBudgetUsed > 1)) continue;
      const loss = this.lossOf(path, move);
      if (loss < least && !taken.includes(move)) [best, least] = [move, loss];
    }
    return best;
  }

  private lossOf({ area, budgetUsed }: VisitedDesign, { gain, extraBudgetUsed }: DegreeMove): number {
    if (this.params.loss === "marginal") return -gain / (Math.max(0, extraBudgetUsed) + BUDGET_EPSILON);
    return (
      (area - gain - Math.max(this.params.exactArea, area)) /
      (Math.max(0, budgetUsed + extraBudgetUsed) + BUDGET_EPSILON)
    );
  }

  /** Degrees that save no area are passed over. The error simulator must be at the path's design. */
  private evaluate(path: Path, part: number): void {
    const { design } = this;
    const levels = this.space.approximations[part];
    const from = design[part];
    this.evaluations++;
    path.moves[part] = undefined;
    for (let level = from + 1; level < levels.length; level++) {
      if (level < Math.min(from + this.params.step, levels.length - 1)) continue;
      design[part] = level;
      const gain = path.area - this.areaEstimator.area(design);
      design[part] = from;
      if (gain < MIN_GAIN) continue;
      const errors = this.errorSimulator.errorsWith(part, level);
      const move = {
        part,
        level,
        gain,
        extraBudgetUsed: errorBudgetUsed(errors, this.params.limits) - path.budgetUsed,
        error: errors[0],
      };
      const old = path.moves[part];
      if (!old || (path.budgetUsed + move.extraBudgetUsed <= 1 && this.lossOf(path, move) < this.lossOf(path, old)))
        path.moves[part] = move;
      if (!this.params.leaps) return;
    }
  }

  private goTo(design: LevelChoice): void {
    for (let part = 0; part < design.length; part++) {
      if (this.design[part] !== design[part]) this.errorSimulator.set(part, design[part]);
    }
    this.design.set(design);
  }

  private nextInTurn(): number {
    return this.roundRobin[this.turn++ % this.roundRobin.length];
  }
}
