import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Cell } from "../../circuit/cell-library.ts";
import type { Circuit, Port, Register } from "../../circuit/circuit.ts";
import { driverOf, type Network, type Signal, sweep } from "../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { BLOCK_ALONE, listed, quote } from "../reader.ts";
import { addGate } from "./cover.ts";
import { checkLimit } from "./limits.ts";
import { portsOfBits } from "./ports.ts";

/** A named wire of a file. */
export interface Net {
  readonly name: string;
  driver?: Driver;
  signal?: Signal;
}

/** A gate as it is, a gate that constants may fold, a library cell, or a function that adds any number of gates. */
export type Logic =
  TruthTable | { readonly table: TruthTable } | Cell | ((builder: NetworkBuilder, fanins: Signal[]) => Signal);

interface Driver {
  readonly where: SourcePosition;
  readonly fanins: readonly Net[];
  /** Absent on inputs and registers. */
  readonly logic?: Logic;
}

export interface FlipFlop extends Pick<Register, "declaredAs" | "signed" | "ascending"> {
  readonly output: Net;
  readonly next: Net;
  readonly initial?: boolean;
  readonly clock?: { readonly net: Net; readonly edge: "rising" | "falling" };
  /** Asynchronous. All but one must be tied off. */
  readonly resets?: readonly { readonly net: Net; readonly level: boolean; readonly value: boolean }[];
}

/** Gives the same net for the same name. */
export function netScope(bound = new Map<string, Net>()): (name: string) => Net {
  return (name) => {
    let net = bound.get(name);
    if (!net) {
      net = { name };
      bound.set(name, net);
    }
    return net;
  };
}

/** Collects a file's gates in any order, finds the faults of its wiring, and cuts its registers out. */
export class Netlist {
  private readonly inputs: Net[] = [];
  private readonly outputs: { net: Net; where: SourcePosition }[] = [];
  private readonly flipFlops: (FlipFlop & { where: SourcePosition })[] = [];
  private readonly pulled = new Map<Net, boolean>();
  private gateCount = 0;

  addInput(net: Net, where: SourcePosition): void {
    this.setDriver(net, { where, fanins: [] });
    checkLimit("inputs", this.inputs.push(net), where);
  }

  addOutput(net: Net, where: SourcePosition): void {
    checkLimit("outputs", this.outputs.push({ net, where }), where);
  }

  addFlipFlop(flipFlop: FlipFlop, where: SourcePosition): void {
    this.setDriver(flipFlop.output, { where, fanins: [] });
    checkLimit("registers", this.flipFlops.push({ ...flipFlop, where }), where);
  }

  /** `size` is the most gates that the logic adds. */
  drive(net: Net, fanins: readonly Net[], logic: Logic, where: SourcePosition, size = 1): void {
    this.setDriver(net, { where, fanins, logic });
    this.gateCount += size;
    checkLimit("gates", this.gateCount, where);
  }

  /** Gives a net a level in case nothing drives it. */
  pull(net: Net, level: boolean): void {
    this.pulled.set(net, level);
  }

  /** Without `ports`, they are made from the names of the input and output nets. */
  build(name: string, where: SourcePosition, ports?: readonly Port[]): Circuit {
    if (this.outputs.length === 0) throw new InputError("the circuit has no outputs", where);
    for (const [net, level] of this.pulled) net.driver ??= { where, fanins: [], logic: BigInt(level) };
    const sources = [...this.inputs, ...this.flipFlops.map((flipFlop) => flipFlop.output)];
    sources.forEach((net, signal) => {
      net.signal = signal;
    });
    const builder = new NetworkBuilder(sources.length);
    const sinks = [...this.outputs, ...this.flipFlops.map(({ next, where }) => ({ net: next, where }))];
    const outputs = sinks.map((sink) => resolve(builder, sink.net, sink.where));
    const registers = this.flipFlops.map((flipFlop) => this.registerOf(flipFlop, builder));
    const inputNames = this.inputs.map((net) => net.name);
    const outputNames = this.outputs.map(({ net }) => net.name);
    const network = withoutPortBuffers(builder.build(outputs));
    return { name, ports: ports ?? portsOfBits(inputNames, outputNames), registers, network };
  }

  private setDriver(net: Net, driver: Driver): void {
    if (net.driver) {
      const { file, line } = net.driver.where;
      const other = file === driver.where.file ? `on line ${line}` : `at ${file}:${line}`;
      const hint = line === undefined ? "" : `; its other driver is ${other}`;
      throw new InputError(`net ${quote(net.name)} is driven twice${hint}`, driver.where);
    }
    net.driver = driver;
  }

