import type { Random } from "../../base/random.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import { Simulator, simulationSteps, VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { vectorSource } from "../../simulation/vectors.ts";

/** Where the search's vectors come from. */
export interface Stimulus {
  /** A power of two, at least 512. */
  readonly vectors: number;
  /** Whether the vectors are the whole distribution, so that errors on them are the truth. */
  readonly isComplete: boolean;
  /** Writes new vectors, and what the outputs should be. Returns the simulation steps that a vector took. */
  draw(inputs: readonly Uint32Array[], exactOutputs: readonly Uint32Array[]): number;
}

const PAGE_VECTORS = 4096;
/** Drawing an input's bits takes about as long as this many simulation steps. */
const STEPS_PER_INPUT = 12;

/** Copies one page of each row into its place in the longer rows. */
export function placePage(page: readonly Uint32Array[], rows: readonly Uint32Array[], firstVector: number): void {
  for (let row = 0; row < rows.length; row++) rows[row].set(page[row], firstVector / 32);
}

function stimulusOf(exact: Network, vectors: number, isComplete: boolean, fill: PageFiller): Stimulus {
  const simulator = new Simulator(exact, { vectors: Math.min(vectors, PAGE_VECTORS) });
  const steps = simulationSteps(exact) + STEPS_PER_INPUT * exact.inputCount;
  return {
    vectors,
    isComplete,
    draw(inputs, exactOutputs) {
      for (let first = 0; first < vectors; first += simulator.vectors) {
        fill(simulator.inputs, first);
        simulator.run();
        placePage(simulator.inputs, inputs, first);
        placePage(simulator.outputs, exactOutputs, first);
      }
      return steps;
    },
  };
}

type PageFiller = (page: readonly Uint32Array[], firstVector: number) => void;

/** Every input, in a random order, because a visit screens on only a stretch of them. */
export function completeStimulus(exact: Network, random: Random): Stimulus {
  const vectors = Math.max(VECTOR_GRANULE, 2 ** exact.inputCount);
  const order = random.shuffle(Int32Array.from({ length: vectors }, (_, vector) => vector));
  return stimulusOf(exact, vectors, true, (page, first) => {
    page.forEach((row, input) => {
      for (let at = 0; at < row.length; at++) {
        let bits = 0;
        for (let bit = 0; bit < 32; bit++) bits |= ((order[first + 32 * at + bit] >> input) & 1) << bit;
        row[at] = bits;
      }
    });
  });
}

/** An input vector, as the inputs that are 1. */
export type HardVector = readonly Signal[];

/** Vectors drawn from the distribution. `hardVectors`, which may grow between draws, replace some at random. */
export function sampledStimulus(
  exact: Network,
  inputs: InputDistribution,
  { vectors, random, hardVectors = [] }: { vectors: number; random: Random; hardVectors?: readonly HardVector[] },
): Stimulus {
  const source = vectorSource(inputs, random.seed());
  return stimulusOf(exact, vectors, false, (page, first) => {
    source.fill(page);
    const pageVectors = 32 * page[0].length;
    const pages = vectors / pageVectors;
    for (
      let index = first / pageVectors, at = 0;
      index < hardVectors.length && at < pageVectors;
      index += pages, at++
    ) {
      for (const row of page) row[at >> 5] &= ~(1 << at);
      for (const input of hardVectors[index]) page[input][at >> 5] |= 1 << at;
    }
  });
}
