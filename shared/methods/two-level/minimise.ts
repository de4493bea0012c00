// Minimises literals under an error rate. As in Shin and Gupta's method, a step excuses the vectors that stand in the
// way of a wider cube. It may also excuse those that only one cube holds, or take an excuse back. The cubes around
// the change are then minimised again, and annealing decides whether the step stays.

import { InputError } from "../../base/input-error.ts";
import type { Random } from "../../base/random.ts";
import { bitCount } from "../../simulation/vectors.ts";
import { Cover } from "./cover.ts";
import { type Cube, conflicts, singleBits, vectorsOf } from "./cubes.ts";
import { fill, literalsOf, MAX_CUBES, trim, widen } from "./repair.ts";
import { errorOfCover, type Specification } from "./specification.ts";

const VISITS_PER_WORK = 130_000;
const VISITS_PER_STEP = 300;
/** In literals. */
const TEMPERATURE = { first: 1.2, last: 0.15 };
/** While this share of the work is not done, a price on errors keeps a little of the budget free for better uses. */
const PRICED_SHARE = 0.85;
const PRICED_FILL = 0.9;
const PRICE_STEP = 1.003;
/** Guards the running sum of probabilities against rounding. */
const SLACK = 1 + 1e-12;

/** Shares of the work, not of the steps: one withdrawn excuse can mean a hundred new cubes. */
const MOVE_SHARES = { remake: 0.45, widen: 0.35, abandon: 0.15, withdraw: 0.05 };
type Move = keyof typeof MOVE_SHARES;
const MOVES = Object.keys(MOVE_SHARES) as Move[];

export interface Minimisation {
  readonly maxErrorRate: number;
  /** Cubes to start from. What they get wrong beyond the error rate is put right. */
  readonly start?: readonly Cube[];
  /** In milliseconds, roughly. */
  readonly work: number;
  readonly random: Random;
}

export function minimise(specification: Specification, settings: Minimisation): readonly Cube[] {
  const { maxErrorRate, start = [], work, random } = settings;
  const search = new Search(specification, maxErrorRate, start, random);
  const { cover } = search;
  let best = { cubes: [...cover.cubes], cost: cover.cost, rate: cover.excusedProbability };
  // In literals for the whole budget.
  let price = 0.01 * cover.cost;
  const first = cover.visits;
  for (let progress = 0; progress < 1 && cover.cubes.length > 0; ) {
    const energy = () => {
      const isPriced = maxErrorRate > 0 && progress < PRICED_SHARE;
      return cover.cost + (isPriced ? (price * cover.excusedProbability) / maxErrorRate : 0);
    };
    const temperature = TEMPERATURE.first * (TEMPERATURE.last / TEMPERATURE.first) ** progress;
    const threshold = energy() - temperature * Math.log(random.float());
    const isSound = search.step();
    const rate = cover.excusedProbability;
    if (isSound && (cover.cost < best.cost || (cover.cost === best.cost && rate * SLACK < best.rate))) {
      best = { cubes: [...cover.cubes], cost: cover.cost, rate };
    }
    if (isSound && energy() <= threshold) cover.commit();
    else cover.rollBack();
    const isFull = cover.excusedProbability > PRICED_FILL * maxErrorRate;
    price = Math.min(10 * cover.cost, Math.max(0.01, isFull ? price * PRICE_STEP : price / PRICE_STEP));
    progress = (cover.visits - first) / (work * VISITS_PER_WORK);
  }
  return best.cubes;
}

class Search {
  readonly cover: Cover;
  private readonly budget: number;
  private readonly random: Random;
  private readonly spent: Record<Move, number> = { remake: 0, widen: 0, abandon: 0, withdraw: 0 };
  /** Vectors that may have lost a one in this step. */
  private exposed: number[] = [];

  constructor(specification: Specification, maxErrorRate: number, start: readonly Cube[], random: Random) {
    const cover = new Cover(specification);
    this.cover = cover;
    this.budget = maxErrorRate * SLACK;
    this.random = random;
    const usable = start.length <= MAX_CUBES ? start : [];
    for (const cube of usable) cover.add(cube);
    for (const vector of errorOfCover(specification, usable).wrong) {
      const probability = specification.probabilities[vector];
      if (probability === 0) continue;
      if (usable.length > 0 && cover.excusedProbability + probability <= this.budget) cover.excuse(vector);
      else this.clearWrongOnes(vector);
    }
    if (!fill(cover, random.shuffle([...cover.values.keys()]), random)) {
      throw new InputError(`the function needs more than ${MAX_CUBES} cubes, and so is no case for two-level logic`);
    }
    widen(cover, [...cover.cubes], random);
    trim(cover, [...cover.cubes], random);
    cover.releaseUnused();
    cover.commit();
  }

