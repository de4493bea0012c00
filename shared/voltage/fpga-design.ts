// A network of LUTs, packed and placed on an FPGA. Wires are estimated from the placement; nothing is routed.
import { InputError } from "../base/input-error.ts";
import type { Random } from "../base/random.ts";
import { type Signal, signalCount } from "../circuit/network.ts";
import type { BlockCircuit } from "./block-circuit.ts";
import type { PlacedDesign } from "./chip.ts";
import { FPGA_RESOURCES, type FpgaDevice } from "./device.ts";
import { type Fabric, fabricFor, rowsOfBlock, SITE_KINDS } from "./fabric.ts";
import { isConstant, NOWHERE, type Packing, pack } from "./packing.ts";
import { branchingFactor, place, type Site } from "./placement.ts";
import { type Arc, type DelayTerm, TimingGraph } from "./timing-graph.ts";

const JOULES_PER_PJ = 1e-12;
const WATTS_PER_UW = 1e-6;
/** The toggle rate of random bits, at which a hard block takes its full energy. */
const RANDOM_RATE = 0.5;
/** The share of a RAM access that is spent whatever the data: clock, precharge and sensing. */
const RAM_IDLE_SHARE = 0.5;

interface Layout {
  readonly circuit: BlockCircuit;
  readonly device: FpgaDevice;
  readonly packing: Packing;
  readonly fabric: Fabric;
  readonly siteOf: readonly Site[];
}

export function fpgaDesign(
  circuit: BlockCircuit,
  toggles: Float64Array,
  device: FpgaDevice,
  random: Random,
  leastSide?: number,
): PlacedDesign {
  const packing = pack(circuit, device);
  const { kinds, nets } = packing;
  const fabric = fabricFor(device, kinds, leastSide);
  const layout = { circuit, device, packing, fabric, siteOf: place({ sites: fabric.sites, kinds, nets }, random) };
  const count = (kind: number) => kinds.filter((other) => other === kind).length;
  return {
    device,
    grid: { columns: fabric.side, rows: fabric.side },
    logic: circuit.network,
    ...timingOf(layout),
    energy: energyOf(layout, toggles),
    leakage: leakageOf(layout),
    usage: {
      luts: circuit.network.gates.filter((gate) => gate.fanins.length > 0).length,
      flipFlops: circuit.registers.length,
      clusters: count(SITE_KINDS.cluster),
      ramBlocks: count(SITE_KINDS.ram),
      dspBlocks: count(SITE_KINDS.dsp),
      pads: count(SITE_KINDS.pad),
    },
  };
}

const tileAt = ({ fabric }: Layout, { x, y }: Site) => y * fabric.side + x;

/** Along the row and then the column, through a switch at the start of each segment, and into the block. */
function wireBetween(layout: Layout, driver: number, sink: number): DelayTerm[] {
  const { delayNs, segmentTiles, entryNs, localNs } = layout.device.routing;
  const through = (site: Site, ns: number) => ({ resource: FPGA_RESOURCES.routing, tile: tileAt(layout, site), ns });
  const [from, to] = [layout.siteOf[driver], layout.siteOf[sink]];
  if (driver === sink) return [through(to, localNs)];
  const starts = (first: number, last: number) =>
    Array.from({ length: Math.ceil(Math.abs(last - first) / segmentTiles) }, (_, segment) => {
      return first + Math.sign(last - first) * segment * segmentTiles;
    });
  return [
    ...starts(from.x, to.x).map((x) => through({ x, y: from.y }, delayNs)),
    ...starts(from.y, to.y).map((y) => through({ x: to.x, y }, delayNs)),
    through(to, entryNs + localNs),
  ];
}

function timingOf(layout: Layout): Pick<PlacedDesign, "timing" | "signalNodes" | "outputNodes"> {
  const { circuit, device, packing } = layout;
  const { network, blocks = [] } = circuit;
  const { kinds, blockOfSignal, blockOfOutput } = packing;
  const timing = new TimingGraph();
  const signalNodes = new Array<number>(signalCount(network)).fill(-1);
  const isTimed = (signal: Signal) => signalNodes[signal] >= 0;
  const within = (block: number, resource: keyof typeof FPGA_RESOURCES, ns: number): DelayTerm => {
    return { resource: FPGA_RESOURCES[resource], tile: tileAt(layout, layout.siteOf[block]), ns };
  };
  const arcTo = (block: number, signal: Signal, inside: DelayTerm[], isDirect = false): Arc => {
    if (isConstant(network, signal)) return { from: signalNodes[signal], terms: [] };
    const wire = isDirect ? [] : wireBetween(layout, blockOfSignal[signal], block);
    return { from: signalNodes[signal], terms: [...wire, ...inside] };
  };
  const registerTime = (block: number, time: "setupNs" | "clockToOutputNs"): DelayTerm[] => {
    if (kinds[block] === SITE_KINDS.cluster) return [within(block, "flipFlop", device.flipFlop[time])];
    return kinds[block] === SITE_KINDS.ram ? [within(block, "ram", device.ram[time])] : [];
  };

  for (let input = 0; input < network.inputCount; input++) {
    const block = blockOfSignal[input];
    if (kinds[block] !== SITE_KINDS.dsp)
      signalNodes[input] = timing.addNode([{ terms: registerTime(block, "clockToOutputNs") }]);
  }
  // Paths run through multipliers, so each pass times the logic up to the next rank of them.
  let waiting = blocks.filter((block) => block.kind === "multiplier" && block.outputs.length > 0);
  for (;;) {
    network.gates.forEach(({ fanins }, index) => {
      const signal = network.inputCount + index;
      if (isTimed(signal) || !fanins.every(isTimed)) return;
      const block = blockOfSignal[signal];
      signalNodes[signal] = timing.addNode(
        fanins.map((fanin) => arcTo(block, fanin, [within(block, "lut", device.lut.delayNs)])),
      );
    });
    if (waiting.length === 0) break;
    const before = waiting.length;
    waiting = waiting.filter(({ pins, outputs }) => {
      const operands = [...pins.values()].map((output) => network.outputs[output]);
      if (!operands.every(isTimed)) return true;
      const block = blockOfSignal[outputs[0]];
      const node = timing.addNode(
        operands.map((signal) => arcTo(block, signal, [within(block, "dsp", device.dsp.delayNs)])),
      );
      for (const output of outputs) signalNodes[output] = node;
      return false;
    });
    if (waiting.length === before) throw new InputError("there is a combinational loop through a multiplier block");
  }
  const outputNodes = network.outputs.map((signal, output) => {
    const block = blockOfOutput[output];
    return timing.addEndpoint(arcTo(block, signal, registerTime(block, "setupNs"), packing.directOutputs.has(output)));
  });
  return { timing, signalNodes, outputNodes };
}

