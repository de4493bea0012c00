import type { Random } from "../../base/random.ts";
import { type AimedLimit, loadOf } from "../finish.ts";
import type { AreaMeter } from "./area-meter.ts";
import { type Design, readersOf, type Space, wiringOf } from "./design.ts";
import type { ErrorMeter } from "./error-meter.ts";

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
  /** One for each of the error meter's metrics. */
  readonly limits: readonly AimedLimit[];
  /** The area of the exact circuit, which the loss counts from. */
  readonly exactArea: number;
  readonly work: number;
}

/** A design that the search has been at. */
export interface Stop {
  readonly design: Design;
  readonly area: number;
  /** The largest share of an aim that its errors take. */
  readonly load: number;
}

/** One part's next move, as it was when last priced. */
export interface Move {
  readonly part: number;
  readonly rung: number;
  readonly gain: number;
  readonly extraLoad: number;
  /** The first metric's, after the move. */
  readonly error: number;
}

interface Path extends Trail {
  /** By part. */
  readonly moves: (Move | undefined)[];
  readonly lastMoved?: number;
}

interface Trail extends Stop {
  readonly before?: Trail;
}

export interface Exploration {
  /** The way to the smallest design, with falling areas. */
  readonly trail: readonly Stop[];
  /** Where more work should go on from, if anywhere. */
  readonly open: readonly Design[];
  /** Whether the descent has run out of moves. */
  readonly isAtLimit: boolean;
  /** The moves from the first design, each priced alone. */
  readonly firstMoves: readonly Move[];
}

/** Keeps ratios finite, and lets area decide between moves that show no error. */
const TINY_LOAD = 1e-4;
const MIN_GAIN = 1e-6;
/** Backtracking ends after so many tries in a row without a gain. */
const PATIENCE = 100;
/** Meanwhile each step prices only so many other parts, as most prices have settled. */
const BACKTRACKING_TURNS = 8;
/** A whole descent should take about so many times one job's work. */
const JOBS_PER_DESCENT = 2;

/**
 * The greedy search of BLASYS. Where the work allows, every part is priced anew at each step. Otherwise only the moved
 * part's neighbours and a few others in turn are, and a move is always priced again before it is made.
 */
export class GreedySearch {
  private readonly space: Space;
  private readonly errorMeter: ErrorMeter;
  private readonly areaMeter: AreaMeter;
  private readonly params: GreedyParams;
  private readonly neighbours: readonly (readonly number[])[];
  private readonly rota: readonly number[];
  /** What the error meter holds. */
  private readonly design: Design;
  private readonly random: Random;
  private isBacktracking = false;
  private turn = 0;
  private pricings = 0;

  constructor(space: Space, meters: { error: ErrorMeter; area: AreaMeter }, params: GreedyParams, random: Random) {
    this.space = space;
    this.errorMeter = meters.error;
    this.areaMeter = meters.area;
    this.params = params;
    this.random = random;
    this.design = new Uint8Array(space.parts.length);
    this.rota = random.shuffle([...this.design.keys()]);
    const wiring = wiringOf(space);
    const readers = readersOf(wiring);
    const neighbours = wiring.outputsOf.map((outputs) => new Set(outputs.flatMap((wire) => readers[wire])));
    for (const [part, others] of neighbours.entries()) for (const other of others) neighbours[other].add(part);
    this.neighbours = neighbours.map((others, part) => [part, ...others]);
  }

  explore(starts: readonly Design[]): Exploration {
    const paths = starts.map((design) => this.ranked(design));
    const firstMoves = paths[0].moves.filter((move) => move !== undefined);
    let { best, open } = this.descend(paths);
    const isAtLimit = open.length === 0;
    if (isAtLimit && this.params.backtracks) {
      const before = best;
      best = this.backtrack(best);
      if (this.work >= this.params.work && best.area < before.area) open = [best];
    }
    const trail: Stop[] = [];
    for (let stop: Trail | undefined = best; stop; stop = stop.before) trail.push(stop);
    return { trail: trail.reverse(), open: open.map((path) => path.design), isAtLimit, firstMoves };
  }

  get work(): number {
    return this.errorMeter.work + this.areaMeter.work;
  }

  private descend(starts: readonly Path[]): { best: Path; open: readonly Path[] } {
    let [best, open] = [starts[0], starts];
    while (open.length > 0 && this.work < this.params.work) {
      const steps = open.flatMap((path) => this.bestMoves(path).map((move) => ({ path, move })));
      steps.sort((first, second) => this.lossOf(first.path, first.move) - this.lossOf(second.path, second.move));
      const next: Path[] = [];
      for (const { path, move } of steps) {
        const design = path.design.with(move.part, move.rung);
        const isNew = () => next.every((other) => Buffer.compare(other.design, design) !== 0);
        if (next.length < this.params.paths && isNew()) next.push(this.advance(path, move, design));
      }
      for (const path of next) if (path.area < best.area) best = path;
      open = next;
    }
    return { best, open };
  }

  /** Early moves often prove dear once others are made. So it takes some back and descends again, while that pays. */
  private backtrack(start: Path): Path {
    this.isBacktracking = true;
    let best = start;
    for (let failures = 0; failures < PATIENCE && this.work < this.params.work; failures++) {
      const other = this.descend([this.withoutDearMoves(best)]).best;
      if (other.load > 1 || other.area > best.area || (other.area === best.area && other.load >= best.load)) continue;
      best = other;
      failures = 0;
    }
    return best;
  }

