// The area and power of the flip-flops, and of the inverters around them, that the Verilog writer adds.
import { sumOf } from "../base/numbers.ts";
import type { CellLibrary, LookupTable } from "../circuit/cell-library.ts";
import { outputsOfCell } from "../circuit/cells.ts";
import type { Register } from "../circuit/circuit.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import type { Network } from "../circuit/network.ts";
import { MappedCells } from "../formats/netlist/mapped.ts";
import { FlipFlopCells } from "../formats/verilog/registers.ts";
import { POWER_CLOCK_MHZ, switchingPower } from "./power.ts";
import { timingOf } from "./timing.ts";

/** A clock rises and falls in each cycle. */
const CLOCK_TOGGLES = 2;

interface Instance {
  readonly type: string;
  readonly pins: ReadonlyMap<string, string>;
}

interface Net {
  readonly toggles: number;
  readonly slew: number;
  /** What the logic's own power has not counted. */
  load: number;
  /** Whether a cell of the design drives it. */
  readonly isDriven: boolean;
}

const QUIET: Net = { toggles: 0, slew: 0, load: 0, isDriven: false };

/**
 * Nothing unless the library has a cell for every register. `toggles` are per vector, for each signal; resets stay
 * inactive. There is no `power` where the library was stored without the figures for it.
 */
export function registerCostsOf(
  network: Network,
  registers: readonly Register[],
  library: CellLibrary,
  toggles: Float64Array,
): { readonly area: number; readonly power?: number } | undefined {
  const instances = instancesFor(network, registers, library);
  if (!instances) return undefined;
  const flipFlops = new Map(library.otherCells?.map((cell) => [cell.name, cell]));
  const area = sumOf(instances.map(({ type }) => flipFlops.get(type)?.area ?? outputsOfCell(library, type)[0].area));
  if (instances.some(({ type }) => flipFlops.has(type) && !flipFlops.get(type)?.flipFlop?.power)) return { area };

  const { loads, slews } = timingOf(network, library);
  const firstState = network.inputCount - registers.length;
  const nets = new Map<string, Net>();
  const netNamed = (name = ""): Net => {
    const signal = Number(name.slice(1));
    const isState = signal >= firstState && signal < network.inputCount;
    const meanOf = (byEdge: Float64Array) => (byEdge[2 * signal] + byEdge[2 * signal + 1]) / 2;
    const net =
      nets.get(name) ??
      (name[0] === "n"
        ? {
            toggles: toggles[signal],
            slew: meanOf(slews),
            load: isState ? meanOf(loads) : 0,
            isDriven: signal >= firstState,
          }
        : { ...QUIET, toggles: name[0] === "c" ? CLOCK_TOGGLES : 0 });
    nets.set(name, net);
    return net;
  };
  // An inverter's wire toggles as the signal on its other side does.
  for (const { type, pins } of instances) {
    const [from, to] = flipFlops.has(type) ? [] : pins.values();
    if (from === undefined) continue;
    const [wire, other] = to[0] === "w" ? [to, from] : [from, to];
    nets.set(wire, { ...QUIET, toggles: netNamed(other).toggles, isDriven: true });
  }

  let leakage = 0;
  const toggling: { energy?: LookupTable; net: Net }[] = [];
  for (const { type, pins } of instances) {
    const other = flipFlops.get(type);
    const [inverter] = outputsOfCell(library, type);
    const power = other?.flipFlop?.power ?? {
      leakage: inverter.leakage,
      pins: [
        { ...inverter.inputs[0], energy: inverter.inputs[0].inputEnergy },
        { name: inverter.output, capacitance: 0, energy: inverter.inputs[0].outputEnergy },
      ],
    };
    const state = netNamed(other?.outputs.map((pin) => pins.get(pin)).find(Boolean));
    leakage += power.leakage;
    for (const { name, capacitance, energy } of power.pins) {
      // An unconnected output toggles too.
      const net = pins.has(name) ? netNamed(pins.get(name)) : { ...QUIET, toggles: state.toggles };
      if (!other?.outputs.includes(name)) net.load += capacitance;
      toggling.push({ energy, net });
    }
  }
  const internal = sumOf(
    toggling.map(({ energy, net }) => (energy ? net.toggles * lookUp(energy, net.slew, net.load) : 0)),
  );
  const switchedLoad = sumOf([...nets.values()].map((net) => (net.isDriven ? net.toggles * net.load : 0)));
  return { area, power: leakage + POWER_CLOCK_MHZ * internal + switchingPower(switchedLoad, library) };
}

/** Nets are named by a letter and a number: n for a signal, c for a clock, r for a reset, w for an inverter's wire. */
function instancesFor(network: Network, registers: readonly Register[], library: CellLibrary): Instance[] | undefined {
  const instances: Instance[] = [];
  let wires = 0;
  const flipFlops = new FlipFlopCells(MappedCells.of({ ...network, gates: [] }, library), {
    wire: () => `w${wires++}`,
    instance: (type, pins) => instances.push({ type, pins: new Map(pins) }),
  });
  const fit = registers.every((register, index) =>
    flipFlops.add(register, {
      clock: `c${register.clock?.input}`,
      reset: register.reset && `r${register.reset.input}`,
      next: `n${network.outputs[network.outputs.length - registers.length + index]}`,
      state: `n${network.inputCount - registers.length + index}`,
    }),
  );
  return fit ? instances : undefined;
}
