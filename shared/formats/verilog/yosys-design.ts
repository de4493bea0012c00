// A flat module from Yosys: its checks, and the circuit that it is.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { bitNamesOf, type Circuit, type Port } from "../../circuit/circuit.ts";
import { type Network, sweep } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { CellInstances } from "../netlist/cell-instances.ts";
import { type Instance, parameterOf } from "../netlist/instance.ts";
import { checkLimit } from "../netlist/limits.ts";
import { type Net, Netlist } from "../netlist/netlist.ts";
import { isSupply, supplyLevelOf } from "../netlist/supplies.ts";
import { XILINX_PRIMITIVES } from "../netlist/xilinx.ts";
import { listed, quote, type ReadOptions } from "../reader.ts";
import type { Declarations } from "./elaboration.ts";
import { latchError } from "./latches.ts";
import { topModuleOf, unescaped, type YosysBit, type YosysCell, type YosysModule } from "./yosys-json.ts";
import { NetNames } from "./yosys-names.ts";

const LATCH = /^\$_DLATCH_([NP])_$/;

const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^\$_(DFFSR|ALDFF)/, "a register may have one asynchronous reset to a constant, and no other asynchronous input"],
  [/^\$_TBUF/, "tri-state drivers cannot be read"],
  [/^\$pow/, "Yosys cannot make gates of this power; write it with * or <<"],
  [/^\$[a-z]/, "Yosys cannot make gates of this construct"],
];

export class YosysDesign {
  private readonly module: YosysModule;
  private readonly locate: (src?: string) => SourcePosition;
  private readonly names: NetNames;
  private readonly portOrder: readonly string[];
  private readonly sites: NonNullable<Declarations["sites"]>;

  /** `locate` turns a `src` attribute into a place in the user's files. `elaborated` is this design before synthesis. */
  constructor(
    json: string,
    locate: (src?: string) => SourcePosition,
    declarations: Declarations,
    elaborated?: YosysDesign,
  ) {
    const top = topModuleOf(json);
    if (!top) throw new InputError("the top module is empty", locate());
    this.module = top;
    this.locate = locate;
    this.sites = declarations.sites ?? new Map();
    this.names = new NetNames(top, declarations, elaborated?.names);
    const declared = declarations.portOrder?.filter((name) => Object.hasOwn(top.ports, name)) ?? [];
    this.portOrder =
      new Set(declared).size === Object.keys(top.ports).length ? [...new Set(declared)] : Object.keys(top.ports);
  }

  hasRescaledOutput(): boolean {
    return this.names.hasRescaledOutput();
  }

  /** Before optimisation, which would settle a conflict silently, and before gates are made, which may take long. */
  checkElaborated(): void {
    const driven = new Set<YosysBit>();
    const drive = (bits: readonly YosysBit[], src?: string) => {
      for (const bit of bits) {
        if (typeof bit === "string") continue;
        const net = this.names.of(bit);
        if (driven.has(bit))
          throw new InputError(`net ${quote(net?.name ?? "")} is driven twice`, this.locate(src ?? net?.vector.src));
        driven.add(bit);
      }
    };
    for (const [name, { direction, bits }] of Object.entries(this.module.ports)) {
      const where = this.locate(this.module.netnames[name].attributes.src);
      if (direction === "inout" && !this.isSupplyPort(name))
        throw new InputError(`port ${quote(name)} is inout; split it in two`, where);
      checkLimit(direction === "input" ? "inputs" : "outputs", bits.length, where);
      if (direction === "input") drive(bits);
    }
    for (const { attributes, width, size } of Object.values(this.module.memories)) {
      checkLimit("bits in a memory", width * size, this.locate(attributes.src));
    }
    let gates = 0;
    for (const cell of Object.values(this.module.cells)) {
      for (const [pin, bits] of Object.entries(cell.connections)) {
        if (cell.port_directions[pin] === "output") drive(bits, cell.attributes.src);
      }
      gates += leastGatesOf(cell);
      checkLimit("gates", gates, this.locate(cell.attributes.src));
    }
  }

