import type { Cell, CellLibrary, Target } from "../circuit/cell-library.ts";
import { libraryOf } from "../circuit/cell-library.ts";
import { cellOf, smallestCell } from "../circuit/cells.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import { type Network, signalCount } from "../circuit/network.ts";
import { decides, TABLES } from "../circuit/truth-table.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { Simulator } from "../simulation/simulator.ts";
import { countOnes, vectorSource } from "../simulation/vectors.ts";
import { timingOf } from "./timing.ts";

/** Power in real units is for a new input vector at this rate. */
export const POWER_CLOCK_MHZ = 100;

const ACTIVITY_SEED = 1;
const VECTORS_PER_RUN = 2048;
/** A large network needs fewer runs, since its gates' sampling errors cancel. */
const runsFor = (network: Network) => (network.gates.length > 10_000 ? 2 : 8);

/** In the target's unit of power. */
export interface Power {
  /** Charging the pins that a signal drives. */
  readonly switching: number;
  /** Within cells as they toggle. */
  readonly internal: number;
  readonly leakage: number;
}

/** For each signal, the share of simulated vectors in which it is 1. The same arguments give the same figures. */
export function signalProbabilities(network: Network, inputs: InputDistribution): Float64Array {
  const simulator = new Simulator(network, { vectors: VECTORS_PER_RUN, keepAllSignals: true });
  const source = vectorSource(inputs, ACTIVITY_SEED);
  const ones = new Float64Array(signalCount(network));
  const runs = runsFor(network);
  for (let run = 0; run < runs; run++) {
    source.fill(simulator.inputs);
    simulator.run();
    for (let signal = 0; signal < ones.length; signal++) ones[signal] += countOnes(simulator.row(signal));
  }
  return ones.map((count) => count / (runs * VECTORS_PER_RUN));
}

/** Of a signal that is 1 with this probability, in independent vectors. */
export const toggleRate = (one: number) => 2 * one * (1 - one);

/** Successive vectors are taken as independent, and glitches are not counted. */
export function powerOf(network: Network, target: Target, probabilities: Float64Array): Power {
  const toggles = probabilities.map(toggleRate);
  if (target.kind === "cells" && target.library.format === "liberty") {
    return libertyPower(network, target.library, probabilities, toggles);
  }
  const library = libraryOf(target);
  const outputLoad = (library && smallestCell(library, 1, TABLES.not)?.inputs[0].capacitance) ?? 1;
  let switching = network.outputs.reduce((sum, output) => sum + outputLoad * toggles[output], 0);
  for (const gate of network.gates) {
    const pins = library && cellOf(gate, library).inputs;
    gate.fanins.forEach((fanin, pin) => {
      switching += toggles[fanin] * (pins ? pins[pin].capacitance : 1);
    });
  }
  return { switching, internal: 0, leakage: 0 };
}

/** As in sign-off tools, the nets of the inputs are charged to whatever drives them. */
function libertyPower(network: Network, library: CellLibrary, ones: Float64Array, toggles: Float64Array): Power {
  const { loads, slews } = timingOf(network, library);
  const meanOf = (byEdge: Float64Array, signal: number) => (byEdge[2 * signal] + byEdge[2 * signal + 1]) / 2;
  let switchedLoad = 0;
  let energy = 0;
  let leakage = 0;
  network.gates.forEach((gate, index) => {
    const output = network.inputCount + index;
    const cell = cellOf(gate, library);
    const load = meanOf(loads, output);
    const faninOnes = gate.fanins.map((fanin) => ones[fanin]);
    // The output's toggles are shared among the pins by how often each could have caused one.
    const causes = sensitivityOf(cell).map((where, pin) => toggles[gate.fanins[pin]] * expectationOf(where, faninOnes));
    const allCauses = causes.reduce((sum, cause) => sum + cause, 0) || 1;
    cell.inputs.forEach(({ inputEnergy, outputEnergy }, pin) => {
      const slew = meanOf(slews, gate.fanins[pin]);
      if (inputEnergy) energy += toggles[gate.fanins[pin]] * lookUp(inputEnergy, slew, load);
      if (outputEnergy) energy += ((toggles[output] * causes[pin]) / allCauses) * lookUp(outputEnergy, slew, load);
    });
    switchedLoad += toggles[output] * load;
    leakage += cell.stateLeakage ? expectationOf(cell.stateLeakage, faninOnes) : cell.leakage;
  });
  const volts = library.nominal?.volts ?? 1;
  return { switching: 0.5 * switchedLoad * volts ** 2 * POWER_CLOCK_MHZ, internal: energy * POWER_CLOCK_MHZ, leakage };
}

/** The mean of a value given for each minterm, when the variables are independent. */
export function expectationOf(
  byMinterm: readonly number[],
  ones: readonly number[],
  count = ones.length,
  start = 0,
): number {
  if (count === 0) return byMinterm[start];
  const low = expectationOf(byMinterm, ones, count - 1, start);
  return low + ones[count - 1] * (expectationOf(byMinterm, ones, count - 1, start + (1 << (count - 1))) - low);
}

const sensitivities = new WeakMap<Cell, readonly (readonly number[])[]>();

/** For each pin and minterm, 1 where the pin decides the output. */
function sensitivityOf(cell: Cell): readonly (readonly number[])[] {
  let known = sensitivities.get(cell);
  if (!known) {
    const minterms = Array.from({ length: 1 << cell.inputs.length }, (_, minterm) => minterm);
    known = cell.inputs.map((_, pin) => minterms.map((minterm) => Number(decides(cell.table, pin, minterm))));
    sensitivities.set(cell, known);
  }
  return known;
}
