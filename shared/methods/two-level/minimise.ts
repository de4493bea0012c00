// Minimises literals under an error rate. As in Shin and Gupta's method, a step relaxes (makes don't cares of) the
// vectors that stand in the way of a wider cube. It may also relax those that only one cube holds, or restore a relaxed
// vector. The cubes around the change are then minimised again, and annealing decides whether the step stays.

import { InputError } from "../../base/input-error.ts";
import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import { bitCount } from "../../simulation/vectors.ts";
import { Cover } from "./cover.ts";
import { type Cube, conflicts, singleBits, vectorsOf } from "./cubes.ts";
import { coverMissing, literalsOf, MAX_CUBES, makeIrredundant, makePrime } from "./repair.ts";
import { errorOfCover, type Specification } from "./specification.ts";
import { TUNING } from "./tuning.ts";

/** Guards the running sum of probabilities against rounding. */
const SLACK = 1 + 1e-12;

type Move = keyof typeof TUNING.moveShares;
const MOVES = Object.keys(TUNING.moveShares) as Move[];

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
  let penalty = 0.01 * cover.cost;
  const first = cover.visits;
  for (let progress = 0; progress < 1 && cover.cubes.length > 0; ) {
    const energy = () => {
      const isPriced = maxErrorRate > 0 && progress < TUNING.penalisedShare;
      return cover.cost + (isPriced ? (penalty * cover.excusedProbability) / maxErrorRate : 0);
    };
    const temperature = TUNING.temperature.first * (TUNING.temperature.last / TUNING.temperature.first) ** progress;
    const threshold = energy() - temperature * Math.log(random.float());
    const isSound = search.step();
    const rate = cover.excusedProbability;
    if (isSound && (cover.cost < best.cost || (cover.cost === best.cost && rate * SLACK < best.rate))) {
      best = { cubes: [...cover.cubes], cost: cover.cost, rate };
    }
    if (isSound && energy() <= threshold) cover.commit();
    else cover.rollBack();
    const isFull = cover.excusedProbability > TUNING.penalisedFill * maxErrorRate;
    penalty = clamp(isFull ? penalty * TUNING.penaltyStep : penalty / TUNING.penaltyStep, 0.01, 10 * cover.cost);
    progress = (cover.visits - first) / (work * TUNING.visitsPerWork);
  }
  return best.cubes;
}

class Search {
  readonly cover: Cover;
  private readonly budget: number;
  private readonly random: Random;
  private readonly spent: Record<Move, number> = { remake: 0, expand: 0, abandon: 0, withdraw: 0 };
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
      if (usable.length > 0 && cover.excusedProbability + probability <= this.budget) cover.relax(vector);
      else this.clearWrongOnes(vector);
    }
    if (!coverMissing(cover, random.shuffle([...cover.values.keys()]), random)) {
      throw new InputError(`the function needs more than ${MAX_CUBES} cubes, and so is no case for two-level logic`);
    }
    makePrime(cover, [...cover.cubes], random);
    makeIrredundant(cover, [...cover.cubes], random);
    cover.releaseUnused();
    cover.commit();
  }

  /** Changes the cover. If this returns true it is right at all but relaxed vectors, and those are within budget. */
  step(): boolean {
    const { cover, spent } = this;
    const isBehind = (left: Move, right: Move) =>
      spent[left] / TUNING.moveShares[left] < spent[right] / TUNING.moveShares[right];
    const move = this.budget > 0 ? MOVES.reduce((left, right) => (isBehind(right, left) ? right : left)) : "remake";
    const before = cover.visits;
    const isSound = this.make(move);
    cover.visits += TUNING.visitsPerStep;
    spent[move] += cover.visits - before;
    return isSound;
  }

  private make(move: Move): boolean {
    const { cover, random } = this;
    const focus = random.pick(cover.cubes);
    this.exposed = [];
    let relaxed: Cube | undefined;
    if (move === "expand" || move === "abandon") {
      relaxed = move === "expand" ? this.relaxBeside(focus) : this.relaxWithin(focus);
      if (!relaxed) return false;
    }
    if (move === "withdraw") this.restoreVector();
    else if (move === "remake" || random.chance(0.3)) this.clearAround(focus);
    const grown = relaxed ? makePrime(cover, this.near([relaxed], 1), random) : [];
    const made = coverMissing(cover, random.shuffle(this.exposed), random);
    if (!made) return false;
    const changed = [...made, ...grown, ...(relaxed ? [relaxed] : [])];
    const older = this.near(changed, 0).filter((cube) => !made.includes(cube));
    const newer = cover.cubes.filter((cube) => made.includes(cube));
    makeIrredundant(cover, [...random.shuffle(older), ...newer], random);
    cover.releaseUnused();
    return cover.excusedProbability <= this.budget;
  }

  /** Relaxes what keeps one of the cube's literals in place, and returns the region that opens. */
  private relaxBeside(cube: Cube): Cube | undefined {
    const { cover, random } = this;
    const mirror = { ...cube, value: cube.value ^ (random.pick(literalsOf(cover, cube)) ?? 0) };
    return this.relaxWhere(mirror, (vector) => cube.outputs & ~cover.allowed[vector]);
  }

  /** Relaxes what the cube alone supplies, to all of its outputs or to one. */
  private relaxWithin(cube: Cube): Cube | undefined {
    const { cover, random } = this;
    const outputs = random.chance(0.7) ? cube.outputs : random.pick(singleBits(cube.outputs));
    return this.relaxWhere(cube, (vector) => outputs & cover.required[vector] & cover.heldOnce[vector]);
  }

  private relaxWhere(region: Cube, outputsInTheWay: (vector: number) => number): Cube | undefined {
    const { cover, budget } = this;
    cover.visits += 2 << bitCount(region.free);
    const vectors = vectorsOf(region).filter((vector) => outputsInTheWay(vector) !== 0);
    const probability = vectors.reduce((sum, vector) => sum + cover.specification.probabilities[vector], 0);
    if (probability > budget) return undefined;
    while (cover.excusedProbability + probability > budget) this.restoreVector();
    for (const vector of vectors) cover.relax(vector);
    return region;
  }

  private restoreVector(): void {
    const vector = this.cover.someRelaxed(this.random);
    if (vector === undefined) return;
    this.cover.unrelax(vector);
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
