// Packs LUTs and flip-flops into clusters, and one-bit RAM slices into RAM blocks.
import { InputError } from "../base/input-error.ts";
import { driverOf, type Network, type Signal, signalCount } from "../circuit/network.ts";
import type { BlockCircuit, HardBlock } from "./block-circuit.ts";
import { type Packable, packClusters } from "./clusters.ts";
import type { FpgaDevice } from "./device.ts";
import { SITE_KINDS } from "./fabric.ts";

/** For a constant or an unused input, which takes no room. */
export const NOWHERE = -1;

export interface Packing {
  /** The kind of site that each block needs. */
  readonly kinds: readonly number[];
  /** The block that drives each signal. */
  readonly blockOfSignal: Int32Array;
  /** The block that takes each output of the network. */
  readonly blockOfOutput: Int32Array;
  /** The outputs of the network that go straight from a LUT to the flip-flop beside it. */
  readonly directOutputs: ReadonlySet<number>;
  /** For each signal, the distinct blocks that it joins, the driver first. */
  readonly nets: readonly (readonly number[])[];
}

export const isConstant = (network: Network, signal: Signal) => driverOf(network, signal)?.fanins.length === 0;

export function pack(circuit: BlockCircuit, device: FpgaDevice): Packing {
  const { network, registers, blocks = [] } = circuit;
  const kinds: number[] = [];
  const blockOfSignal = new Int32Array(signalCount(network)).fill(NOWHERE);
  const blockOfOutput = new Int32Array(network.outputs.length).fill(NOWHERE);
  const addBlock = (kind: number, signals: Iterable<Signal>, outputs: Iterable<number>) => {
    for (const signal of signals) blockOfSignal[signal] = kinds.length;
    for (const output of outputs) blockOfOutput[output] = kinds.length;
    kinds.push(kind);
  };

  const elements = logicElements(network, registers.length);
  for (const members of packClusters(elements, { size: device.cluster.luts, inputs: device.cluster.inputs })) {
    const signals = members.flatMap((member) => elements[member].outputs);
    addBlock(
      SITE_KINDS.cluster,
      signals,
      members.flatMap((member) => elements[member].nextState ?? []),
    );
  }
  const addHardBlock = (kind: number, parts: readonly HardBlock[]) =>
    addBlock(
      kind,
      parts.flatMap((part) => part.outputs),
      parts.flatMap((part) => [...part.pins.values()]),
    );
  for (const block of blocks) if (block.kind === "multiplier") addHardBlock(SITE_KINDS.dsp, [block]);
  for (const slices of ramBlocks(network, blocks, device.ram)) addHardBlock(SITE_KINDS.ram, slices);

  const isRead = new Set([...network.outputs, ...network.gates.flatMap((gate) => gate.fanins)]);
  for (let input = 0; input < network.inputCount; input++) {
    if (blockOfSignal[input] === NOWHERE && isRead.has(input)) addBlock(SITE_KINDS.pad, [input], []);
  }
  for (const [output, block] of blockOfOutput.entries()) if (block === NOWHERE) addBlock(SITE_KINDS.pad, [], [output]);

  const nets = Array.from(blockOfSignal, (block) => new Set([block]));
  network.gates.forEach((gate, index) => {
    for (const fanin of gate.fanins) nets[fanin].add(blockOfSignal[network.inputCount + index]);
  });
  for (const [output, signal] of network.outputs.entries()) nets[signal].add(blockOfOutput[output]);
  const directOutputs = new Set(
    elements.flatMap(({ outputs, nextState }) => (outputs.length > 1 ? (nextState ?? []) : [])),
  );
  return {
    kinds,
    blockOfSignal,
    blockOfOutput,
    directOutputs,
    nets: nets.map((net) => (net.has(NOWHERE) ? [] : [...net])),
  };
}

/** A LUT, a flip-flop, or a LUT with a flip-flop that it feeds. */
interface LogicElement extends Packable {
  readonly outputs: Signal[];
  /** The output of the network that its flip-flop takes. */
  nextState?: number;
}

function logicElements(network: Network, registerCount: number): LogicElement[] {
  const varying = (signals: readonly Signal[]) => signals.filter((signal) => !isConstant(network, signal));
  const luts = new Map<Signal, LogicElement>();
  network.gates.forEach(({ fanins }, index) => {
    const signal = network.inputCount + index;
    if (fanins.length > 0) luts.set(signal, { inputs: varying(fanins), outputs: [signal] });
  });
  const elements = [...luts.values()];
  for (let register = 0; register < registerCount; register++) {
    const state = network.inputCount - registerCount + register;
    const nextState = network.outputs.length - registerCount + register;
    const lut = luts.get(network.outputs[nextState]);
    if (lut && lut.nextState === undefined) {
      lut.nextState = nextState;
      lut.outputs.push(state);
    } else elements.push({ inputs: varying([network.outputs[nextState]]), outputs: [state], nextState });
  }
  return elements;
}

/** Slices with the same addresses and write enables share a block, as far as its bits and its width go. */
function ramBlocks(network: Network, blocks: readonly HardBlock[], ram: FpgaDevice["ram"]): HardBlock[][] {
  const memories = new Map<string, { slices: HardBlock[]; depth: number }>();
  for (const slice of blocks.filter((block) => block.kind === "ram")) {
    const controls = [...slice.pins].filter(([pin]) => !pin.startsWith("data"));
    const key = controls
      .map(([pin, output]) => `${pin}=${network.outputs[output]}`)
      .sort()
      .join();
    const addressBits = controls
      .filter(([pin, output]) => pin.startsWith("addr") && !isConstant(network, network.outputs[output]))
      .map(([pin]) => /\[\d+\]/.exec(pin)?.[0]);
    if (!memories.has(key)) memories.set(key, { slices: [], depth: 2 ** new Set(addressBits).size });
    memories.get(key)?.slices.push(slice);
  }
  return [...memories.values()].flatMap(({ slices, depth }) => {
    if (depth > ram.bits)
      throw new InputError(`a RAM has ${depth} words, but the device's blocks hold ${ram.bits} bits`);
    const width = Math.min(ram.maxWidth, Math.floor(ram.bits / depth));
    return Array.from({ length: Math.ceil(slices.length / width) }, (_, at) =>
      slices.slice(at * width, (at + 1) * width),
    );
  });
}
