import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { PAGE_VECTORS, Simulator, simulationSteps, VECTOR_GRANULE } from "../../../simulation/simulator.ts";
import type { Likelihoods, VectorSource } from "../../../simulation/vectors.ts";

/** Where the search's vectors come from. */
export interface Stimulus {
  /** A power of two, at least 512. */
  readonly vectors: number;
  /** Whether the vectors are the whole distribution, so that errors on them are the truth. */
  readonly isExhaustive: boolean;
  /** Of the last draw. They differ from 1 where it favoured some vectors. */
  readonly likelihoods: Float64Array;
  /** Writes new vectors, and what the outputs should be. Returns the simulation steps that a vector took. */
  draw(inputs: readonly Uint32Array[], exactOutputs: readonly Uint32Array[]): number;
}

/** Drawing an input's bits takes about as long as this many simulation steps. */
const STEPS_PER_INPUT = 12;

/** The outputs of `probe` are the inputs of what is searched, and then what its outputs should be. */
function stimulusOf(probe: Network, vectors: number, isExhaustive: boolean, fill: PageFiller): Stimulus {
  const simulator = new Simulator(probe, { vectors: Math.min(vectors, PAGE_VECTORS) });
  const steps = simulationSteps(probe) + STEPS_PER_INPUT * probe.inputCount;
  const likelihoods = new Float64Array(vectors).fill(1);
  return {
    vectors,
    isExhaustive,
    likelihoods,
    draw(inputs, exactOutputs) {
      const rows = [...inputs, ...exactOutputs];
      for (let first = 0; first < vectors; first += simulator.vectors) {
        const weigh = fill(simulator.inputs, first);
        simulator.run();
        if (weigh) likelihoods.set(weigh(simulator.outputs.slice(inputs.length)), first);
        for (let row = 0; row < rows.length; row++) rows[row].set(simulator.outputs[row], first / 32);
      }
      return steps;
    },
  };
}

function showingInputs(exact: Network): Network {
  return { ...exact, outputs: [...Array(exact.inputCount).keys(), ...exact.outputs] };
}

type PageFiller = (page: readonly Uint32Array[], firstVector: number) => Likelihoods | undefined;

/** Every input, in a random order, because a visit screens on only a range of them. */
export function exhaustiveStimulus(exact: Network, random: Random): Stimulus {
  const vectors = Math.max(VECTOR_GRANULE, 2 ** exact.inputCount);
  const order = random.shuffle(Int32Array.from({ length: vectors }, (_, vector) => vector));
  return stimulusOf(showingInputs(exact), vectors, true, (page, first) => {
    page.forEach((row, input) => {
      for (let at = 0; at < row.length; at++) {
        let bits = 0;
        for (let bit = 0; bit < 32; bit++) bits |= ((order[first + 32 * at + bit] >> input) & 1) << bit;
        row[at] = bits;
      }
    });
    return undefined;
  });
}

/** An input vector on which an earlier netlist broke a worst-case limit. */
export type Counterexample = Uint8Array;

/** Half the vectors are `counterexamples`, which may grow between draws, and their near neighbours. */
export function sampledStimulus(
  exact: Network,
  source: VectorSource,
  {
    vectors,
    random,
    counterexamples = [],
  }: { vectors: number; random: Random; counterexamples?: readonly Counterexample[] },
): Stimulus {
  return stimulusOf(showingInputs(exact), vectors, false, (page, first) => {
    const likelihoods = source.fill(page);
    for (let at = 0; counterexamples.length > 0 && at < page[0].length; at += 2) {
      const age = (first / 32 + at) / 2;
      insertNeighbours(page, at, counterexamples.at(-1 - age) ?? random.pick(counterexamples), random);
    }
    return likelihoods;
  });
}

/** Fills one element of the rows with a vector itself, and 31 that differ from it in ever more inputs. */
function insertNeighbours(page: readonly Uint32Array[], at: number, vector: Counterexample, random: Random): void {
  page.forEach((row, input) => {
    const quarter = row[at] & random.uint32();
    const sixteenth = quarter & random.uint32() & random.uint32();
    const sixtyFourth = sixteenth & random.uint32() & random.uint32();
    row[at] = -vector[input] ^ ((quarter & 0xf000_0000) | (sixteenth & 0x0fff_0000) | (sixtyFourth & 0xfffe));
  });
}
