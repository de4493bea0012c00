import type { Cell, CellLibrary, CellPin, Target } from "../circuit/cell-library.ts";
import { cellOf, instanceLeaders, instancesOf, outputsOfCell, smallestCell } from "../circuit/cells.ts";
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
  const timing = { arrivals, slews };
  const siblingLoads = siblingLoadsOf(network, library, loads);
  const pinDelays = network.gates.map((gate, index) => {
    const cell = cellOf(gate, library);
    const at = 2 * (network.inputCount + index);
    const output = { arrivals, slews, loads, at };
    const slowest = followPins(cell, gate.fanins, timing, output);
    for (const { output: name, arcs } of cell.viaOutputs ?? []) {
      const sibling = outputsOfCell(library, gate.cell).find((one) => one.output === name) ?? cell;
      const via = { arrivals: [0, 0], slews: [0, 0], loads: siblingLoads(index, sibling), at: 0 };
      followPins(sibling, gate.fanins, timing, via);
      followArcs({ arcs, delay: 0 }, via, 0, output);
    }
    return slowest;
  });
  return { arrivals, slews, loads, pinDelays };
}

type ByEdge = Float64Array | number[];

interface Edges {
  readonly arrivals: ByEdge;
  readonly slews: ByEdge;
}

/** An output, whose rise stands at `at` of each array. */
interface Output extends Edges {
  readonly loads: ByEdge;
  readonly at: number;
}

function followPins({ inputs }: Cell, fanins: readonly Signal[], timing: Edges, output: Output): number[] {
  return inputs.map((pin, position) => followArcs(pin, timing, 2 * fanins[position], output));
}

/** Raises the output's arrivals and slews to those of the paths from one pin, and returns the slower edge's delay. */
function followArcs(pin: Pick<CellPin, "arcs" | "delay">, source: Edges, sourceAt: number, output: Output): number {
  const { arrivals, slews, loads } = output;
  let slowest = 0;
  for (let edge = 0; edge < 2; edge++) {
    const to = output.at + edge;
    for (const arc of pin.arcs ?? EITHER_WAY) {
      const from = sourceAt + (arc.inverting ? 1 - edge : edge);
      const delay = arc.delay ? lookUp(arc.delay[edge], source.slews[from], loads[to]) : pin.delay;
      if (arc.slew) slews[to] = Math.max(slews[to], lookUp(arc.slew[edge], source.slews[from], loads[to]));
      arrivals[to] = Math.max(arrivals[to], source.arrivals[from] + delay);
      slowest = Math.max(slowest, delay);
    }
  }
  return slowest;
}

const EITHER_WAY = [false, true].map((inverting) => ({ inverting, delay: undefined, slew: undefined }));

/** Gives the loads on another output of a gate's instance, by edge. */
function siblingLoadsOf(network: Network, library: CellLibrary, loads: Float64Array) {
  let instances: { leaders: Int32Array; members: number[][] } | undefined;
  return (index: number, output: Cell): ByEdge => {
    instances ??= { leaders: instanceLeaders(network), members: instancesOf(network) };
    const sibling = instances.members[instances.leaders[index]].find(
      (one) => cellOf(network.gates[one], library) === output,
    );
    const at = 2 * (network.inputCount + (sibling ?? 0));
    return sibling === undefined ? [0, 0] : [loads[at], loads[at + 1]];
  };
}

/** By signal and edge, as in `Timing`. */
export function loadsOf(network: Network, library: CellLibrary): Float64Array {
  const loads = new Float64Array(2 * signalCount(network));
  const fanouts = new Int32Array(signalCount(network));
  const leaders = instanceLeaders(network);
  network.gates.forEach((gate, index) => {
    if (leaders[index] !== index) return;
    cellOf(gate, library).inputs.forEach(({ capacitance, edgeCapacitance }, pin) => {
      loads[2 * gate.fanins[pin]] += edgeCapacitance?.[0] ?? capacitance;
      loads[2 * gate.fanins[pin] + 1] += edgeCapacitance?.[1] ?? capacitance;
      fanouts[gate.fanins[pin]]++;
    });
  });
  for (const output of network.outputs) fanouts[output]++;
  const { wireLoad } = library;
  if (!wireLoad) return loads;
  const wires: number[] = [];
  for (let at = 0; at < loads.length; at++) {
    const fanout = fanouts[at >> 1];
    wires[fanout] ??= Math.max(0, lookUp(wireLoad, 0, fanout));
    loads[at] += wires[fanout];
  }
  return loads;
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