  /** For each latch's enable an output that is 1 while it is open, if there are latches. */
  latchEnables({ library }: ReadOptions): { enables: Network; places: SourcePosition[] } | undefined {
    if (!Object.values(this.module.cells).some(({ type }) => LATCH.test(type))) return undefined;
    const places = new Map<Net, SourcePosition>();
    const netlist = new Netlist();
    this.addTo(netlist, { library }, false, (enable, level, _, output, where) => {
      netlist.addInput(output, where);
      if (places.has(enable)) return;
      places.set(enable, where);
      const isOpen = { name: "" };
      netlist.drive(isOpen, [enable], level ? TABLES.buffer : TABLES.not, where);
      netlist.addOutput(isOpen, where);
    });
    const { network } = netlist.build("", this.locate(), []);
    return {
      enables: sweep({ ...network, outputs: network.outputs.slice(0, places.size) }),
      places: [...places.values()],
    };
  }

  /** Once the module is all gates, flip-flops and library cells, and its latches are known to be always open. */
  toCircuit(name: string, options: ReadOptions, notesUnknowns: boolean): Circuit {
    const netlist = new Netlist();
    const ports = this.addTo(netlist, options, true, (_enable, _level, data, output, where) => {
      netlist.drive(output, [data], TABLES.buffer, where, 0);
    });
    const where = this.locate(this.module.attributes.src);
    const { cells, ports: wires } = this.module;
    const connections = [
      ...Object.values(cells).flatMap((cell) => Object.values(cell.connections)),
      ...Object.values(wires).map(({ bits }) => bits),
    ];
    if (notesUnknowns && connections.some((bits) => bits.includes("x")))
      options.onNote?.(`${where.file}: undefined values (x) are given a fixed value`);
    return netlist.build(name, where, ports);
  }

  private addTo(
    netlist: Netlist,
    { library, onNote }: ReadOptions,
    withOutputs: boolean,
    addLatch: LatchHandler,
  ): Port[] {
    const nets = new Map<YosysBit, Net>();
    const netOf = (bit: YosysBit, where: SourcePosition): Net => {
      if (bit === "z") throw new InputError("high impedance (z) cannot be read; drive every net with 0 or 1", where);
      let net = nets.get(bit);
      if (net) return net;
      net = { name: typeof bit === "string" ? `1'b${bit}` : (this.names.of(bit)?.name ?? "") };
      nets.set(bit, net);
      if (typeof bit === "string") netlist.drive(net, [], bit === "1" ? 1n : 0n, where);
      return net;
    };
    const supplies = this.portOrder.filter((name) => this.isSupplyPort(name));
    for (const name of supplies)
      netlist.pull(netOf(this.module.ports[name].bits[0], this.locate()), supplyLevelOf(name) === true);
    const { file } = this.locate(this.module.attributes.src);
    if (supplies.length > 0) onNote?.(`${file}: the supply ports ${listed(supplies)} are left out`);
    const ports = this.portOrder.flatMap((wire) => {
      const direction = this.module.ports[wire].direction === "input" ? "input" : "output";
      const vectors = supplies.includes(wire) ? [] : this.names.vectorsOf(wire);
      if (vectors.length > 1)
        onNote?.(
          `${file}: the array port ${wire} becomes the ports ${vectors[0].name} to ${vectors[vectors.length - 1].name}`,
        );
      return vectors.map(({ name, range, signed, bits, src }): Port => {
        const where = this.locate(src);
        for (const bit of bits) {
          if (direction === "input") netlist.addInput(netOf(bit, where), where);
          else if (withOutputs) netlist.addOutput(netOf(bit, where), where);
        }
        return { name, direction, ...(range && { range }), ...(signed && { signed }) };
      });
    });
    this.addSitePins(netlist, netOf, withOutputs);
    const cells = new CellInstances(netlist, library);
    const initials = this.initialValues();
    for (const [name, cell] of Object.entries(this.module.cells)) {
      if (this.sites.has(cell.type)) continue;
      const { type, connections, attributes } = withConstantLoadAsReset(cell);
      const where = this.locate(attributes.src);
      const latch = LATCH.exec(type);
      const refusal = UNSUPPORTED.find(([pattern]) => pattern.test(type));
      if (refusal) throw new InputError(refusal[1], where);
      if (latch) {
        const [enable, data, output] = ["E", "D", "Q"].map((pin) => netOf(connections[pin][0], where));
        addLatch(
          enable,
          latch[1] === "P",
          data,
          output,
          where.line ? where : this.locate(this.names.of(connections.Q[0])?.vector.src),
        );
      } else if (/^\$_(DLATCH|SR)/.test(type)) {
        throw latchError(where);
      } else {
        const state = connections.Q?.[0];
        const pins = new Map(pinsOf(type, connections).map(([pin, bit]) => [pin, netOf(bit, where)]));
        cells.add({
          type: unescaped(type),
          name,
          pins,
          parameters: parametersOf(cell),
          where,
          initial: initials.get(state),
          register: this.names.registerAt(state),
        });
      }
    }
    return ports;
  }

