// The exact steps of two-level minimisation, on a cover whose relaxed vectors are don't cares.

import type { Random } from "../../base/random.ts";
import { bitCount } from "../../simulation/vectors.ts";
import type { Cover } from "./cover.ts";
import { type Cube, cubeCost, nextSubset, singleBits, withoutLiteral } from "./cubes.ts";

/** More cubes than this are refused. It also keeps a vector's count of cubes within 16 bits. */
export const MAX_CUBES = 20_000;

/** How many missing ones of `outputs` the cube would supply, or -1 if it would make a wrong one. */
function gainOf(cover: Cover, free: number, value: number, outputs: number): number {
  const { allowed, required, values } = cover;
  let gain = 0;
  let subset = 0;
  do {
    const vector = value | subset;
    cover.visits++;
    if ((outputs & ~allowed[vector]) !== 0) return -1;
    gain += bitCount(outputs & required[vector] & ~values[vector]);
    subset = nextSubset(subset, free);
  } while (subset !== 0);
  return gain;
}

export function literalsOf(cover: Cover, cube: Cube): number[] {
  return singleBits((cover.values.length - 1) & ~cube.free);
}

/** Drops literals until none can go, each time the one that supplies the most missing ones. */
function expanded(cover: Cover, cube: Cube, random: Random): Cube {
  let grown = cube;
  let open = (cover.values.length - 1) & ~cube.free;
  while (open !== 0) {
    let best = 0;
    let bestScore = -1;
    for (let rest = open; rest !== 0; rest &= rest - 1) {
      const input = rest & -rest;
      const gain = gainOf(cover, grown.free, grown.value ^ input, grown.outputs);
      const score = gain < 0 ? -1 : gain + 1.3 * random.float();
      if (gain < 0) open ^= input;
      if (score > bestScore) [best, bestScore] = [input, score];
    }
    if (best !== 0) grown = withoutLiteral(grown, best);
    open &= ~best;
  }
  return grown;
}

/** The outputs that the cube may feed, and that it would supply missing ones of. */
function usefulOutputs(cover: Cover, { free, value }: Cube): number {
  const { allowed, required, values } = cover;
  let [legal, missing, subset] = [-1, 0, 0];
  do {
    legal &= allowed[value | subset];
    missing |= required[value | subset] & ~values[value | subset];
    cover.visits++;
    subset = nextSubset(subset, free);
  } while (subset !== 0);
  return legal & missing;
}

/** The outputs that would be wrong somewhere without this cube of the cover. */
function essentialOutputs(cover: Cover, { free, value, outputs }: Cube): number {
  const { required, heldOnce } = cover;
  let [essential, subset] = [0, 0];
  do {
    essential |= outputs & required[value | subset] & heldOnce[value | subset];
    cover.visits++;
    subset = nextSubset(subset, free);
  } while (subset !== 0 && essential !== outputs);
  return essential;
}

function replace(cover: Cover, old: Cube, cube: Cube): Cube {
  cover.remove(old);
  cover.add(cube);
  return cube;
}

/** Covers one missing output of a vector, with a new prime or a further output of an old cube, and returns that cube. */
function supply(cover: Cover, vector: number, missing: number, random: Random): Cube {
  const output = random.pick(singleBits(missing));
  const outputSets = missing === output ? [output] : [output, missing, output | (missing & random.uint32())];
  const primes = outputSets.map((outputs) => expanded(cover, { free: 0, value: vector, outputs }, random));
  const isShared = cover.specification.outputCount > 1;
  const holders = isShared ? cover.cubes.filter((cube) => (vector & ~cube.free) === cube.value) : [];
  cover.visits += isShared ? cover.cubes.length : 0;
  let best = { cube: primes[0], old: undefined as Cube | undefined, score: 0 };
  for (const [index, shape] of [...primes, ...holders].entries()) {
    const outputs = usefulOutputs(cover, shape);
    if ((outputs & missing) === 0) continue;
    const old = index < primes.length ? undefined : shape;
    const cube = { free: shape.free, value: shape.value, outputs: outputs | (old?.outputs ?? 0) };
    const penalty = old ? bitCount(outputs) : cubeCost(cube, cover.specification.inputCount);
    const score = (gainOf(cover, cube.free, cube.value, outputs) / penalty) * (1 + random.float());
    if (score > best.score) best = { cube, old, score };
  }
  if (best.old) return replace(cover, best.old, best.cube);
  cover.add(best.cube);
  return best.cube;
}

/** Supplies every one that these vectors miss, and returns the cubes that it made. It stops at `MAX_CUBES`. */
export function coverMissing(cover: Cover, vectors: Iterable<number>, random: Random): Cube[] | undefined {
  const made: Cube[] = [];
  for (const vector of vectors) {
    const missing = () => cover.required[vector] & ~cover.values[vector];
    while (missing() !== 0) {
      if (cover.cubes.length >= MAX_CUBES) return undefined;
      made.push(supply(cover, vector, missing(), random));
    }
  }
  return made;
}

/** Makes these cubes prime, and returns those that grew. */
export function makePrime(cover: Cover, cubes: readonly Cube[], random: Random): Cube[] {
  const grown: Cube[] = [];
  for (const cube of cubes) {
    const prime = expanded(cover, cube, random);
    if (prime !== cube) grown.push(replace(cover, cube, prime));
  }
  return grown;
}

/** Takes from these cubes, in order, the outputs that others supply. A cube left with none goes. */
export function makeIrredundant(cover: Cover, cubes: readonly Cube[], random: Random): void {
  for (const cube of cubes) {
    const outputs = essentialOutputs(cover, cube);
    if (outputs === 0) cover.remove(cube);
    else if (outputs !== cube.outputs) {
      replace(cover, cube, expanded(cover, { free: cube.free, value: cube.value, outputs }, random));
    }
  }
}
