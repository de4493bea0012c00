import type { TruthTable } from "./truth-table.ts";

/** A wire of a network: inputs are numbered first, then gates. */
export type Signal = number;

export interface Gate {
  /** At most six, all numbered below the gate itself. A constant has none. */
  readonly fanins: readonly Signal[];
  readonly table: TruthTable;
  /** The library cell that this gate is, or is an output of. Fanins are in the order of its input pins. */
  readonly cell?: string;
}

/** Combinational logic without names, in topological order. The same shape holds plain logic, LUTs and cells. */
export interface Network {
  readonly inputCount: number;
  readonly gates: readonly Gate[];
  /** May name an input, or one signal twice: writers add the buffers that a format needs. */
  readonly outputs: readonly Signal[];
}

export function signalCount(network: Network): number {
  return network.inputCount + network.gates.length;
}

/** The gate that drives a signal, or nothing for an input. */
export function driverOf(network: Network, signal: Signal): Gate | undefined {
  return signal < network.inputCount ? undefined : network.gates[signal - network.inputCount];
}

/** For each signal, the gates that read it, once for each pin. */
export function fanoutsOf(network: Network): Signal[][] {
  const fanouts = Array.from({ length: signalCount(network) }, (): Signal[] => []);
  network.gates.forEach((gate, index) => {
    for (const fanin of gate.fanins) fanouts[fanin].push(network.inputCount + index);
  });
  return fanouts;
}

/** Drops the gates that no output depends on. */
export function sweep(network: Network): Network {
  const { inputCount } = network;
  const used = new Uint8Array(signalCount(network));
  for (const output of network.outputs) used[output] = 1;
  for (let signal = used.length - 1; signal >= inputCount; signal--) {
    if (used[signal]) for (const fanin of network.gates[signal - inputCount].fanins) used[fanin] = 1;
  }
  const renamed = Int32Array.from(used, (_, signal) => signal);
  const gates: Gate[] = [];
  network.gates.forEach((gate, index) => {
    if (!used[inputCount + index]) return;
    renamed[inputCount + index] = inputCount + gates.length;
    gates.push({ ...gate, fanins: gate.fanins.map((fanin) => renamed[fanin]) });
  });
  return { inputCount, gates, outputs: network.outputs.map((output) => renamed[output]) };
}

/** Of gates that are in any order, those that the outputs depend on. Nothing if they form a loop. */
export function inTopologicalOrder(unordered: Network): Network | undefined {
  const { inputCount, outputs } = unordered;
  const [NEW, OPEN] = [-1, -2];
  const placed = new Int32Array(signalCount(unordered)).map((_, signal) => (signal < inputCount ? signal : NEW));
  const gates: Gate[] = [];
  for (const stack = outputs.toReversed(); stack.length > 0; ) {
    const signal = stack[stack.length - 1];
    if (placed[signal] >= 0) {
      stack.pop();
      continue;
    }
    const gate = unordered.gates[signal - inputCount];
    if (placed[signal] === OPEN) {
      placed[signal] = inputCount + gates.push({ ...gate, fanins: gate.fanins.map((fanin) => placed[fanin]) }) - 1;
      continue;
    }
    placed[signal] = OPEN;
    if (gate.fanins.some((fanin) => placed[fanin] === OPEN)) return undefined;
    stack.push(...gate.fanins);
  }
  return { inputCount, gates, outputs: outputs.map((output) => placed[output]) };
}

/** The logic of these outputs alone. */
export function withOutputs(network: Network, outputs: readonly number[]): Network {
  return sweep({ ...network, outputs: outputs.map((output) => network.outputs[output]) });
}

/** The inputs that these signals are or read. */
export function supportOf(network: Network, signals: Iterable<Signal>): Set<Signal> {
  const cone = new Set(signals);
  for (const signal of cone) for (const fanin of driverOf(network, signal)?.fanins ?? []) cone.add(fanin);
  return new Set([...cone].filter((signal) => signal < network.inputCount));
}

/** One network on shared inputs, with the outputs of `first` and then those of `second`. */
export function sideBySide(first: Network, second: Network): Network {
  const moved = (signal: Signal) => (signal < second.inputCount ? signal : signal + first.gates.length);
  return {
    inputCount: first.inputCount,
    gates: first.gates.concat(second.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) }))),
    outputs: first.outputs.concat(second.outputs.map(moved)),
  };
}