  private registerOf(flipFlop: FlipFlop & { where: SourcePosition }, builder: NetworkBuilder): Register {
    const { output, declaredAs, signed, ascending, initial, clock, resets = [], where } = flipFlop;
    const refuse = (cause: string) => new InputError(`register ${quote(output.name)} ${cause}`, where);
    /** The net behind any buffers and inverters, and its level when `net` is at `level`. */
    const trace = (net: Net, level: boolean) => {
      resolve(builder, net, where);
      const found = { source: net, level };
      for (let table = wireTable(net); table !== undefined; table = wireTable(found.source)) {
        if (table === TABLES.not) found.level = !found.level;
        found.source = (found.source.driver as Driver).fanins[0];
      }
      return found;
    };
    // Logic that made a clock or a reset would be approximated too, which no error per cycle describes.
    const inputOf = ({ signal }: Net, role: string) => {
      if (signal !== undefined && signal < this.inputs.length) return signal;
      throw refuse(`has ${role} that is made by logic; it must come from an input port. ${BLOCK_ALONE}`);
    };
    let register: Register = {
      name: output.name,
      ...(declaredAs && declaredAs !== output.name && { declaredAs }),
      ...(signed && { signed }),
      ...(ascending && { ascending }),
      ...(initial !== undefined && { initial }),
    };
    if (clock) {
      const { source, level } = trace(clock.net, clock.edge === "rising");
      register = { ...register, clock: { input: inputOf(source, "a clock"), edge: level ? "rising" : "falling" } };
    }
    for (const reset of resets) {
      const { source, level } = trace(reset.net, reset.level);
      const isTiedOff = source.driver?.fanins.length === 0 && tableOf(source) === BigInt(!level);
      if (isTiedOff) continue;
      if (register.reset) throw refuse("has both an asynchronous set and reset; only one can be kept");
      register = { ...register, reset: { input: inputOf(source, "an asynchronous reset"), level, value: reset.value } };
    }
    return register;
  }
}

function tableOf({ driver }: Net): TruthTable | undefined {
  if (typeof driver?.logic === "function") return undefined;
  return typeof driver?.logic === "object" ? driver.logic.table : driver?.logic;
}

/** The table of the buffer or inverter that drives a net, if one does. */
function wireTable(net: Net): TruthTable | undefined {
  const table = net.driver?.fanins.length === 1 ? tableOf(net) : undefined;
  return table === TABLES.buffer || table === TABLES.not ? table : undefined;
}

/**
 * Builds a net's transitive fanin, depth first on an explicit stack, since chains may be far deeper than the call
 * stack.
 */
function resolve(builder: NetworkBuilder, root: Net, usedAt: SourcePosition): Signal {
  const path = root.signal === undefined ? [{ net: root, next: 0 }] : [];
  const onPath = new Set([root]);
  while (path.length > 0) {
    const step = path[path.length - 1];
    const { driver } = step.net;
    if (driver?.logic === undefined) {
      throw new InputError(`nothing drives net ${quote(step.net.name)}`, path.at(-2)?.net.driver?.where ?? usedAt);
    }
    const fanin = driver.fanins[step.next++];
    if (fanin === undefined) {
      const fanins = driver.fanins.map((net) => net.signal as Signal);
      step.net.signal = addLogic(builder, fanins, driver.logic);
      onPath.delete(step.net);
      path.pop();
    } else if (onPath.has(fanin)) {
      const loop = path.slice(path.findIndex(({ net }) => net === fanin)).map(({ net }) => net.name);
      const named = [...new Set(loop)].filter((name) => name !== "");
      throw new InputError(`there is a combinational loop through ${listed(named)}`, driver.where);
    } else if (fanin.signal === undefined) {
      onPath.add(fanin);
      path.push({ net: fanin, next: 0 });
    }
  }
  return root.signal as Signal;
}

function addLogic(builder: NetworkBuilder, fanins: Signal[], logic: Logic): Signal {
  if (typeof logic === "bigint") return addGate(builder, fanins, logic);
  if (typeof logic === "function") return logic(builder, fanins);
  if (!("name" in logic)) return builder.gate(fanins, logic.table);
  return builder.verbatim({ fanins, table: logic.table, cell: logic.name });
}

/** Drops the buffer cells that only give an input or an output a second name. Writers add them again. */
function withoutPortBuffers(network: Network): Network {
  const isOutput = new Set(network.outputs);
  const outputs = network.outputs.map((output) => {
    const gate = driverOf(network, output);
    if (gate?.fanins.length !== 1 || gate.table !== TABLES.buffer) return output;
    const [source] = gate.fanins;
    return source < network.inputCount || isOutput.has(source) ? source : output;
  });
  return outputs.every((output, index) => output === network.outputs[index]) ? network : sweep({ ...network, outputs });
}
