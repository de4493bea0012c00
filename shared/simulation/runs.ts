// Many runs of a clocked circuit at once: each vector of the simulator is a run, and each pass a clock cycle.
import type { Register } from "../circuit/circuit.ts";
import type { Gate, Network, Signal } from "../circuit/network.ts";
import { powerUpValue, usedRegisters, withRegisters } from "../circuit/registers.ts";
import { TABLES } from "../circuit/truth-table.ts";
import { type InputDistribution, withWords } from "./distribution.ts";
import { PAGE_VECTORS, Simulator, VECTOR_GRANULE } from "./simulator.ts";
import { bitAt, vectorSource } from "./vectors.ts";

/** An input bit, and the level at which it resets. */
export interface Reset {
  readonly input: number;
  readonly level: boolean;
}

/** How a cut network is run. */
export interface Runs {
  readonly cycles: number;
  readonly registers: readonly Register[];
  readonly resets: readonly Reset[];
  /** Output ports whose whole logic, through all registers, is proved to be exact. They need no simulation. */
  readonly exactPorts?: readonly number[];
}

/** A run begins with the resets active for this many clock edges, which a synchroniser needs, and other inputs at 0. */
export const RESET_CYCLES = 4;

/** Writes the input ports' values in one cycle: a row for each, a bit for each run. */
export type PortStimulus = (ports: readonly Uint32Array[], cycle: number) => void;

/** Some runs that are simulated together. */
export interface RunBatch {
  readonly count: number;
  readonly stimulus: PortStimulus;
}

/** The runs that a simulator of about so many takes at once. */
export const lanesFor = (runs: number) =>
  Math.min(PAGE_VECTORS, Math.max(VECTOR_GRANULE, 2 ** Math.ceil(Math.log2(runs))));

/** The cycle at which each run of a trace starts. The last one ends with the trace, so it may overlap. */
export function runStarts(traceCycles: number, cycles: number): number[] {
  const length = Math.ceil(traceCycles / cycles);
  return Array.from({ length }, (_, run) => Math.max(0, Math.min(run * cycles, traceCycles - cycles)));
}

export interface BatchOptions {
  readonly lanes: number;
  /** A trace gives all of its runs instead. */
  readonly count: number;
  readonly seed: number;
  /** Of a trace's runs, only those at which this holds. */
  readonly only?: (run: number) => boolean;
}

/** Independent runs, in which each cycle draws new inputs and no reset is active; or the runs of a trace. */
export function* runBatches(runs: Runs, inputs: InputDistribution, options: BatchOptions): Generator<RunBatch> {
  const { lanes, count, seed, only = () => true } = options;
  if (inputs.kind === "recorded") {
    const starts = runStarts(inputs.count, runs.cycles).filter((_, run) => only(run));
    for (let first = 0; first < starts.length; first += lanes) {
      const some = starts.slice(first, first + lanes);
      yield { count: some.length, stimulus: tracedStimulus(inputs.rows, some, runs.cycles) };
    }
    return;
  }
  let source: ReturnType<typeof vectorSource> | undefined;
  const stimulus: PortStimulus = (ports) => {
    source ??= vectorSource(ofFirstInputs(inputs, ports.length), seed);
    source.fill(ports);
    for (const { input, level } of runs.resets) ports[input].fill(level ? 0 : -1);
  };
  for (let first = 0; first < count; first += lanes) yield { count: Math.min(lanes, count - first), stimulus };
}

export function ofFirstInputs(inputs: InputDistribution, count: number): InputDistribution {
  if (!("words" in inputs)) return inputs;
  return withWords(inputs, (words) => words.filter(({ bits }) => bits.every((bit) => bit < count)));
}

