// Finds uniform inputs with ever smaller exact results, and their probability, by subset simulation (Au and Beck): keep
// the deepest vectors of a population, copy them, and take Markov steps that preserve their depth.

import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import type { Simulator } from "../../simulation/simulator.ts";
import { bitAt, packInto, vectorAt, vectorSource } from "../../simulation/vectors.ts";
import type { InputVector } from "../counting/totals.ts";
import type { SmallResultClassifier } from "./small-result-classifier.ts";

export interface WeightedVector {
  readonly values: InputVector;
  /** The probability that it stands for. */
  readonly weight: number;
}

/** The first level's probability is only as good as its count of vectors, so a small circuit gets more pages. */
const SEED_PAGES = { least: 64, most: 512, steps: 2 ** 21 };
/** The share of the population that the next level keeps, where the depths allow. */
const SURVIVAL = 1 / 8;
const MAX_LEVELS = 48;
/** Of each level. The first ones hold most of an ordinary error; the deep ones show results that wrap around. */
const KEPT = { firstLevels: 4, first: 512, later: 128 };
const MOVES_PER_LEVEL = 4;
/** A move flips an input with a chance of 1/2 to the power of up to this, or else never. */
const MAX_HALVINGS = 7;

/** `steps` is the size of the circuit in the simulator. */
export function subsetSimulation(
  simulator: Simulator,
  steps: number,
  classifier: SmallResultClassifier,
  random: Random,
): WeightedVector[] {
  const pages = clamp(Math.floor(SEED_PAGES.steps / steps), SEED_PAGES.least, SEED_PAGES.most);
  const population = new Population(simulator, classifier, random);
  const kept: WeightedVector[] = [];
  let { survivors, probability } = population.seed(pages);
  for (let level = 0, depth = 1; survivors.length > 0; level++) {
    population.renew(survivors, depth);
    const { depths } = population;
    const quantile = depths.toSorted()[Math.floor((1 - SURVIVAL) * depths.length)];
    depth = level + 1 < MAX_LEVELS ? Math.max(depth + 1, quantile) : Number.POSITIVE_INFINITY;
    const members = random.shuffle([...depths.keys()]);
    const remaining = members.filter((member) => depths[member] < depth);
    const chosen = remaining.slice(0, level < KEPT.firstLevels ? KEPT.first : KEPT.later);
    const weight = (probability * remaining.length) / members.length / chosen.length;
    for (const member of chosen) kept.push({ values: population.vectorAt(member), weight });
    survivors = members.filter((member) => depths[member] >= depth).map((member) => population.vectorAt(member));
    probability *= survivors.length / members.length;
  }
  return kept;
}

/** One page of vectors, in the simulator's own rows. */
class Population {
  depths: Uint32Array = new Uint32Array(0);
  private readonly simulator: Simulator;
  private readonly classifier: SmallResultClassifier;
  private readonly random: Random;

  constructor(simulator: Simulator, classifier: SmallResultClassifier, random: Random) {
    this.simulator = simulator;
    this.classifier = classifier;
    this.random = random;
  }

  seed(pages: number): { survivors: InputVector[]; probability: number } {
    const source = vectorSource({ kind: "uniform" }, this.random.seed());
    const survivors: InputVector[] = [];
    for (let page = 0; page < pages; page++) {
      source.fill(this.simulator.inputs);
      this.measure().forEach((depth, member) => {
        if (depth > 0) survivors.push(this.vectorAt(member));
      });
    }
    return { survivors, probability: survivors.length / (pages * this.simulator.vectors) };
  }

  vectorAt(member: number): InputVector {
    return vectorAt(this.simulator.inputs, member);
  }

  /** Fills the page with copies of the survivors, and moves them apart without leaving their depth. */
  renew(survivors: readonly InputVector[], depth: number): void {
    const { inputs, vectors } = this.simulator;
    const copies = Array.from({ length: vectors }, (_, member) => survivors[member % survivors.length]);
    packInto(inputs, this.random.shuffle(copies));
    this.depths = this.measure();
    const acceptanceRates = this.probe(depth);
    for (let move = 0; move < MOVES_PER_LEVEL; move++) {
      const flips = acceptanceRates.map((acceptanceRate, input) =>
        inputs[input].map((_, at) => this.flipsOf(acceptanceRate, at + move)),
      );
      this.attempt(flips, depth);
    }
  }

  /** Flips one input of each vector. Returns, for each input, the share of its flips that kept the depth. */
  private probe(depth: number): number[] {
    const { inputs, vectors } = this.simulator;
    const first = this.random.below(inputs.length);
    const inputOf = (member: number) => (first + member) % inputs.length;
    const flips = inputs.map((row) => new Uint32Array(row.length));
    for (let member = 0; member < vectors; member++) flips[inputOf(member)][member >> 5] |= 1 << member;
    const taken = this.attempt(flips, depth);
    const acceptanceRates = inputs.map(() => 0);
    const tries = Math.ceil(vectors / inputs.length);
    for (let member = 0; member < vectors; member++) acceptanceRates[inputOf(member)] += bitAt(taken, member) / tries;
    return acceptanceRates;
  }

  /**
   * An input is flipped more often the likelier that is accepted. Every other move flips fewer, in case many are weakly
   * constrained.
   */
  private flipsOf(acceptanceRate: number, turn: number): number {
    const halvings = Math.round(1 - 1.5 * Math.log2(acceptanceRate)) + 2 * (turn % 2);
    if (halvings > MAX_HALVINGS) return 0;
    let flips = -1;
    for (let left = halvings; left > 0; left--) flips &= this.random.uint32();
    return flips;
  }

  /** Returns the vectors that kept the depth. The others are flipped back. */
  private attempt(flips: readonly Uint32Array[], depth: number): Uint32Array {
    const { inputs } = this.simulator;
    const taken = new Uint32Array(inputs[0].length);
    const flipWhereNotTaken = () => {
      inputs.forEach((row, input) => {
        for (let at = 0; at < row.length; at++) row[at] ^= flips[input][at] & ~taken[at];
      });
    };
    flipWhereNotTaken();
    this.measure().forEach((reached, member) => {
      if (reached < depth) return;
      this.depths[member] = reached;
      taken[member >> 5] |= 1 << member;
    });
    flipWhereNotTaken();
    return taken;
  }

  private measure(): Uint32Array {
    const { simulator, classifier } = this;
    simulator.run();
    return classifier.depthsOf(simulator.outputs, classifier.coveredIn(simulator.inputs));
  }
}
