// A flat module as Yosys's write_json gives it: its checks, and the circuit that it is.
import { z } from "zod";
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { bitNamesOf, type Circuit, type Port } from "../../circuit/circuit.ts";
import { CellInstances } from "../netlist/cell-instances.ts";
import { checkLimit } from "../netlist/limits.ts";
import { type Net, Netlist } from "../netlist/netlist.ts";
import { quote, type ReadOptions } from "../reader.ts";

/** A net's number, or one of "0", "1", "x" and "z". */
const bitsSchema = z.array(z.union([z.number(), z.string()]));
const attributesSchema = z.object({ src: z.string().optional(), init: z.string().optional() });
const vectorSchema = z.object({ bits: bitsSchema, offset: z.number().default(0), upto: z.number().default(0) });
const moduleSchema = z.object({
  attributes: attributesSchema.extend({ top: z.string().optional() }),
  ports: z.record(z.string(), vectorSchema.extend({ direction: z.string(), signed: z.number().default(0) })),
  memories: z
    .record(z.string(), z.object({ attributes: attributesSchema, width: z.number(), size: z.number() }))
    .default({}),
  cells: z.record(
    z.string(),
    z.object({
      type: z.string(),
      attributes: attributesSchema,
      port_directions: z.record(z.string(), z.string()).default({}),
      connections: z.record(z.string(), bitsSchema),
    }),
  ),
  netnames: z.record(
    z.string(),
    vectorSchema.extend({
      hide_name: z.number(),
      attributes: attributesSchema.extend({ single_bit_vector: z.string().optional() }),
    }),
  ),
});

type Module = z.infer<typeof moduleSchema>;
type YosysCell = Module["cells"][string];
type Bit = number | string;

const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^\$_(DLATCH|SR)/, "this makes a latch; assign the variable on every path, or use a flip-flop"],
  [/^\$_(DFFSR|ALDFF)/, "a register may have one asynchronous reset to a constant, and no other asynchronous input"],
  [/^\$_TBUF/, "tri-state drivers cannot be read"],
  [/^\$pow/, "Yosys cannot make gates of this power; write it with * or <<"],
  [/^\$[a-z]/, "Yosys cannot make gates of this construct"],
];

/** Yosys keeps the backslash of a name that starts with a digit or a dollar. */
const unescaped = (name: string) => name.replace(/^\\(?=[\d$\\])/, "");

export class YosysDesign {
  private readonly module: Module;
  private readonly locate: (src?: string) => SourcePosition;
  private readonly names = new Map<Bit, { name: string; src?: string }>();

  /** `locate` turns a `src` attribute into a place in the user's files. */
  constructor(json: string, locate: (src?: string) => SourcePosition) {
    const modules = Object.values(
      z.object({ modules: z.record(z.string(), moduleSchema) }).parse(JSON.parse(json)).modules,
    );
    const top = modules.find((module) => module.attributes.top);
    if (!top) throw new InputError("the top module is empty", locate());
    this.module = top;
    this.locate = locate;
    for (const [name, wire] of Object.entries(top.netnames)) {
      if (wire.hide_name) continue;
      bitNamesOf(this.portOf(name, "input")).forEach((bitName, index) => {
        this.names.set(wire.bits[index], { name: bitName, src: wire.attributes.src });
      });
    }
  }

  /** Before optimisation, which would settle a conflict silently, and before gates are made, which may take long. */
  checkElaborated(): void {
    const driven = new Set<Bit>();
    const drive = (bits: readonly Bit[], src?: string) => {
      for (const bit of bits) {
        if (typeof bit === "string") continue;
        const net = this.names.get(bit);
        if (driven.has(bit))
          throw new InputError(`net ${quote(net?.name ?? "")} is driven twice`, this.locate(src ?? net?.src));
        driven.add(bit);
      }
    };
    for (const [name, { direction, bits }] of Object.entries(this.module.ports)) {
      const where = this.locate(this.module.netnames[name].attributes.src);
      if (direction === "inout") throw new InputError(`port ${quote(name)} is inout; split it in two`, where);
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

  /** Once the module is all gates, flip-flops and library cells. */
  toCircuit(name: string, options: ReadOptions): Circuit {
    const netlist = new Netlist();
    const nets = new Map<Bit, Net>();
    const netOf = (bit: Bit, where: SourcePosition): Net => {
      if (bit === "z") throw new InputError("high impedance (z) cannot be read; drive every net with 0 or 1", where);
      let net = nets.get(bit);
      if (net) return net;
      net = { name: typeof bit === "string" ? `1'b${bit}` : (this.names.get(bit)?.name ?? "") };
      nets.set(bit, net);
      if (typeof bit === "string") netlist.drive(net, [], bit === "1" ? 1n : 0n, where);
      if (bit === "x") options.onNote?.(`${where.file}: undefined values (x) are given a fixed value`);
      return net;
    };
    const ports = Object.entries(this.module.ports).map(([portName, { direction, bits, signed }]) => {
      const where = this.locate(this.module.netnames[portName].attributes.src);
      for (const bit of bits) netlist[direction === "input" ? "addInput" : "addOutput"](netOf(bit, where), where);
      const port = this.portOf(portName, direction === "input" ? "input" : "output");
      return signed ? { ...port, signed: true } : port;
    });
    const cells = new CellInstances(netlist, options.library);
    const initials = this.initialValues();
    for (const { type, connections, attributes } of Object.values(this.module.cells)) {
      const where = this.locate(attributes.src);
      const refusal = UNSUPPORTED.find(([pattern]) => pattern.test(type));
      if (refusal) throw new InputError(refusal[1], where);
      const connected = Object.entries(connections).filter(([, bits]) => bits.length > 0);
      const pins = new Map(connected.map(([pin, bits]) => [unescaped(pin), netOf(bits[0], where)]));
      cells.add({ type: unescaped(type), pins, where, initial: initials.get(connections.Q?.[0]) });
    }
    return netlist.build(name, this.locate(this.module.attributes.src), ports);
  }

  private portOf(wireName: string, direction: Port["direction"]): Port {
    const { bits, offset, upto, attributes } = this.module.netnames[wireName];
    const name = unescaped(wireName);
    if (bits.length === 1 && offset === 0 && !attributes.single_bit_vector) return { name, direction };
    const last = offset + bits.length - 1;
    return { name, direction, range: upto ? { left: offset, right: last } : { left: last, right: offset } };
  }

  private initialValues(): Map<Bit, boolean> {
    const values = new Map<Bit, boolean>();
    for (const { bits, attributes } of Object.values(this.module.netnames)) {
      [...(attributes.init ?? "")].reverse().forEach((digit, index) => {
        if (digit === "0" || digit === "1") values.set(bits[index], digit === "1");
      });
    }
    return values;
  }
}

/** A low estimate of the gates that a word-level cell becomes. */
function leastGatesOf({ type, connections }: YosysCell): number {
  const width = (pin: string) => connections[pin]?.filter((bit) => typeof bit === "number").length ?? 0;
  if (/^\$(mul|div|mod)/.test(type)) return 3 * Math.min(width("A"), width("Y")) * Math.min(width("B"), width("Y"));
  return type === "$_BUF_" ? 0 : Math.min(width("A"), width("Y"));
}
