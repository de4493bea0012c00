// Registers without a reset power up unknown. A netlist that keeps such a value where the exact circuit has shed it
// would show x in a simulator, and on a chip an error that no run from 0 does.
import { type Network, signalCount } from "../../circuit/network.ts";
import { complement, type TruthTable } from "../../circuit/truth-table.ts";
import { cubesOfTable } from "../../formats/netlist/cover.ts";
import { RESET_CYCLES, type Runs, runBatches } from "../../simulation/runs.ts";
import { bitCount } from "../../simulation/vectors.ts";
import type { RunReference } from "../metrics.ts";

const LANES = 32;
const MAX_CYCLES = 128;
/** A product with 0 is known to gates alone, and an approximation need not keep that. */
const TOLERATED_LANES = 4;

/** The cubes in which a gate is 0, and those in which it is 1, as indices of rails. */
type Covers = readonly (readonly (readonly number[])[])[];

const coversByTable = new Map<string, readonly (readonly string[])[]>();

function cubesOf(table: TruthTable, size: number): readonly (readonly string[])[] {
  const key = `${size} ${table}`;
  const cubes = coversByTable.get(key) ?? [complement(table, size), table].map((set) => cubesOfTable(set, size));
  coversByTable.set(key, cubes);
  return cubes;
}

/** Three-valued simulation. Rail 2s holds the runs in which signal s is known to be 0, and rail 2s + 1 to be 1. */
class TernaryMachine {
  private readonly network: Network;
  private readonly runs: Runs;
  private readonly rails: Int32Array;
  private readonly covers: readonly Covers[];
  private readonly firstState: number;

  constructor(network: Network, runs: Runs) {
    this.network = network;
    this.runs = runs;
    this.rails = new Int32Array(2 * signalCount(network));
    this.firstState = network.inputCount - runs.registers.length;
    this.covers = network.gates.map(({ fanins, table }) =>
      cubesOf(table, fanins.length).map((cubes) =>
        cubes.map((cube) => fanins.flatMap((fanin, pin) => (cube[pin] === "-" ? [] : 2 * fanin + Number(cube[pin])))),
      ),
    );
    runs.registers.forEach(({ initial, reset }, register) => {
      const value = reset?.value ?? initial;
      if (value !== undefined) this.set(this.firstState + register, -value);
    });
    for (const { input, level } of runs.resets) this.set(input, -level);
    for (let cycle = 0; cycle < RESET_CYCLES && runs.resets.length > 0; cycle++) {
      this.settle();
      this.clock(true);
    }
  }

  set(input: number, bits: number): void {
    this.rails[2 * input] = ~bits;
    this.rails[2 * input + 1] = bits;
  }

  settle(): void {
    const { rails } = this;
    let rail = 2 * this.network.inputCount;
    for (const covers of this.covers) {
      for (const cubes of covers) {
        let any = 0;
        for (const cube of cubes) {
          let all = -1;
          for (const literal of cube) all &= rails[literal];
          any |= all;
        }
        rails[rail++] = any;
      }
    }
  }

  clock(isResetting = false): void {
    const { rails, firstState } = this;
    const { registers } = this.runs;
    const nextStates = this.network.outputs.slice(this.network.outputs.length - registers.length);
    const next = nextStates.map((signal) => rails.slice(2 * signal, 2 * signal + 2));
    next.forEach((pair, register) => {
      if (!isResetting || !registers[register].reset) rails.set(pair, 2 * (firstState + register));
    });
  }

  /** The runs in which all these outputs are known. */
  known(outputs: readonly number[]): number {
    const { rails, network } = this;
    return outputs.reduce(
      (all, output) => all & (rails[2 * network.outputs[output]] | rails[2 * network.outputs[output] + 1]),
      -1,
    );
  }
}

/** Whether a word at the ports stays unknown in the network when the exact one is known. */
export function keepsUnknowns({ exact, runs, words, inputs }: RunReference, network: Network): boolean {
  const [wanted, given] = [exact, network].map((logic) => new TernaryMachine(logic, runs));
  const ports = Array.from({ length: exact.inputCount - runs.registers.length }, () => new Uint32Array(LANES / 32));
  const [{ stimulus }] = runBatches(runs, inputs, { lanes: LANES, count: LANES, seed: 0 });
  const everything = [...network.outputs.keys()];
  for (let cycle = 0; cycle <= Math.min(runs.cycles, MAX_CYCLES); cycle++) {
    stimulus(ports, cycle);
    for (const machine of [wanted, given]) {
      for (const [input, row] of ports.entries()) machine.set(input, row[0]);
      machine.settle();
    }
    if (given.known(everything) === -1) return false;
    if (words.some(({ bits }) => bitCount(wanted.known(bits) & ~given.known(bits)) > TOLERATED_LANES)) return true;
    for (const machine of [wanted, given]) machine.clock();
  }
  return false;
}
