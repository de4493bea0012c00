import type { Cell, CellLibrary, Target } from "../circuit/cell-library.ts";
import { libraryOf } from "../circuit/cell-library.ts";
import { cellOf, instanceLeaders, smallestCell, withUnusedOutputs } from "../circuit/cells.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import { type Network, signalCount } from "../circuit/network.ts";
import { decides, MAX_FANINS, TABLES, type TruthTable } from "../circuit/truth-table.ts";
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
  if (target.kind === "cells" && target.library.format === "liberty") {
    return libertyPower(network, target.library, probabilities);
  }
  const toggles = probabilities.map(toggleRate);
  return { switching: switchedPinLoad(network, libraryOf(target), toggles), internal: 0, leakage: 0 };
}

/** From each signal's toggles per vector and, for Liberty cells, its `loads` and the `energy` spent inside cells. */
export function dynamicPowerOf(
  network: Network,
  target: Target,
  toggles: Float64Array,
  { loads, energy }: { readonly loads: Float64Array; readonly energy: number },
): Omit<Power, "leakage"> {
  const library = libraryOf(target);
  if (library?.format !== "liberty") return { switching: switchedPinLoad(network, library, toggles), internal: 0 };
  let switchedLoad = 0;
  // As in sign-off tools, the nets of the inputs are charged to whatever drives them.
  for (let signal = network.inputCount; signal < toggles.length; signal++) {
    switchedLoad += toggles[signal] * meanOf(loads, signal);
  }
  return { switching: switchingPower(switchedLoad, library), internal: energy * POWER_CLOCK_MHZ };
}

/** In µW, of charging so many pF per vector. */
export function switchingPower(switchedLoad: number, { nominal }: CellLibrary): number {
  return 0.5 * switchedLoad * (nominal?.volts ?? 1) ** 2 * POWER_CLOCK_MHZ;
}

const meanOf = (byEdge: Float64Array, signal: number) => (byEdge[2 * signal] + byEdge[2 * signal + 1]) / 2;

function switchedPinLoad(network: Network, library: CellLibrary | undefined, toggles: Float64Array): number {
  const outputLoad = (library && smallestCell(library, 1, TABLES.not)?.inputs[0].capacitance) ?? 1;
  const leaders = instanceLeaders(network);
  let switching = network.outputs.reduce((sum, output) => sum + outputLoad * toggles[output], 0);
  network.gates.forEach((gate, index) => {
    if (leaders[index] !== index) return;
    const pins = library && cellOf(gate, library).inputs;
    gate.fanins.forEach((fanin, pin) => {
      switching += toggles[fanin] * (pins ? pins[pin].capacitance : 1);
    });
  });
  return switching;
}

function libertyPower(given: Network, library: CellLibrary, probabilities: Float64Array): Power {
  const network = withUnusedOutputs(given, library);
  const { loads, slews } = timingOf(network, library);
  const leaders = instanceLeaders(network);
  const ones = new Float64Array(signalCount(network));
  ones.set(probabilities);
  const toggles = ones.map(toggleRate);
  let energy = 0;
  let leakage = 0;
  network.gates.forEach((gate, index) => {
    const output = network.inputCount + index;
    const cell = cellOf(gate, library);
    const load = meanOf(loads, output);
    const isLeader = leaders[index] === index;
    const faninOnes = gate.fanins.map((fanin) => ones[fanin]);
    if (index >= given.gates.length) toggles[output] = toggleRate(probabilityOf(cell.table, faninOnes));
    // The output's toggles are shared among the pins by how often each could have caused one.
    const causes = sensitivityOf(cell).map((where, pin) => toggles[gate.fanins[pin]] * expectationOf(where, faninOnes));
    const allCauses = causes.reduce((sum, cause) => sum + cause, 0) || 1;
    cell.inputs.forEach(({ inputEnergy, outputEnergy }, pin) => {
      const slew = meanOf(slews, gate.fanins[pin]);
      if (inputEnergy && isLeader) energy += toggles[gate.fanins[pin]] * lookUp(inputEnergy, slew, load);
      if (outputEnergy) energy += ((toggles[output] * causes[pin]) / allCauses) * lookUp(outputEnergy, slew, load);
    });
    if (isLeader) leakage += cell.stateLeakage ? expectationOf(cell.stateLeakage, faninOnes) : cell.leakage;
  });
  return { ...dynamicPowerOf(network, { kind: "cells", library }, toggles, { loads, energy }), leakage };
}

/** That a function is 1, when its variables are independent. */
export function probabilityOf(table: TruthTable, ones: readonly number[]): number {
  if (ones.length < MAX_FANINS) return shareOfOnes(Number(table), ones, ones.length);
  const [low, high] = [table & 0xffffffffn, table >> 32n].map((half) =>
    shareOfOnes(Number(half), ones, MAX_FANINS - 1),
  );
  return low + ones[MAX_FANINS - 1] * (high - low);
}

function shareOfOnes(bits: number, ones: readonly number[], count: number): number {
  if (count === 0) return bits & 1;
  const low = shareOfOnes(bits, ones, count - 1);
  return low + ones[count - 1] * (shareOfOnes(bits >>> (1 << (count - 1)), ones, count - 1) - low);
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