/** An amount for each resource on each tile. */
function perResourceAndTile(layout: Layout, unit: number) {
  const amounts = Object.values(FPGA_RESOURCES).map(() => new Float64Array(layout.fabric.side ** 2));
  const add = (resource: keyof typeof FPGA_RESOURCES, site: Site, amount: number) => {
    const height = resource === "ram" || resource === "dsp" ? layout.device[resource].tilesHigh : 1;
    for (const y of rowsOfBlock(site, height)) {
      amounts[FPGA_RESOURCES[resource]][tileAt(layout, { x: site.x, y })] += (amount * unit) / height;
    }
  };
  return { amounts, add };
}

/** Everything leaks, whether it is used or not. */
function leakageOf(layout: Layout): Float64Array[] {
  const { device, fabric } = layout;
  const { amounts, add } = perResourceAndTile(layout, WATTS_PER_UW);
  amounts[FPGA_RESOURCES.routing].fill(device.routing.leakageUw * WATTS_PER_UW);
  for (const site of fabric.sites[SITE_KINDS.cluster]) {
    for (const part of ["lut", "flipFlop"] as const) add(part, site, device.cluster.luts * device[part].leakageUw);
  }
  for (const kind of ["ram", "dsp"] as const) {
    for (const site of fabric.sites[SITE_KINDS[kind]]) add(kind, site, device[kind].leakageUw);
  }
  return amounts;
}

function energyOf(layout: Layout, toggles: Float64Array): Float64Array[] {
  const { circuit, device, packing, siteOf } = layout;
  const { network } = circuit;
  const { amounts, add } = perResourceAndTile(layout, JOULES_PER_PJ);
  packing.blockOfSignal.forEach((block, signal) => {
    if (block === NOWHERE) return;
    if (signal >= network.inputCount) add("lut", siteOf[block], toggles[signal] * device.lut.energyPj);
    else if (packing.kinds[block] === SITE_KINDS.cluster) {
      add("flipFlop", siteOf[block], device.flipFlop.clockEnergyPj + toggles[signal] * device.flipFlop.energyPj);
    }
    const sites = packing.nets[signal].map((member) => siteOf[member]);
    const energy = toggles[signal] * segmentsOf(sites, device.routing.segmentTiles) * device.routing.energyPj;
    for (const site of sites) add("routing", site, energy / sites.length);
  });

  const pinRates = packing.kinds.map((): number[] => []);
  network.outputs.forEach((signal, output) => {
    if (!isConstant(network, signal)) pinRates[packing.blockOfOutput[output]].push(toggles[signal]);
  });
  packing.kinds.forEach((kind, block) => {
    const rates = pinRates[block];
    const busy = Math.min(1, rates.reduce((sum, rate) => sum + rate, 0) / (RANDOM_RATE * rates.length || 1));
    if (kind === SITE_KINDS.dsp) add("dsp", siteOf[block], busy * device.dsp.energyPj);
    if (kind === SITE_KINDS.ram)
      add("ram", siteOf[block], (RAM_IDLE_SHARE + (1 - RAM_IDLE_SHARE) * busy) * device.ram.energyPj);
  });
  return amounts;
}

/** The segments of a tree over these sites. A net that leaves its block takes at least one. */
function segmentsOf(sites: readonly Site[], segmentTiles: number): number {
  if (sites.length < 2) return 0;
  const span = (axis: keyof Site) =>
    sites.reduce((most, site) => Math.max(most, site[axis]), 0) -
    sites.reduce((least, site) => Math.min(least, site[axis]), Number.POSITIVE_INFINITY);
  return Math.max(1, Math.ceil((branchingFactor(sites.length) * (span("x") + span("y"))) / segmentTiles));
}
