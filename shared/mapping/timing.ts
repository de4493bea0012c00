import type { CellLibrary, Target } from "../circuit/cell-library.ts";
import { cellOf, smallestCell } from "../circuit/cells.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import { type Network, type Signal, signalCount } from "../circuit/network.ts";
import { TABLES } from "../circuit/truth-table.ts";

/** The first three are by signal and edge: a rise is at 2 × signal, a fall next to it. */
export interface Timing {
  readonly arrivals: Float64Array;
  readonly slews: Float64Array;
  readonly loads: Float64Array;
  /** For each gate and pin, the delay to the output at the gate's own load and slews, for the slower edge. */
  readonly pinDelays: readonly (readonly number[])[];
}

/** The delay of the buffer that a writer adds for an output that is an input, or a repeat of another output. */
export function aliasDelay(target: Target): number {
  if (target.kind === "lut") return 1;
  const delayThrough = (table: bigint) => smallestCell(target.library, 1, table)?.inputs[0].delay;
  return delayThrough(TABLES.buffer) ?? 2 * (delayThrough(TABLES.not) ?? 0);
}

/** The critical path of a mapped network as it is written: levels of LUTs, or the time of static timing analysis. */
export function delayOf(network: Network, target: Target): number {
  if (target.kind === "lut") return pinDelayOf(network, target);
  const written = withOutputBuffers(network, target.library);
  const { arrivals } = timingOf(written, target.library);
  const latest = written.outputs.reduce((most, at) => Math.max(most, arrivals[2 * at], arrivals[2 * at + 1]), 0);
  return Number(latest.toPrecision(9));
}

/** The critical path by fixed pin delays, which ignore load and edge. Mapping and search optimise this. */
export function pinDelayOf(network: Network, target: Target): number {
  const arrivals = new Float64Array(signalCount(network));
  network.gates.forEach((gate, index) => {
    const pins = target.kind === "cells" ? cellOf(gate, target.library).inputs : undefined;
    const through = gate.fanins.map((fanin, pin) => arrivals[fanin] + (pins ? pins[pin].delay : 1));
    arrivals[network.inputCount + index] = Math.max(0, ...through);
  });
  const extra = aliasDelay(target);
  const aliases = aliasedOutputs(network);
  return network.outputs.reduce((most, output, at) => Math.max(most, arrivals[output] + (aliases[at] ? extra : 0)), 0);
}

/** Static timing before layout: inputs are ideal steps at time 0, and outputs drive only their wire. */
export function timingOf(network: Network, library: CellLibrary): Timing {
  const loads = loadsOf(network, library);
  const arrivals = new Float64Array(loads.length);
  const slews = new Float64Array(loads.length);
  const pinDelays = network.gates.map((gate, index) =>
    cellOf(gate, library).inputs.map((pin, position) => {
      let slowest = 0;
      for (let edge = 0; edge < 2; edge++) {
        const to = 2 * (network.inputCount + index) + edge;
        for (const arc of pin.arcs ?? EITHER_WAY) {
          const from = 2 * gate.fanins[position] + (arc.inverting ? 1 - edge : edge);
          const delay = arc.delay ? lookUp(arc.delay[edge], slews[from], loads[to]) : pin.delay;
          if (arc.slew) slews[to] = Math.max(slews[to], lookUp(arc.slew[edge], slews[from], loads[to]));
          arrivals[to] = Math.max(arrivals[to], arrivals[from] + delay);
          slowest = Math.max(slowest, delay);
        }
      }
      return slowest;
    }),
  );
  return { arrivals, slews, loads, pinDelays };
}

const EITHER_WAY = [false, true].map((inverting) => ({ inverting, delay: undefined, slew: undefined }));

function loadsOf(network: Network, library: CellLibrary): Float64Array {
  const loads = new Float64Array(2 * signalCount(network));
  const fanouts = new Int32Array(signalCount(network));
  for (const gate of network.gates) {
    cellOf(gate, library).inputs.forEach(({ capacitance, edgeCapacitance }, pin) => {
      loads[2 * gate.fanins[pin]] += edgeCapacitance?.[0] ?? capacitance;
      loads[2 * gate.fanins[pin] + 1] += edgeCapacitance?.[1] ?? capacitance;
      fanouts[gate.fanins[pin]]++;
    });
  }
  for (const output of network.outputs) fanouts[output]++;
  const { wireLoad } = library;
  return wireLoad ? loads.map((load, at) => load + Math.max(0, lookUp(wireLoad, 0, fanouts[at >> 1]))) : loads;
}

function aliasedOutputs({ inputCount, outputs }: Network): boolean[] {
  const seen = new Set<Signal>();
  return outputs.map((output) => output < inputCount || seen.size === seen.add(output).size);
}

/** The network with the cells that a writer adds. */
function withOutputBuffers(network: Network, library: CellLibrary): Network {
  const buffer = smallestCell(library, 1, TABLES.buffer);
  const inverter = smallestCell(library, 1, TABLES.not);
  const chain = buffer ? [buffer] : inverter ? [inverter, inverter] : [];
  const gates = [...network.gates];
  const aliases = aliasedOutputs(network);
  const outputs = network.outputs.map((output, at) =>
    (aliases[at] ? chain : []).reduce(
      (signal, { name, table }) => network.inputCount + gates.push({ fanins: [signal], table, cell: name }) - 1,
      output,
    ),
  );
  return { inputCount: network.inputCount, gates, outputs };
}
