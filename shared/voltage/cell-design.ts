// A network of library cells on a die. Delay and power are those of the mapping layer, which has no wires: the
// placement only decides which cells warm each other.
import { clamp } from "../base/numbers.ts";
import type { Random } from "../base/random.ts";
import type { CellLibrary } from "../circuit/cell-library.ts";
import { cellOf, instanceLeaders, smallestCell } from "../circuit/cells.ts";
import { fanoutsOf, type Network } from "../circuit/network.ts";
import { TABLES } from "../circuit/truth-table.ts";
import { POWER_CLOCK_MHZ, powerOf, toggleRate } from "../mapping/power.ts";
import { timingOf } from "../mapping/timing.ts";
import type { PlacedDesign } from "./chip.ts";
import { packClusters } from "./clusters.ts";
import type { CellDevice } from "./device.ts";
import { place } from "./placement.ts";
import { TimingGraph } from "./timing-graph.ts";

const LEAST_CELLS_PER_TILE = 16;
const MAX_TILES = 24 * 24;

export interface CellActivity {
  /** For each signal, how often it is 1 among independent vectors. */
  readonly probabilities: Float64Array;
  /** For each signal, per cycle. */
  readonly toggles: Float64Array;
}

export function cellDesign(
  network: Network,
  library: CellLibrary,
  activity: CellActivity,
  device: CellDevice,
  random: Random,
): PlacedDesign {
  const { side, tileOfGate } = layOut(network, random);
  const units = unitsOf(library, device);
  const { arrivals, loads, pinDelays } = timingOf(network, library);
  const arrivalOf = (signal: number) => Math.max(arrivals[2 * signal], arrivals[2 * signal + 1]);

  const timing = new TimingGraph();
  const signalNodes = Array.from({ length: network.inputCount }, () => timing.addNode([]));
  const energy = new Float64Array(side * side);
  const leakage = new Float64Array(side * side);
  const leaders = instanceLeaders(network);
  let independentLoad = 0;
  network.gates.forEach((gate, index) => {
    const signal = network.inputCount + index;
    const tile = tileOfGate[index];
    const cell = cellOf(gate, library);
    const arcs = gate.fanins.map((fanin, pin) => {
      // No path takes the slower edge at every gate. With this cap, the longest path equals that of timing with
      // separate rise and fall.
      const available = Math.max(0, arrivalOf(signal) - arrivalOf(fanin));
      const delay = clamp(pinDelays[index][pin], 0, available);
      return { from: signalNodes[fanin], terms: [{ resource: 0, tile, ns: delay * units.ns }] };
    });
    signalNodes.push(timing.addNode(arcs));
    const load = loads[2 * signal] + cell.inputs.reduce((sum, pin) => sum + pin.capacitance, 0) / 2;
    const one = activity.probabilities[signal];
    independentLoad += toggleRate(one) * load;
    energy[tile] += activity.toggles[signal] * load;
    if (leaders[index] !== index) return;
    leakage[tile] += library.format === "liberty" ? cell.leakage * 1e-6 : cell.area * units.wattsPerArea;
  });
  const outputNodes = network.outputs.map((signal) => timing.addEndpoint({ from: signalNodes[signal], terms: [] }));

  // The library's own power model gives the total; switched load says where it is spent.
  const { switching, internal } = powerOf(network, { kind: "cells", library }, activity.probabilities);
  const joulesPerLoad = independentLoad > 0 ? ((switching + internal) * units.joules) / independentLoad : 0;
  return {
    device,
    grid: { columns: side, rows: side },
    logic: network,
    timing,
    signalNodes,
    outputNodes,
    energy: [energy.map((load) => load * joulesPerLoad)],
    leakage: [leakage],
    usage: { cells: network.gates.filter((gate, index) => gate.fanins.length > 0 && leaders[index] === index).length },
  };
}

/** One unit of the library's delay, of its dynamic power as energy a cycle, and of a genlib's area as leakage. */
function unitsOf(library: CellLibrary, device: CellDevice) {
  if (library.format === "liberty") return { ns: 1, joules: 1e-12 / POWER_CLOCK_MHZ, wattsPerArea: 0 };
  const { delayNs, loadFf, leakageNw } = device.genlibInverter;
  const inverter = smallestCell(library, 1, TABLES.not);
  const farads = (loadFf * 1e-15) / (inverter?.inputs[0].capacitance || 1);
  return {
    ns: delayNs / (inverter?.inputs[0].delay || 1),
    joules: 0.5 * farads * device.rails.core.nominalV ** 2,
    wattsPerArea: (leakageNw * 1e-9) / (inverter?.area || 1),
  };
}

function layOut(network: Network, random: Random): { side: number; tileOfGate: Int32Array } {
  const { inputCount, gates } = network;
  const items = gates.map((gate, index) => ({ inputs: gate.fanins, outputs: [inputCount + index] }));
  const size = Math.max(LEAST_CELLS_PER_TILE, Math.ceil(gates.length / MAX_TILES));
  const clusters = packClusters(items, { size, inputs: Number.POSITIVE_INFINITY });
  const clusterOf = new Int32Array(gates.length);
  for (const [cluster, members] of clusters.entries()) for (const gate of members) clusterOf[gate] = cluster;
  const nets = fanoutsOf(network).map((readers, signal) => {
    const joined = signal < inputCount ? readers : [signal, ...readers];
    return [...new Set(joined.map((gate) => clusterOf[gate - inputCount]))];
  });
  const side = Math.max(1, Math.ceil(Math.sqrt(clusters.length)));
  const sites = Array.from({ length: side * side }, (_, tile) => ({ x: tile % side, y: Math.floor(tile / side) }));
  const placed = place({ sites: [sites], kinds: clusters.map(() => 0), nets }, random);
  return { side, tileOfGate: clusterOf.map((cluster) => placed[cluster].y * side + placed[cluster].x) };
}