/** Spare lanes repeat the first run. After its last cycle a run holds its inputs. */
function tracedStimulus(rows: readonly Uint32Array[], starts: readonly number[], cycles: number): PortStimulus {
  return (ports, cycle) => {
    const offset = Math.min(cycle, cycles - 1);
    for (let input = 0; input < ports.length; input++) {
      const [row, trace] = [ports[input], rows[input]];
      const first = bitAt(trace, starts[0] + offset);
      row.fill(-first);
      for (let run = 1; run < starts.length; run++)
        row[run >> 5] ^= (bitAt(trace, starts[run] + offset) ^ first) << run;
    }
  };
}

/** Runs cut networks side by side, on the same ports and each with registers of its own. */
export class RunSimulator {
  /** For each network, its outputs but for the next states. */
  readonly outputs: readonly (readonly Uint32Array[])[];
  private readonly simulator: Simulator;
  private readonly resets: readonly Reset[];
  private readonly ports: readonly Uint32Array[];
  private readonly states: readonly { readonly row: Uint32Array; readonly register: Register }[];
  private readonly clock: () => void;

  constructor(networks: readonly Network[], { registers, resets }: Runs, lanes: number) {
    const portCount = networks[0].inputCount - registers.length;
    const used = networks.map((network) => usedRegisters(network, registers.length));
    const held = used.flat().map((register) => registers[register]);
    const inputCount = portCount + held.length;
    const gates: Gate[] = [];
    const nextStates: Signal[] = [];
    const shown = networks.map((whole, at) => {
      const network = withRegisters(whole, registers.length, used[at]);
      const [stateShift, gateShift] = [nextStates.length, inputCount + gates.length - network.inputCount];
      const moved = (signal: Signal) =>
        signal < portCount ? signal : signal + (signal < network.inputCount ? stateShift : gateShift);
      for (const { fanins, table } of network.gates) gates.push({ fanins: fanins.map(moved), table });
      // An input's row is overwritten in the next cycle, so what a register takes from one is copied first.
      const settled = (signal: Signal) =>
        signal < inputCount ? inputCount + gates.push({ fanins: [signal], table: TABLES.buffer }) - 1 : signal;
      const outputs = network.outputs.map(moved);
      for (const next of outputs.splice(outputs.length - used[at].length)) nextStates.push(settled(next));
      return outputs;
    });
    const all = { inputCount, gates, outputs: [...nextStates, ...shown.flat()] };
    const simulator = new Simulator(all, { vectors: lanes, spareBytes: 32 * held.length + 64 });
    this.simulator = simulator;
    this.resets = resets;
    this.outputs = shown.map((signals) => signals.map((signal) => simulator.row(signal)));
    this.ports = simulator.inputs.slice(0, portCount);
    this.states = held.map((register, at) => ({ row: simulator.inputs[portCount + at], register }));
    this.clock = simulator.copier(nextStates.map((next, at) => [next, portCount + at]));
  }

  /** Yields each cycle from 0 to `last` while `outputs` hold its values, as they are just before the clock edge. */
  *run(stimulus: PortStimulus, last: number): Generator<number> {
    const { ports, states, resets } = this;
    for (const { row, register } of states) row.fill(-powerUpValue(register));
    for (const row of ports) row.fill(0);
    for (const { input, level } of resets) ports[input].fill(-level);
    for (let cycle = resets.length > 0 ? -RESET_CYCLES : 0; cycle <= last; cycle++) {
      if (cycle >= 0) stimulus(ports, cycle);
      const isResetting = resets.some(({ input, level }) => ports[input].some((bits) => (level ? bits : ~bits) !== 0));
      if (isResetting) this.applyAsynchronousResets();
      this.simulator.run();
      if (cycle >= 0) yield cycle;
      this.clock();
      if (isResetting) this.applyAsynchronousResets();
    }
  }

  private applyAsynchronousResets(): void {
    for (const { row, register } of this.states) {
      if (!register.reset) continue;
      const { input, level, value } = register.reset;
      for (let at = 0; at < row.length; at++) {
        const active = level ? this.ports[input][at] : ~this.ports[input][at];
        row[at] = value ? row[at] | active : row[at] & ~active;
      }
    }
  }
}