  private withoutDearMoves(path: Path): Path {
    this.goTo(path.design);
    const moved = this.random.shuffle(this.rota.filter((part) => path.design[part] > 0));
    const count = 1 + this.random.below(1 + this.random.below(1 + (moved.length >> 1)));
    const priced = moved.slice(0, count * (1 + this.random.below(3))).map((part) => {
      const relief = path.load - loadOf(this.errorMeter.errorsWith(part, 0), this.params.limits);
      const loss = this.areaMeter.area(path.design.with(part, 0)) - path.area;
      return { part, price: relief / Math.max(loss, MIN_GAIN) };
    });
    const [design, moves] = [path.design.slice(), [...path.moves]];
    for (const { part } of priced.sort((first, second) => second.price - first.price).slice(0, count)) {
      design[part] = 0;
      moves[part] = undefined;
    }
    const stop = this.stopAt(design);
    let { before } = path;
    while (before && before.area <= stop.area) before = before.before;
    return { ...stop, moves, before };
  }

  private stopAt(design: Design): Stop {
    this.goTo(design);
    return { design, area: this.areaMeter.area(design), load: loadOf(this.errorMeter.errors(), this.params.limits) };
  }

  private ranked(design: Design): Path {
    const path = { ...this.stopAt(design), moves: new Array(design.length) };
    const workLimit = this.work + this.params.work / (2 * this.params.paths);
    for (let count = 0; count < design.length && this.work < workLimit; count++) this.price(path, this.nextInTurn());
    return path;
  }

  private advance({ moves, ...before }: Path, move: Move, design: Design): Path {
    const [area, load] = [before.area - move.gain, before.load + move.extraLoad];
    return { design, area, load, moves: [...moves], lastMoved: move.part, before };
  }

  /** The moves of least loss that stay within the aims, all freshly priced. */
  private bestMoves(path: Path): Move[] {
    this.goTo(path.design);
    const { paths, work } = this.params;
    const partCount = path.design.length;
    const isFresh = new Uint8Array(partCount);
    const refresh = (part: number) => {
      if (!isFresh[part]) this.price(path, part);
      isFresh[part] = 1;
    };
    if (path.lastMoved !== undefined) this.neighbours[path.lastMoved].forEach(refresh);
    const affordable = (JOBS_PER_DESCENT * work * this.pricings) / (this.work * partCount);
    const turns = Math.min(this.isBacktracking ? BACKTRACKING_TURNS : affordable, partCount);
    for (let count = 0; count < turns; count++) refresh(this.nextInTurn());

    const chosen: Move[] = [];
    while (chosen.length < paths) {
      const move = this.leastLoss(path, chosen);
      if (move && isFresh[move.part]) chosen.push(move);
      else if (move) refresh(move.part);
      else if (chosen.length > 0 || this.isBacktracking || this.work > 2 * work || !isFresh.includes(0)) break;
      else refresh(this.nextInTurn());
    }
    return chosen;
  }

  private leastLoss(path: Path, taken: readonly Move[]): Move | undefined {
    let best: Move | undefined;
    let least = Infinity;
    for (const move of path.moves) {
      if (!move || (move.extraLoad > 0 && path.load + move.extraLoad > 1)) continue;
      const loss = this.lossOf(path, move);
      if (loss < least && !taken.includes(move)) [best, least] = [move, loss];
    }
    return best;
  }

  private lossOf({ area, load }: Stop, { gain, extraLoad }: Move): number {
    if (this.params.loss === "marginal") return -gain / (Math.max(0, extraLoad) + TINY_LOAD);
    return (area - gain - Math.max(this.params.exactArea, area)) / (Math.max(0, load + extraLoad) + TINY_LOAD);
  }

  /** Degrees that save no area are passed over. The error meter must be at the path's design. */
  private price(path: Path, part: number): void {
    const { design } = this;
    const ladder = this.space.ladders[part];
    const from = design[part];
    this.pricings++;
    path.moves[part] = undefined;
    for (let rung = from + 1; rung < ladder.length; rung++) {
      if (rung < Math.min(from + this.params.step, ladder.length - 1)) continue;
      design[part] = rung;
      const gain = path.area - this.areaMeter.area(design);
      design[part] = from;
      if (gain < MIN_GAIN) continue;
      const errors = this.errorMeter.errorsWith(part, rung);
      const move = { part, rung, gain, extraLoad: loadOf(errors, this.params.limits) - path.load, error: errors[0] };
      const old = path.moves[part];
      if (!old || (path.load + move.extraLoad <= 1 && this.lossOf(path, move) < this.lossOf(path, old)))
        path.moves[part] = move;
      if (!this.params.leaps) return;
    }
  }

  private goTo(design: Design): void {
    for (let part = 0; part < design.length; part++) {
      if (this.design[part] !== design[part]) this.errorMeter.set(part, design[part]);
    }
    this.design.set(design);
  }

  private nextInTurn(): number {
    return this.rota[this.turn++ % this.rota.length];
  }
}
