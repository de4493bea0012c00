import { type Network, type Signal, signalCount } from "../circuit/network.ts";
import { TABLES } from "../circuit/truth-table.ts";
import { Arena } from "./arena.ts";
import { MAX_SLOTS, programFor, RESULT_SLOT, STEP_LENGTH } from "./gate-program.ts";

/** Rows are simulated in multiples of this many vectors. */
export const VECTOR_GRANULE = 512;

/** The usual vectors in one run, which keep the rows in cache. */
export const PAGE_VECTORS = 4096;

export interface SimulatorOptions {
  /** Vectors in one run, a multiple of `VECTOR_GRANULE`. */
  readonly vectors: number;
  /** By default only inputs and outputs can be read after a run, and other gates share rows. */
  readonly keepAllSignals?: boolean;
  /** Room left in the arena for the caller's own kernels. */
  readonly spareBytes?: number;
}

export interface SimulationKernels {
  runSteps(steps: number, count: number, bytes: number): void;
}

/** Bit-parallel simulation: fill `inputs`, call `run`, read `outputs`. Vector v is bit v % 32 of element v / 32. */
export class Simulator {
  readonly arena: Arena;
  readonly vectors: number;
  readonly inputs: readonly Uint32Array[];
  readonly outputs: readonly Uint32Array[];
  private readonly kernels: SimulationKernels;
  private readonly steps: Int32Array;
  private readonly addresses: Int32Array;
  /** For each signal, where in `steps` it is complete. */
  private readonly stepEnds: Int32Array;

  constructor(network: Network, { vectors, keepAllSignals = false, spareBytes = 0 }: SimulatorOptions) {
    if (vectors % VECTOR_GRANULE !== 0) throw new RangeError(`vectors must be a multiple of ${VECTOR_GRANULE}`);
    const { rowOf, rowCount } = assignRows(network, keepAllSignals);
    const length = network.gates.reduce((sum, gate) => sum + programFor(gate.table, gate.fanins.length).length, 0);
    // The extra cache line keeps rows from falling into the same cache sets.
    const stride = vectors / 8 + 64;
    this.vectors = vectors;
    this.arena = new Arena((rowCount + MAX_SLOTS) * stride + 4 * length + spareBytes);
    this.kernels = this.arena.kernels<SimulationKernels>("simulation");
    const rows = this.arena.allocate(rowCount * stride);
    const scratch = this.arena.allocate(MAX_SLOTS * stride);
    this.addresses = rowOf.map((row) => rows + row * stride);
    this.steps = this.arena.int32s(length);
    this.stepEnds = new Int32Array(rowOf.length);
    this.writeSteps(network, (slot) => scratch + slot * stride);
    this.inputs = Array.from({ length: network.inputCount }, (_, input) => this.row(input));
    this.outputs = network.outputs.map((output) => this.row(output));
  }

  run(): void {
    this.kernels.runSteps(this.steps.byteOffset, this.steps.length / STEP_LENGTH, this.vectors / 8);
  }

  /** A run that stops at each of `signals`, which rise, while its row is valid. The visitor may change the row. */
  runVisiting(signals: readonly Signal[], visit: (row: Uint32Array, index: number) => void): void {
    let done = 0;
    const runUpTo = (end: number) => {
      this.kernels.runSteps(this.steps.byteOffset + 4 * done, (end - done) / STEP_LENGTH, this.vectors / 8);
      done = end;
    };
    signals.forEach((signal, index) => {
      runUpTo(this.stepEnds[signal]);
      visit(this.row(signal), index);
    });
    runUpTo(this.steps.length);
  }

  /** A function that copies the first signal's row of each pair to the second's. Its steps come out of `spareBytes`. */
  copier(pairs: readonly (readonly [from: Signal, to: Signal])[]): () => void {
    const [code] = programFor(TABLES.buffer, 1);
    const steps = this.arena.int32s(STEP_LENGTH * pairs.length);
    pairs.forEach(([from, to], at) => {
      const source = this.addresses[from];
      steps.set([code, this.addresses[to], source, source, source], STEP_LENGTH * at);
    });
    return () => this.kernels.runSteps(steps.byteOffset, pairs.length, this.vectors / 8);
  }

  /** A view of a signal's values; its `byteOffset` is its address in the arena. */
  row(signal: Signal): Uint32Array {
    return new Uint32Array(this.arena.buffer, this.addresses[signal], this.vectors / 32);
  }

  private writeSteps(network: Network, scratchAddress: (slot: number) => number): void {
    let at = 0;
    network.gates.forEach(({ fanins, table }, index) => {
      programFor(table, fanins.length).forEach((field, position) => {
        if (position % STEP_LENGTH === 0) this.steps[at++] = field;
        else if (field < fanins.length) this.steps[at++] = this.addresses[fanins[field]];
        else if (field === RESULT_SLOT) this.steps[at++] = this.addresses[network.inputCount + index];
        else this.steps[at++] = scratchAddress(field);
      });
      this.stepEnds[network.inputCount + index] = at;
    });
  }
}

/** The two- and three-input steps that one vector takes: a measure of what simulating this network costs. */
export function simulationSteps(network: Network): number {
  return network.gates.reduce((sum, gate) => sum + programFor(gate.table, gate.fanins.length).length / STEP_LENGTH, 0);
}

/** Gives each signal a row, reusing a gate's row after its last reader unless all are kept. */
function assignRows(network: Network, keepAll: boolean): { rowOf: Int32Array; rowCount: number } {
  const rowOf = Int32Array.from({ length: signalCount(network) }, (_, signal) => signal);
  if (keepAll) return { rowOf, rowCount: rowOf.length };
  const readersLeft = new Int32Array(rowOf.length);
  for (const gate of network.gates) for (const fanin of gate.fanins) readersLeft[fanin]++;
  for (const output of network.outputs) readersLeft[output]++;
  const free: number[] = [];
  let rowCount = network.inputCount;
  network.gates.forEach((gate, index) => {
    rowOf[network.inputCount + index] = free.pop() ?? rowCount++;
    for (const fanin of gate.fanins) {
      if (--readersLeft[fanin] === 0 && fanin >= network.inputCount) free.push(rowOf[fanin]);
    }
  });
  return { rowOf, rowCount };
}
