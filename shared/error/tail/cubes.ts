// A witness of a huge error is grown into a cube: some inputs held, the others free. Within the cube such errors are
// common enough to sample, which gives a lower bound on their share of the mean.

import type { Random } from "../../base/random.ts";
import { bitAt, packInto, type VectorSource, vectorSource } from "../../simulation/vectors.ts";
import type { InputVector } from "../counting/totals.ts";
import type { ProverLimit } from "../exact/prover-limit.ts";
import type { Witness } from "../metrics.ts";
import type { VectorErrors } from "./vector-errors.ts";

/** Inputs are freed while a sample of at most `pages` is expected to have `hits`. */
const SAMPLE = { pages: 16, hits: 16, enough: 256 };
const MAX_ROUNDS = 8;
/** One element of a row. */
const POPULATION = 32;

export interface WitnessCube {
  /** By input, the value at which it is held. */
  readonly held: ReadonlyMap<number, number>;
  /** Some of its vectors with huge errors. */
  readonly hits: readonly Witness[];
  readonly hitRate: number;
  /** What those outside the earlier cubes add to the mean. */
  readonly share: number;
}

export const isInCube = (input: InputVector, { held }: WitnessCube) =>
  [...held].every(([at, value]) => input[at] === value);

export class CubeGrower {
  readonly cubes: WitnessCube[] = [];
  private readonly errors: VectorErrors;
  private readonly threshold: number;
  private readonly source: VectorSource;
  private readonly limit: ProverLimit;

  /** Errors are huge above `threshold`, as the certificate's sample weighs them. */
  constructor(errors: VectorErrors, threshold: number, random: Random, limit: ProverLimit) {
    this.errors = errors;
    this.threshold = threshold;
    this.source = vectorSource({ kind: "uniform" }, random.seed());
    this.limit = limit;
  }

  /** Adds a cube, which is kept as far as it had grown if the limit is reached. */
  grow(witness: Witness): void {
    const { input, error } = witness;
    const share = error * this.errors.densityOf(input) * 2 ** -input.length;
    let cube: WitnessCube = { held: new Map(input.entries()), hits: [witness], hitRate: 1, share };
    try {
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const larger = this.enlarged(cube);
        if (!larger) break;
        cube = larger;
      }
    } finally {
      this.cubes.push(cube);
    }
  }

  /** Frees the inputs that matter least: as many as promise enough hits, or else half of those, and so on. */
  private enlarged(cube: WitnessCube): WitnessCube | undefined {
    let hitRate = cube.hitRate;
    const loose = this.survivalsOf(cube)
      .filter(({ survival }) => survival > 0)
      .sort((left, right) => right.survival - left.survival)
      .filter(({ survival }) => {
        hitRate *= (1 + survival) / 2;
        return hitRate * SAMPLE.pages * this.errors.vectors >= SAMPLE.hits;
      });
    for (let count = loose.length; count > 0; count >>= 1) {
      const held = new Map(cube.held);
      for (const { input } of loose.slice(0, count)) held.delete(input);
      const larger = this.sample(held);
      if (larger.hitRate * SAMPLE.pages * this.errors.vectors >= SAMPLE.hits / 2) return larger;
    }
    return undefined;
  }

  /** For each held input, the share of the hits that are still huge when it is flipped. */
  private survivalsOf({ held, hits }: WitnessCube): { input: number; survival: number }[] {
    const { inputs, vectors } = this.errors;
    const population = inputs.map(() => new Uint32Array(1));
    packInto(
      population,
      Array.from({ length: POPULATION }, (_, member) => hits[member % hits.length].input),
    );
    const survivals = [...held.keys()].map((input) => ({ input, survival: 0 }));
    for (let first = 0; first < survivals.length; first += vectors / POPULATION) {
      const batch = survivals.slice(first, first + vectors / POPULATION);
      for (const [input, row] of inputs.entries()) row.fill(population[input][0]);
      for (const [at, { input }] of batch.entries()) inputs[input][at] ^= -1;
      const errors = this.evaluate();
      for (let vector = 0; vector < POPULATION * batch.length; vector++) {
        if (errors[vector] > this.threshold) batch[Math.floor(vector / POPULATION)].survival += 1 / POPULATION;
      }
    }
    return survivals;
  }

  private sample(held: WitnessCube["held"]): WitnessCube {
    const { errors: simulator, threshold } = this;
    const hits: Witness[] = [];
    let [drawn, hitCount, sum] = [0, 0, 0];
    while (drawn < SAMPLE.pages * simulator.vectors && hitCount < SAMPLE.enough) {
      this.source.fill(simulator.inputs);
      for (const [input, value] of held) simulator.inputs[input].fill(-value);
      const errors = this.evaluate();
      const isCounted = this.inEarlierCubes();
      for (let vector = 0; vector < errors.length && hitCount < SAMPLE.enough; vector++, drawn++) {
        if (errors[vector] <= threshold) continue;
        const [input, error] = [simulator.inputAt(vector), errors[vector]];
        hitCount++;
        if (hits.length < POPULATION) hits.push({ input, error });
        const isNew = !bitAt(isCounted, vector) && error * simulator.likelihoodOf(input) > threshold;
        if (isNew) sum += error * simulator.densityOf(input);
      }
    }
    return { held, hits, hitRate: hitCount / drawn, share: (sum / drawn) * 2 ** -held.size };
  }

  private inEarlierCubes(): Uint32Array {
    const { inputs } = this.errors;
    const inAny = new Uint32Array(inputs[0].length);
    for (const { held } of this.cubes) {
      const inside = new Uint32Array(inAny.length).fill(-1);
      for (const [input, value] of held) {
        for (let at = 0; at < inside.length; at++) inside[at] &= inputs[input][at] ^ (value - 1);
      }
      for (let at = 0; at < inside.length; at++) inAny[at] |= inside[at];
    }
    return inAny;
  }

  private evaluate(): Float64Array {
    this.limit.spend(this.errors.work);
    return this.errors.evaluate();
  }
}