  /** Changes the cover. If this returns true it is right at all but excused vectors, and those are within budget. */
  step(): boolean {
    const { cover, spent } = this;
    const isBehind = (left: Move, right: Move) => spent[left] / MOVE_SHARES[left] < spent[right] / MOVE_SHARES[right];
    const move = this.budget > 0 ? MOVES.reduce((left, right) => (isBehind(right, left) ? right : left)) : "remake";
    const before = cover.visits;
    const isSound = this.make(move);
    cover.visits += VISITS_PER_STEP;
    spent[move] += cover.visits - before;
    return isSound;
  }

  private make(move: Move): boolean {
    const { cover, random } = this;
    const focus = random.pick(cover.cubes);
    this.exposed = [];
    let excused: Cube | undefined;
    if (move === "widen" || move === "abandon") {
      excused = move === "widen" ? this.excuseBeside(focus) : this.excuseWithin(focus);
      if (!excused) return false;
    }
    if (move === "withdraw") this.withdrawExcuse();
    else if (move === "remake" || random.chance(0.3)) this.clearAround(focus);
    const grown = excused ? widen(cover, this.near([excused], 1), random) : [];
    const made = fill(cover, random.shuffle(this.exposed), random);
    if (!made) return false;
    const changed = [...made, ...grown, ...(excused ? [excused] : [])];
    const older = this.near(changed, 0).filter((cube) => !made.includes(cube));
    const newer = cover.cubes.filter((cube) => made.includes(cube));
    trim(cover, [...random.shuffle(older), ...newer], random);
    cover.releaseUnused();
    return cover.excusedProbability <= this.budget;
  }

  /** Excuses what keeps one of the cube's literals in place, and returns the region that opens. */
  private excuseBeside(cube: Cube): Cube | undefined {
    const { cover, random } = this;
    const mirror = { ...cube, value: cube.value ^ (random.pick(literalsOf(cover, cube)) ?? 0) };
    return this.excuseWhere(mirror, (vector) => cube.outputs & ~cover.allowed[vector]);
  }

  /** Excuses what the cube alone supplies, to all of its outputs or to one. */
  private excuseWithin(cube: Cube): Cube | undefined {
    const { cover, random } = this;
    const outputs = random.chance(0.7) ? cube.outputs : random.pick(singleBits(cube.outputs));
    return this.excuseWhere(cube, (vector) => outputs & cover.required[vector] & cover.heldOnce[vector]);
  }

  private excuseWhere(region: Cube, outputsInTheWay: (vector: number) => number): Cube | undefined {
    const { cover, budget } = this;
    cover.visits += 2 << bitCount(region.free);
    const vectors = vectorsOf(region).filter((vector) => outputsInTheWay(vector) !== 0);
    const probability = vectors.reduce((sum, vector) => sum + cover.specification.probabilities[vector], 0);
    if (probability > budget) return undefined;
    while (cover.excusedProbability + probability > budget) this.withdrawExcuse();
    for (const vector of vectors) cover.excuse(vector);
    return region;
  }

  private withdrawExcuse(): void {
    const vector = this.cover.someExcused(this.random);
    if (vector === undefined) return;
    this.cover.insistOn(vector);
    this.exposed.push(vector);
    this.clearWrongOnes(vector);
  }

  private clearWrongOnes(vector: number): void {
    const outputs = this.cover.values[vector] & ~this.cover.allowed[vector];
    if (outputs === 0) return;
    for (const cube of this.near([{ free: 0, value: vector, outputs }], 0))
      if (cube.outputs & outputs) this.clear(cube);
  }

  /** Removes a few cubes next to the focus, to be made anew. */
  private clearAround(focus: Cube): void {
    const { random } = this;
    const neighbours = random.shuffle(this.near([focus], random.chance(0.5) ? 0 : 1));
    for (const cube of neighbours.slice(0, 1 + random.below(random.chance(0.9) ? 3 : 8))) this.clear(cube);
  }

  private clear(cube: Cube): void {
    const { cover } = this;
    cover.remove(cube);
    for (const vector of vectorsOf(cube)) if (cover.required[vector] & ~cover.values[vector]) this.exposed.push(vector);
  }

  /** The cubes that contradict one of these regions in at most `distance` inputs. */
  private near(regions: readonly Cube[], distance: 0 | 1): Cube[] {
    this.cover.visits += this.cover.cubes.length * regions.length;
    const isNear = (cube: Cube, region: Cube) => {
      const inputs = conflicts(cube, region);
      return (distance === 0 ? inputs : inputs & (inputs - 1)) === 0;
    };
    return this.cover.cubes.filter((cube) => regions.some((region) => isNear(cube, region)));
  }
}
