// A cover that is being changed: what it makes of every vector, which vectors it may get wrong, and a way back.
import type { Random } from "../../base/random.ts";
import { type Cube, cubeCost, nextSubset } from "./cubes.ts";
import { isWrongAt, type Specification } from "./specification.ts";

export class Cover {
  readonly specification: Specification;
  readonly cubes: Cube[] = [];
  /** The specification's, except that a relaxed vector requires nothing and allows everything. */
  readonly required: Int32Array;
  readonly allowed: Int32Array;
  /** For each vector, the outputs that some cube makes 1, and those that just one cube does. */
  readonly values: Int32Array;
  readonly heldOnce: Int32Array;
  cost = 0;
  excusedProbability = 0;
  /** Vectors and cubes looked at: the measure of work. */
  visits = 0;
  private readonly counts: readonly Uint16Array[];
  private readonly relaxed: number[] = [];
  /** One more than the vector's place in `relaxed`. */
  private readonly excusedPlace: Int32Array;
  /** Relaxed vectors whose outputs changed in this step. */
  private touched: number[] = [];
  private undoing: (() => void)[] = [];

  constructor(specification: Specification) {
    const size = specification.required.length;
    this.specification = specification;
    this.required = specification.required.slice();
    this.allowed = specification.allowed.slice();
    this.values = new Int32Array(size);
    this.heldOnce = new Int32Array(size);
    this.counts = Array.from({ length: specification.outputCount }, () => new Uint16Array(size));
    this.excusedPlace = new Int32Array(size);
    specification.probabilities.forEach((probability, vector) => {
      if (probability === 0) this.lift(vector);
    });
  }

  add(cube: Cube): void {
    this.count(cube, 1);
    this.undoing.push(() => this.count(cube, -1));
  }

  remove(cube: Cube): void {
    this.count(cube, -1);
    this.undoing.push(() => this.count(cube, 1));
  }

  relax(vector: number): void {
    this.setRelaxed(vector, true);
    this.touched.push(vector);
    this.undoing.push(() => this.setRelaxed(vector, false));
  }

  /** The caller then puts the vector right. */
  unrelax(vector: number): void {
    this.setRelaxed(vector, false);
    this.undoing.push(() => this.setRelaxed(vector, true));
  }

  someRelaxed(random: Random): number | undefined {
    return random.pick(this.relaxed);
  }

  /** Restores the relaxed vectors that the cubes get right anyway. */
  releaseUnused(): void {
    for (const vector of this.touched) {
      if (this.excusedPlace[vector] > 0 && !isWrongAt(this.specification, vector, this.values[vector])) {
        this.unrelax(vector);
      }
    }
  }

  commit(): void {
    this.undoing = [];
    this.touched = [];
  }

  rollBack(): void {
    for (const undo of this.undoing.reverse()) undo();
    this.commit();
  }

  private lift(vector: number): void {
    this.required[vector] = 0;
    this.allowed[vector] = -1 >>> (32 - this.specification.outputCount);
  }

  private setRelaxed(vector: number, isExcused: boolean): void {
    const { specification, relaxed, excusedPlace } = this;
    if (isExcused) {
      this.lift(vector);
      excusedPlace[vector] = relaxed.push(vector);
      this.excusedProbability += specification.probabilities[vector];
      return;
    }
    this.required[vector] = specification.required[vector];
    this.allowed[vector] = specification.allowed[vector];
    const last = relaxed[relaxed.length - 1];
    relaxed[excusedPlace[vector] - 1] = last;
    excusedPlace[last] = excusedPlace[vector];
    excusedPlace[vector] = 0;
    relaxed.pop();
    this.excusedProbability = relaxed.length > 0 ? this.excusedProbability - specification.probabilities[vector] : 0;
  }

  private count(cube: Cube, change: 1 | -1): void {
    const { cubes, values, heldOnce, excusedPlace } = this;
    if (change > 0) cubes.push(cube);
    else cubes.splice(cubes.lastIndexOf(cube), 1);
    this.cost += change * cubeCost(cube, this.specification.inputCount);
    for (let outputs = cube.outputs; outputs !== 0; outputs &= outputs - 1) {
      const output = outputs & -outputs;
      const counts = this.counts[31 - Math.clz32(output)];
      let subset = 0;
      do {
        const vector = cube.value | subset;
        counts[vector] += change;
        values[vector] = counts[vector] > 0 ? values[vector] | output : values[vector] & ~output;
        heldOnce[vector] = counts[vector] === 1 ? heldOnce[vector] | output : heldOnce[vector] & ~output;
        if (excusedPlace[vector] > 0) this.touched.push(vector);
        this.visits += 2;
        subset = nextSubset(subset, cube.free);
      } while (subset !== 0);
    }
  }
}
