// Exact annealing of LUTs. Whole visits run in WebAssembly, on signatures, and each move is proved on a window.
import type { Random } from "../../base/random.ts";
import { simplify } from "../../circuit/builder.ts";
import { type Gate, type Network, signalCount } from "../../circuit/network.ts";
import { allOnes } from "../../circuit/truth-table.ts";
import { Arena } from "../../simulation/arena.ts";
import { TUNING } from "./tuning.ts";

/** The functions of kernels/index.ts. */
interface LutKernels {
  start(memory: number, signals: number, lutSize: number, seed: number): void;
  setCosts(ofPin: number, ofFanout: number): void;
  addInput(level: number): void;
  addLut(table: bigint, fanins: number, size: number, level: number): void;
  addOutput(signal: number, deadline: number): void;
  anneal(until: number, temperature: number, rebuildChance: number): number;
  setChances(ofElimination: number, ofRedecomposition: number): void;
  workNanoseconds(): number;
  lutCount(): number;
  writeNetwork(out: number, stride: number): void;
}

/** When a network's inputs arrive and its outputs are due; for LUTs, in levels. */
export interface Deadlines {
  readonly arrivals: readonly number[];
  readonly required: readonly number[];
}

export interface LutAnnealParams {
  readonly lutSize: number;
  /** In units of about a millisecond. */
  readonly work: number;
  /** No output gets later than this, or than it is. */
  readonly deadlines?: Deadlines;
  readonly isStopped?: () => boolean;
}

/** With its copy in the journal. */
const LUT_BYTES = 656;
const SPARE_LUTS = 64;
const SCRATCH_BYTES = 2 ** 17;
/** What `writeNetwork` gives of each signal, in 32-bit numbers. */
const RECORD = { level: 0, size: 1, table: 2, fanins: 4, length: 10 };
/** Without deadlines, levels only order the signals, and are spread over this range. */
const FREE_LEVELS = 2 ** 30;

/** The smallest network that the search passed through, which has the same function, and its number of visits. */
export function annealLuts(given: Network, params: LutAnnealParams, random: Random) {
  const network = simplify(given);
  const { steps, temperatures, pinCost, fanoutCost, chances, settling } = TUNING;
  const capacity = signalCount(network) + SPARE_LUTS;
  const arena = new Arena(capacity * (LUT_BYTES + 4 * RECORD.length) + 2 * SCRATCH_BYTES);
  const kernels = arena.kernels<LutKernels>("luts");
  const records = arena.int32s(capacity * RECORD.length);
  kernels.start(arena.allocate(capacity * LUT_BYTES + SCRATCH_BYTES), capacity, params.lutSize, random.uint32());
  kernels.setChances(chances.elimination, chances.redecomposition);
  kernels.setCosts(pinCost, fanoutCost);
  load(network, params.deadlines, kernels, arena.int32s(6));

  let [visits, least, rebuildChance] = [0, Number.POSITIVE_INFINITY, 0];
  let checked = { visits, least };
  for (let step = 0; step <= steps && !(step > 0 && params.isStopped?.()); step++) {
    const temperature = temperatures.first + ((temperatures.last - temperatures.first) * step) / steps;
    visits += kernels.anneal((1e6 * params.work * step) / steps, temperature, rebuildChance);
    if (visits - checked.visits > settling.visits * network.gates.length) {
      if (least > (1 - settling.gain) * checked.least) rebuildChance = chances.rebuild;
      checked = { visits, least };
    }
    if (kernels.lutCount() > least) continue;
    least = kernels.lutCount();
    kernels.writeNetwork(records.byteOffset, 4 * RECORD.length);
  }
  return { network: simplify(networkOf(records, network)), visits };
}

function load(network: Network, deadlines: Deadlines | undefined, kernels: LutKernels, operands: Int32Array): void {
  const { inputCount, gates, outputs } = network;
  const levels = deadlines ? [...deadlines.arrivals] : Array<number>(inputCount).fill(0);
  for (const { fanins } of gates) levels.push(Math.max(0, ...fanins.map((fanin) => levels[fanin] + 1)));
  const spacing = deadlines ? 1 : Math.floor(FREE_LEVELS / (levels.reduce((a, b) => Math.max(a, b), 0) + 1));
  for (let input = 0; input < inputCount; input++) kernels.addInput(levels[input] * spacing);
  gates.forEach(({ fanins, table }, index) => {
    operands.set(fanins);
    kernels.addLut(table, operands.byteOffset, fanins.length, levels[inputCount + index] * spacing);
  });
  outputs.forEach((signal, output) => {
    kernels.addOutput(signal, deadlines ? Math.max(deadlines.required[output], levels[signal]) : FREE_LEVELS);
  });
}

/** Inputs and outputs have kept their numbers. */
function networkOf(records: Int32Array, { inputCount, outputs }: Network): Network {
  const field = (signal: number, at: number) => records[signal * RECORD.length + at];
  const renamed = Int32Array.from({ length: records.length / RECORD.length }, (_, signal) => signal);
  const order = [...renamed]
    .filter((signal) => signal >= inputCount && field(signal, RECORD.level) >= 0)
    .sort((left, right) => field(left, RECORD.level) - field(right, RECORD.level));
  const gates = order.map((signal, index): Gate => {
    renamed[signal] = inputCount + index;
    const size = field(signal, RECORD.size);
    const [low, high] = [0, 1].map((half) => BigInt(field(signal, RECORD.table + half) >>> 0));
    const fanins = Array.from({ length: size }, (_, pin) => renamed[field(signal, RECORD.fanins + pin)]);
    return { fanins, table: ((high << 32n) | low) & allOnes(size) };
  });
  return { inputCount, gates, outputs: outputs.map((output) => renamed[output]) };
}