  /** A site's outputs are inputs of this module's logic, and its inputs outputs. An open input is 0. */
  private addSitePins(
    netlist: Netlist,
    netOf: (bit: YosysBit, where: SourcePosition) => Net,
    withOutputs: boolean,
  ): void {
    const byType = new Map(Object.values(this.module.cells).map((cell) => [cell.type, cell]));
    for (const [type, ports] of this.sites) {
      const { connections, attributes } = byType.get(type) as YosysCell;
      const pins = new Map(Object.entries(connections).map(([pin, bits]) => [unescaped(pin), bits]));
      const where = this.locate(attributes.src);
      for (const port of ports) {
        for (const [place, name] of bitNamesOf(port).entries()) {
          const bit = pins.get(port.name)?.[place];
          if (port.direction === "output")
            netlist.addInput(typeof bit === "number" ? netOf(bit, where) : { name }, where);
          else if (withOutputs) netlist.addOutput(netOf(bit ?? "0", where), where);
        }
      }
    }
  }

  /** Named as a supply, and either inout or on a cell's supply pin. */
  private isSupplyPort(name: string): boolean {
    const { direction, bits } = this.module.ports[name];
    if (!isSupply(name) || bits.length !== 1 || direction === "output") return false;
    const isOnSupplyPin = ({ connections }: YosysCell) =>
      Object.entries(connections).some(([pin, [bit]]) => bit === bits[0] && isSupply(pin));
    return direction === "inout" || Object.values(this.module.cells).some(isOnSupplyPin);
  }

  private initialValues(): Map<YosysBit, boolean> {
    const values = new Map<YosysBit, boolean>();
    for (const { bits, attributes } of Object.values(this.module.netnames)) {
      [...(attributes.init ?? "")].reverse().forEach((digit, index) => {
        if (digit === "0" || digit === "1") values.set(bits[index], digit === "1");
      });
    }
    return values;
  }
}

type LatchHandler = (enable: Net, level: boolean, data: Net, output: Net, where: SourcePosition) => void;

/** Only FPGA primitives have buses. A wider connection to any other cell is a constant without a size. */
function pinsOf(type: string, connections: YosysCell["connections"]): [pin: string, bit: YosysBit][] {
  return Object.entries(connections).flatMap(([pin, bits]) =>
    bits.length > 1 && XILINX_PRIMITIVES.has(type)
      ? bits.map((bit, index): [string, YosysBit] => [`${pin}[${index}]`, bit])
      : bits.slice(0, 1).map((bit): [string, YosysBit] => [unescaped(pin), bit]),
  );
}

function parametersOf({ type, parameters }: YosysCell): Instance["parameters"] {
  if (!XILINX_PRIMITIVES.has(type)) return undefined;
  return new Map(Object.entries(parameters).map(([name, value]) => [name, parameterOf(value.toString(2))]));
}

/** slang makes an asynchronous load of every reset, and only the optimisation of registers turns it back. */
function withConstantLoadAsReset(cell: YosysCell): YosysCell {
  const [, polarities] = /^\$_ALDFF_([NP]{2})_$/.exec(cell.type) ?? [];
  if (!polarities) return cell;
  const {
    AD: [value],
    L: R,
    ...others
  } = cell.connections;
  return value === "0" || value === "1"
    ? { ...cell, type: `$_DFF_${polarities}${value}_`, connections: { ...others, R } }
    : cell;
}

/** A low estimate of the gates that a word-level cell becomes. */
function leastGatesOf({ type, connections }: YosysCell): number {
  const width = (pin: string) => connections[pin]?.filter((bit) => typeof bit === "number").length ?? 0;
  if (/^\$(mul|div|mod)/.test(type)) return 3 * Math.min(width("A"), width("Y")) * Math.min(width("B"), width("Y"));
  return type === "$_BUF_" ? 0 : Math.min(width("A"), width("Y"));
}
