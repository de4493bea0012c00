// Timed simulation of a mapped network, which counts toggles with their glitches and the energy spent inside cells.
import { type Cell, type CellLibrary, libraryOf, type Target } from "../circuit/cell-library.ts";
import { cellOf, outputsOfCell, withUnusedOutputs } from "../circuit/cells.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import type { Gate, Network } from "../circuit/network.ts";
import { dynamicPowerOf, type Power } from "./power.ts";
import { delayOf, loadsOf } from "./timing.ts";
import { delayIndex, gateWaveform, PERIOD, togglesIn, type Waveform } from "./waveform.ts";

/** The longest path takes this share of the period, so that a changed netlist still settles in time. */
const PATH_SHARE = 1 / 4;

/** All that follows for a signal from its fanin cone and the loads in it. */
interface TimedSignal extends Waveform {
  /** A hash of those. */
  readonly key: number;
  readonly riseSlew: number;
  readonly fallSlew: number;
  /** Inside its cell, over all steps. */
  readonly energy: number;
}

export interface TimedRun extends Omit<Power, "leakage"> {
  /** For each signal, per step. */
  readonly toggles: Float64Array;
  /** The toggles that reached a pin in gates that had to be simulated: a measure of the work. */
  readonly events: number;
  /** For a later run on the same inputs, which then simulates only what has changed. */
  readonly signals: readonly TimedSignal[];
}

/** Inputs that go through `steps + 1` vectors. */
export interface TimedInputs {
  readonly steps: number;
  readonly waveforms: readonly Waveform[];
}

const mix = (hash: number, value: number) => {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
};

export class TimedSimulator {
  private readonly target: Target;
  private readonly library?: CellLibrary;
  private readonly ticksPerUnit: number;
  private readonly delays = new Int32Array(delayIndex(6, 0, 0));
  private readonly causes = new Int32Array(6);
  private readonly cellNumbers = new Map<Cell | bigint, number>();
  private readonly remembered = new WeakMap<TimedRun, Map<number, TimedSignal>>();

  /** For networks about as slow as `like`. */
  constructor(target: Target, like: Network) {
    this.target = target;
    this.library = libraryOf(target);
    this.ticksPerUnit = (PATH_SHARE * PERIOD) / (delayOf(like, target) || 1);
  }

  /** With `earlier`, a rare collision of hashes may give a gate the wrong waveform: that is for searches only. */
  run(given: Network, { steps, waveforms }: TimedInputs, earlier?: TimedRun): TimedRun {
    const { library } = this;
    const network = library ? withUnusedOutputs(given, library) : given;
    const loads = library
      ? loadsOf(network, library)
      : new Float64Array(2 * (network.inputCount + network.gates.length));
    const known = earlier && this.signalsByKey(earlier);
    const signals = waveforms.map(({ initial, times }, input): TimedSignal => {
      return { initial, times, key: mix(0, input + 1), riseSlew: 0, fallSlew: 0, energy: 0 };
    });
    let [events, energy] = [0, 0];
    for (const gate of network.gates) {
      const [riseLoad, fallLoad] = [loads[2 * signals.length], loads[2 * signals.length + 1]];
      const cell = library && gate.fanins.length > 0 ? cellOf(gate, library) : undefined;
      let key = mix(mix(0x5bd1e995, this.numberOf(cell ?? gate.table)), Math.round(1e7 * (riseLoad + fallLoad)));
      for (const fanin of gate.fanins) key = mix(key + 1, signals[fanin].key);
      let signal = known?.get(key);
      if (!signal) {
        const fanins = gate.fanins.map((fanin) => signals[fanin]);
        signal = this.simulate(gate, cell, fanins, [riseLoad, fallLoad], key);
        for (const fanin of fanins) events += togglesIn(fanin);
      }
      signals.push(signal);
      energy += signal.energy;
    }
    const toggles = new Float64Array(signals.length);
    for (let signal = 0; signal < signals.length; signal++) toggles[signal] = togglesIn(signals[signal]) / steps;
    return {
      ...dynamicPowerOf(network, this.target, toggles, { loads, energy: energy / steps }),
      toggles,
      events,
      signals,
    };
  }

  private signalsByKey(run: TimedRun): Map<number, TimedSignal> {
    const byKey = this.remembered.get(run) ?? new Map(run.signals.map((signal) => [signal.key, signal]));
    this.remembered.set(run, byKey);
    return byKey;
  }

  private numberOf(kind: Cell | bigint): number {
    const number = this.cellNumbers.get(kind) ?? this.cellNumbers.size;
    if (number === this.cellNumbers.size) this.cellNumbers.set(kind, number);
    return number;
  }

  /** `loads` are by the output's edge. A LUT takes one unit of time. */
  private simulate(
    gate: Gate,
    cell: Cell | undefined,
    fanins: readonly TimedSignal[],
    loads: readonly number[],
    key: number,
  ): TimedSignal {
    const { delays, causes, library } = this;
    const slews = cell ? this.fillDelays(cell, fanins, loads) : [0, 0];
    if (!cell) delays.fill(this.ticksOf(1));
    const { initial, times } = gateWaveform(gate.table, fanins, delays, causes);
    const load = (loads[0] + loads[1]) / 2;
    const siblings = library ? outputsOfCell(library, gate.cell).length : 1;
    let energy = 0;
    cell?.inputs.forEach(({ inputEnergy, outputEnergy }, pin) => {
      const slew = (fanins[pin].riseSlew + fanins[pin].fallSlew) / 2;
      if (inputEnergy) energy += (togglesIn(fanins[pin]) * lookUp(inputEnergy, slew, load)) / siblings;
      if (outputEnergy) energy += causes[pin] * lookUp(outputEnergy, slew, load);
    });
    return { initial, times, key, riseSlew: slews[0], fallSlew: slews[1], energy };
  }

  /** Returns the output's slews, which are the worst of all pins', as in static timing. */
  private fillDelays({ inputs }: Cell, fanins: readonly TimedSignal[], loads: readonly number[]): number[] {
    const { delays } = this;
    const slews = [0, 0];
    inputs.forEach(({ arcs = [], delay }, pin) => {
      delays.fill(this.ticksOf(delay), delayIndex(pin, 0, 0), delayIndex(pin + 1, 0, 0));
      for (const arc of arcs) {
        for (let edge = 0; edge < 2; edge++) {
          const output = 1 - edge;
          const input = arc.inverting ? edge : output;
          const slew = input ? fanins[pin].riseSlew : fanins[pin].fallSlew;
          const ticks = this.ticksOf(lookUp(arc.delay[edge], slew, loads[edge]));
          delays[delayIndex(pin, input, output)] = ticks;
          // Together with another pin, this one may seem to act against its sense.
          if (arcs.length === 1) delays[delayIndex(pin, 1 - input, output)] = ticks;
          if (arc.slew) slews[edge] = Math.max(slews[edge], lookUp(arc.slew[edge], slew, loads[edge]));
        }
      }
    });
    return slews;
  }

  private ticksOf(delay: number): number {
    return Math.max(1, Math.round(delay * this.ticksPerUnit));
  }
}
