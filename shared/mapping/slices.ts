import { type Gate, type Network, type Signal, signalCount } from "../circuit/network.ts";

/** ABC recurses along paths, and in WebAssembly its stack ends between 4,000 and 10,000 AND levels. */
const MAX_LEVELS = 2500;
/** Keeps ABC's memory, which never shrinks within a call, under about 1 GB. */
const MAX_GATES = 100_000;

/** A band of a network's levels, as a network of its own. */
export interface LevelSlice {
  readonly network: Network;
  /** The signals of the whole that its inputs and outputs stand for. */
  readonly reads: readonly Signal[];
  readonly drives: readonly Signal[];
}

/** Cuts a network that is too deep or too large for ABC into slices, each reading only earlier ones. Else nothing. */
export function slicesOf(network: Network, maxLevels = MAX_LEVELS, maxGates = MAX_GATES): LevelSlice[] | undefined {
  const { inputCount, gates } = network;
  // Counting from the outputs puts a gate next to its fanouts, so that few signals cross a cut.
  const levels = heightsOf(network);
  const depth = levels.reduce((deepest, level) => Math.max(deepest, level), 0);
  if (depth <= maxLevels && gates.length <= maxGates) return undefined;
  const evenShare = (total: number, most: number) => Math.ceil(total / Math.ceil(total / most));
  const [height, size] = [evenShare(depth, maxLevels), evenShare(gates.length, maxGates)];
  const bands: Signal[][] = [];
  const bandOf = new Int32Array(levels.length).fill(-1);
  for (const signal of gates.map((_, index) => inputCount + index).sort((a, b) => levels[b] - levels[a])) {
    const band = bands.at(-1);
    if (band && band.length < size && levels[band[0]] - levels[signal] < height) band.push(signal);
    else bands.push([signal]);
    bandOf[signal] = bands.length - 1;
  }
  const isReadOutside = new Uint8Array(levels.length);
  for (const output of network.outputs) isReadOutside[output] = 1;
  gates.forEach((gate, index) => {
    for (const fanin of gate.fanins) if (bandOf[fanin] !== bandOf[inputCount + index]) isReadOutside[fanin] = 1;
  });
  return bands.map((band, position) => {
    const members = band.map((signal) => gates[signal - inputCount]);
    const reads = [...new Set(members.flatMap((gate) => gate.fanins))].filter((fanin) => bandOf[fanin] !== position);
    const local = new Map([...reads, ...band].map((signal, index) => [signal, index]));
    const localOf = (signal: Signal) => local.get(signal) as Signal;
    const drives = band.filter((signal) => isReadOutside[signal]);
    const copies = members.map((gate) => ({ ...gate, fanins: gate.fanins.map(localOf) }));
    return { network: { inputCount: reads.length, gates: copies, outputs: drives.map(localOf) }, reads, drives };
  });
}

/** The whole again, from slices whose networks may have been replaced by equivalent ones. */
export function joinSlices(whole: Network, slices: readonly LevelSlice[]): Network {
  const { inputCount } = whole;
  const joined = Int32Array.from({ length: signalCount(whole) }, (_, signal) => signal);
  const gates: Gate[] = [];
  for (const { network, reads, drives } of slices) {
    const offset = inputCount + gates.length - network.inputCount;
    const placed = (signal: Signal) => (signal < network.inputCount ? joined[reads[signal]] : signal + offset);
    for (const gate of network.gates) gates.push({ ...gate, fanins: gate.fanins.map(placed) });
    drives.forEach((signal, output) => {
      joined[signal] = placed(network.outputs[output]);
    });
  }
  return { inputCount, gates, outputs: whole.outputs.map((output) => joined[output]) };
}

/** For each signal, about the most levels of two-input ANDs from its gate's inputs to an output. */
function heightsOf(network: Network): Int32Array {
  const heights = new Int32Array(signalCount(network));
  for (let signal = heights.length - 1; signal >= network.inputCount; signal--) {
    const { fanins, table } = network.gates[signal - network.inputCount];
    const isSimple = fanins.length < 2 || (fanins.length === 2 && table !== 0b0110n && table !== 0b1001n);
    heights[signal] += isSimple ? 1 : fanins.length;
    for (const fanin of fanins) heights[fanin] = Math.max(heights[fanin], heights[signal]);
  }
  return heights;
}
