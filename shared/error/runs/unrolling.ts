// A run as combinational logic: the ports in each cycle as functions of the inputs of all cycles up to it.
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Word } from "../../circuit/circuit.ts";
import { type Network, type Signal, supportOf, withOutputs } from "../../circuit/network.ts";
import { usedRegisters, withInputsTied } from "../../circuit/registers.ts";
import { StateMachine } from "../../circuit/state-machine.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { withWords } from "../../simulation/distribution.ts";
import { ofFirstInputs, RESET_CYCLES, type Runs } from "../../simulation/runs.ts";
import type { Reference, RunReference } from "../metrics.ts";

/** Of all cycles together. Beyond this, no proof would finish. */
const MAX_UNROLLED_GATES = 200_000;

/** The network with constants at the ports that need no simulation. */
export function withoutExactPorts(network: Network, { exactPorts = [] }: Runs): Network {
  if (exactPorts.length === 0) return network;
  const outputs = [...network.outputs];
  for (const port of exactPorts) outputs[port] = network.inputCount + network.gates.length;
  return { ...network, gates: [...network.gates, { fanins: [], table: TABLES.zero }], outputs };
}

const inactiveResets = ({ resets }: Runs) => new Map(resets.map(({ input, level }) => [input, !level]));

const depths = new WeakMap<Network, { readonly runs: Runs; readonly depth: number }>();

/** The most registers on a path to a port, once reset is over. Infinite where there is feedback. */
function depthOf(network: Network, runs: Runs): number {
  const known = depths.get(network);
  if (known?.runs === runs) return known.depth;
  const { length } = runs.registers;
  const running = withInputsTied(withoutExactPorts(network, runs), inactiveResets(runs));
  const [firstState, firstNext] = [running.inputCount - length, running.outputs.length - length];
  // The registers from which a path of more than `depth` registers leads to a port. If they stop getting fewer, it is a loop.
  let [far, depth] = [usedRegisters(running, length), 0];
  while (far.length > 0 && Number.isFinite(depth)) {
    const read = supportOf(
      running,
      far.map((register) => running.outputs[firstNext + register]),
    );
    const farther = far.filter((register) => read.has(firstState + register));
    depth = farther.length < far.length ? depth + 1 : Number.POSITIVE_INFINITY;
    far = farther;
  }
  depths.set(network, { runs, depth });
  return depth;
}

/** The last cycle of a run that must be examined. In a pipeline, all later ones are distributed as that one is. */
export function lastCycleOf({ exact, inputs, runs }: RunReference, network: Network): number {
  if (inputs.kind === "recorded" || depthOf(exact, runs) >= runs.cycles) return runs.cycles;
  return Math.min(runs.cycles, Math.max(1, depthOf(exact, runs), depthOf(network, runs)));
}

export const isPipeline = (reference: RunReference, network: Network) =>
  reference.inputs.kind !== "recorded" &&
  Number.isFinite(depthOf(reference.exact, reference.runs)) &&
  Number.isFinite(depthOf(network, reference.runs));

export const canUnroll = (reference: RunReference, network: Network) =>
  lastCycleOf(reference, network) * reference.exact.gates.length <= MAX_UNROLLED_GATES;

/**
 * The mean of a run from the values of its cycles 0 to `last`. A test bench may read the ports just before each clock
 * edge or just after it, which gives two means: of the cycles from 0, and of those from 1.
 */
export function runMeans(first: number, middle: number, final: number, last: number, cycles: number): [number, number] {
  return [(first + middle + (cycles - last) * final) / cycles, (middle + (cycles - last + 1) * final) / cycles];
}

function statesAfterReset(network: Network, { registers, resets }: Runs): Uint8Array {
  const machine = new StateMachine({ name: "", ports: [], registers, network });
  for (const { input, level } of resets) machine.values[input] = Number(level);
  for (let cycle = 0; cycle < RESET_CYCLES && resets.length > 0; cycle++) {
    machine.applyResets();
    machine.clock();
  }
  return machine.values.slice(machine.firstState, network.inputCount);
}

/** Its inputs are the ports of each cycle in turn, and so are its outputs. */
function unroll(whole: Network, runs: Runs, last: number): Network {
  const network = withoutExactPorts(whole, runs);
  const ports = network.inputCount - runs.registers.length;
  const builder = new NetworkBuilder((last + 1) * ports);
  const inactive = inactiveResets(runs);
  let states = Array.from(statesAfterReset(network, runs), (value) => builder.constant(value === 1));
  const shown: Signal[] = [];
  for (let cycle = 0; cycle <= last; cycle++) {
    const inputs = Array.from({ length: ports }, (_, port) =>
      inactive.has(port) ? builder.constant(inactive.get(port) === true) : cycle * ports + port,
    );
    const outputs = builder.instantiate(network, [...inputs, ...states]);
    states = outputs.splice(outputs.length - states.length);
    for (const output of outputs) shown.push(output);
  }
  return builder.build(shown);
}

/** A comparison of combinational logic. */
export interface UnrolledCycle {
  readonly reference: Reference;
  readonly network: Network;
}

/** For each cycle from 0 to the last that must be examined, its ports as logic of just the inputs that they read. */
export function unrolledCycles(reference: RunReference, network: Network): UnrolledCycle[] {
  const { exact, runs, words, operands = [] } = reference;
  const last = lastCycleOf(reference, network);
  const [ports, outputCount] = [exact.inputCount, exact.outputs.length].map((count) => count - runs.registers.length);
  const inputs = ofFirstInputs(reference.inputs, ports);
  const inAllCycles = <Each extends Word>(some: readonly Each[]) =>
    Array.from({ length: last + 1 }, (_, cycle) =>
      some
        .filter(({ bits }) => bits[0] < ports)
        .map((word) => ({ ...word, bits: word.bits.map((bit) => cycle * ports + bit) })),
    ).flat();
  const [shapedWords, operandWords] = ["words" in inputs ? inputs.words : [], operands].map(inAllCycles);
  const unrolled = [exact, network].map((logic) => unroll(logic, runs, last));
  return Array.from({ length: last + 1 }, (_, cycle) => {
    const outputs = Array.from({ length: outputCount }, (_, output) => cycle * outputCount + output);
    const cones = unrolled.map((logic) => withOutputs(logic, outputs));
    const read = new Set(cones.flatMap((cone) => [...supportOf(cone, cone.outputs)]));
    // A shape is that of a whole word.
    const isRead = ({ bits }: Word) => bits.some((bit) => read.has(bit));
    const shaped = shapedWords.filter(isRead);
    const kept = [...new Set([...read, ...shaped.flatMap(({ bits }) => bits)])].sort((left, right) => left - right);
    const places = new Map((kept.length > 0 ? kept : [0]).map((input, place) => [input, place]));
    const placed = <Each extends Word>(word: Each) => ({
      ...word,
      bits: word.bits.flatMap((bit) => places.get(bit) ?? []),
    });
    const [wanted, given] = cones.map((cone) => withInputs(cone, places));
    return {
      network: given,
      reference: {
        exact: wanted,
        words,
        inputs: "words" in inputs ? withWords(inputs, (all) => inAllCycles(all).filter(isRead).map(placed)) : inputs,
        operands: operandWords.map(placed).filter(({ bits }) => bits.length > 0),
      },
    };
  });
}

function withInputs({ inputCount, gates, outputs }: Network, places: ReadonlyMap<Signal, Signal>): Network {
  const moved = (signal: Signal) => places.get(signal) ?? signal - inputCount + places.size;
  return {
    inputCount: places.size,
    gates: gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
    outputs: outputs.map(moved),
  };
}
