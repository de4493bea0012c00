// The logic primitives of Xilinx FPGAs, as Vivado, ISE and Yosys write them and as designers instantiate them.
import { InputError } from "../../base/input-error.ts";
import { allOnes, TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { quote } from "../reader.ts";
import { checkPins, type Instance, netsOn, registerNameOf } from "./instance.ts";
import type { FlipFlop, Net, Netlist } from "./netlist.ts";

export interface Primitive {
  /** As `O` or `CO[3:0]`, in the order of a connection by position. */
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  readonly add: (cell: PrimitiveInstance) => void;
}

const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Its outputs all carry one function of `fanins`. */
function gate(
  outputs: string[],
  fanins: string[],
  table: TruthTable | ((cell: PrimitiveInstance) => TruthTable),
): Primitive {
  const add = (cell: PrimitiveInstance) => {
    const net = cell.gate(fanins.map(cell.input), typeof table === "bigint" ? table : table(cell));
    for (const pin of outputs) cell.output(pin, net);
  };
  return { outputs, inputs: fanins.toSorted(), add };
}

const lut = (size: number, outputs: string[]) =>
  gate(outputs, numbered("I", size), (cell) => cell.parameter("INIT", 0n) & allOnes(size));

const DUAL_LUT: Primitive = {
  outputs: ["O5", "O6"],
  inputs: numbered("I", 6),
  add(cell) {
    const [fanins, table] = [numbered("I", 6).map(cell.input), cell.parameter("INIT", 0n)];
    cell.output("O5", cell.gate(fanins.slice(0, 5), table & allOnes(5)));
    cell.output("O6", cell.gate(fanins, table & allOnes(6)));
  },
};

function carryChain(length: number, secondCarry: "CYINIT" | "CI_TOP"): Primitive {
  const add = (cell: PrimitiveInstance) => {
    const isSplit = cell.parameter("CARRY_TYPE", "SINGLE_CY8") === "DUAL_CY4";
    let carry = cell.inputOr("CI", false);
    if (secondCarry === "CYINIT") carry = cell.gate([carry, cell.inputOr("CYINIT", false)], TABLES.or);
    for (let bit = 0; bit < length; bit++) {
      if (isSplit && bit === 4) carry = cell.inputOr("CI_TOP", false);
      const select = cell.inputOr(`S[${bit}]`, false);
      cell.output(`O[${bit}]`, cell.gate([select, carry], TABLES.xor));
      carry = cell.gate([select, cell.inputOr(`DI[${bit}]`, false), carry], TABLES.mux);
      cell.output(`CO[${bit}]`, carry);
    }
  };
  const bus = (name: string) => `${name}[${length - 1}:0]`;
  return { outputs: [bus("CO"), bus("O")], inputs: ["CI", secondCarry, bus("DI"), bus("S")], add };
}

/** The letters after FD name its pins: clear and preset are asynchronous, reset and set are not, and E enables. */
function flipFlop(letters: string, isFalling: boolean): Primitive {
  const has = (letter: string) => letters.includes(letter);
  const controls = Object.entries({ E: "CE", C: "CLR", P: "PRE", R: "R", S: "S" }).flatMap(([letter, pin]) =>
    has(letter) ? pin : [],
  );
  const add = (cell: PrimitiveInstance) => {
    const state = cell.state("Q");
    let next = cell.input("D");
    if (has("E")) next = cell.gate([cell.inputOr("CE", true), state, next], TABLES.mux);
    if (has("S")) next = cell.gate([next, cell.inputOr("S", false)], TABLES.or);
    if (has("R")) next = cell.gate([next, cell.inputOr("R", false)], AND_NOT);
    const resets = controls
      .filter((pin) => pin === "CLR" || pin === "PRE")
      .map((pin) => ({ net: cell.inputOr(pin, false), level: true, value: pin === "PRE" }));
    const initial = (cell.parameter("INIT", BigInt(/^[SP]/.test(letters))) & 1n) === 1n;
    cell.register(state, next, initial, { net: cell.input("C"), edge: isFalling ? "falling" : "rising" }, resets);
    cell.output("Q", state);
  };
  return { outputs: ["Q"], inputs: ["C", "D", ...controls].sort(), add };
}

const AND_NOT = 0b0010n;

/** A shift register in a LUT. The address picks the stage that Q shows; `last` is the end of the chain. */
function shiftRegister(address: string[], ports: string[], last?: string): Primitive {
  const add = (cell: PrimitiveInstance) => {
    const clock = { net: cell.input("CLK"), edge: "rising" } as const;
    let previous = cell.input("D");
    let stages = Array.from({ length: 2 ** address.length }, (_, stage) => {
      const state: Net = { name: `${cell.name}[${stage}]` };
      const next = cell.gate([cell.inputOr("CE", true), state, previous], TABLES.mux);
      cell.register(state, next, ((cell.parameter("INIT", 0n) >> BigInt(stage)) & 1n) === 1n, clock);
      previous = state;
      return state;
    });
    if (last) cell.output(last, previous);
    for (const select of address.map(cell.input)) {
      const pairs = stages;
      stages = numbered("", pairs.length / 2).map((_, at) =>
        cell.gate([select, pairs[2 * at], pairs[2 * at + 1]], TABLES.mux),
      );
    }
    cell.output("Q", stages[0]);
  };
  return { outputs: last ? ["Q", last] : ["Q"], inputs: [...ports, "CE", "CLK", "D"], add };
}

/** Older families have each of these with a local output (_L), and with both (_D). */
const withLocalOutputs = (name: string, make: (outputs: string[]) => Primitive): [string, Primitive][] => [
  [name, make(["O"])],
  [`${name}_L`, make(["LO"])],
  [`${name}_D`, make(["LO", "O"])],
];

const BUFFERS = ["BUF", "IBUF", "IBUFG", "OBUF", "BUFG", "BUFGP", "BUFH"];
const FLIP_FLOPS = ["", "E", "C", "CE", "P", "PE", "CP", "CPE", "R", "RE", "S", "SE", "RS", "RSE"];

export const XILINX_PRIMITIVES: ReadonlyMap<string, Primitive> = new Map([
  ...[1, 2, 3, 4, 5, 6].flatMap((size) => withLocalOutputs(`LUT${size}`, (outputs) => lut(size, outputs))),
  ["LUT6_2", DUAL_LUT],
  ["CARRY4", carryChain(4, "CYINIT")],
  ["CARRY8", carryChain(8, "CI_TOP")],
  ...[5, 6, 7, 8, 9].flatMap((level) =>
    withLocalOutputs(`MUXF${level}`, (outputs) => gate(outputs, ["S", "I0", "I1"], TABLES.mux)),
  ),
  ...withLocalOutputs("MUXCY", (outputs) => gate(outputs, ["S", "DI", "CI"], TABLES.mux)),
  ...withLocalOutputs("XORCY", (outputs) => gate(outputs, ["CI", "LI"], TABLES.xor)),
  ["MULT_AND", gate(["LO"], ["I0", "I1"], TABLES.and)],
  ["INV", gate(["O"], ["I"], TABLES.not)],
  ["GND", gate(["G"], [], TABLES.zero)],
  ["VCC", gate(["P"], [], TABLES.one)],
  ...BUFFERS.map((name) => [name, gate(["O"], ["I"], TABLES.buffer)] as const),
  [
    "BUFGCE",
    {
      outputs: ["O"],
      inputs: ["CE", "I"],
      add: (cell) => cell.output("O", cell.gate([cell.input("I"), cell.inputOr("CE", true)], TABLES.and)),
    },
  ],
  ["IBUFCTRL", { ...gate(["O"], ["I"], TABLES.buffer), inputs: ["I", "IBUFDISABLE", "INTERMDISABLE", "T"] }],
  ["INBUF", gate(["O"], ["PAD"], TABLES.buffer)],
  ...FLIP_FLOPS.flatMap((letters) => [
    [`FD${letters}`, flipFlop(letters, false)] as const,
    [`FD${letters}_1`, flipFlop(letters, true)] as const,
  ]),
  ["SRL16E", shiftRegister(numbered("A", 4), numbered("A", 4))],
  ["SRLC16E", shiftRegister(numbered("A", 4), numbered("A", 4), "Q15")],
  [
    "SRLC32E",
    shiftRegister(
      numbered("", 5).map((bit) => `A[${bit}]`),
      ["A[4:0]"],
      "Q31",
    ),
  ],
]);

/** Blocks that are no gates, and what to do about each. */
export function xilinxRefusal(type: string): string | undefined {
  if (/^(DSP48|DSP58|MULT18X18)/.test(type)) return "a DSP block; give the RTL, or synthesise with -max_dsp 0";
  if (/^(RAMB?\d|URAM|FIFO\d)/.test(type)) return "a memory block; give the RTL";
  return /^LD[CP]{0,2}E?(_1)?$/.test(type) ? "a latch; only flip-flops can be cut" : undefined;
}

/** The single bits of a pin, the least significant first. */
function bitsOfPin(pin: string): string[] {
  const [, name, left] = /^(\w+)\[(\d+):0\]$/.exec(pin) ?? [];
  return name ? numbered("", Number(left) + 1).map((bit) => `${name}[${bit}]`) : [pin];
}

export function addPrimitive(netlist: Netlist, primitive: Primitive, instance: Instance): void {
  const ports = [...primitive.outputs, ...primitive.inputs];
  const pins = new Map(
    [...instance.pins]
      .map(([pin, net]) => {
        // Yosys numbers the connections that have no name. A bus that is given one bit has it as its lowest.
        const [, base, index] = /^(.*?)(?:\[(\d+)\])?$/s.exec(pin) ?? [];
        const port = /^\$\d+$/.test(base)
          ? ports[Number(base.slice(1)) - 1]
          : ports.find((one) => one.replace(/\[.*/, "") === base);
        // A constant without a size is 32 bits wide.
        return [port ? bitsOfPin(port)[Number(index ?? 0)] : pin, net] as const;
      })
      .filter(([pin]) => pin !== undefined),
  );
  checkPins({ ...instance, pins }, ports.flatMap(bitsOfPin));
  primitive.add(new PrimitiveInstance(netlist, { ...instance, pins }));
}

class PrimitiveInstance {
  private readonly netlist: Netlist;
  private readonly instance: Instance;

  constructor(netlist: Netlist, instance: Instance) {
    this.netlist = netlist;
    this.instance = instance;
  }

  get name(): string {
    return this.instance.name ?? "state";
  }

  parameter(name: string, fallback: bigint): bigint;
  parameter(name: string, fallback: string): string;
  parameter(name: string, fallback: bigint | string): bigint | string {
    const { parameters, type, where } = this.instance;
    const value = parameters?.get(name) ?? fallback;
    if (typeof value === typeof fallback) return value;
    throw new InputError(`${name} of ${quote(type)} cannot be ${quote(String(value))}`, where);
  }

  readonly input = (pin: string): Net => {
    const [net] = netsOn(this.instance, [pin]);
    return this.parameter(`IS_${pin}_INVERTED`, 0n) === 0n ? net : this.gate([net], TABLES.not);
  };

  /** A pin that is left open, or that nothing drives, is at its idle level. */
  inputOr(pin: string, idle: boolean): Net {
    const net = this.instance.pins.get(pin);
    if (!net) return this.gate([], BigInt(idle));
    this.netlist.pull(net, idle);
    return this.input(pin);
  }

  gate(fanins: readonly Net[], table: TruthTable): Net {
    const net = { name: "" };
    this.netlist.drive(net, fanins, { table }, this.instance.where);
    return net;
  }

  output(pin: string, source: Net): void {
    const net = this.instance.pins.get(pin);
    if (net) this.netlist.drive(net, [source], TABLES.buffer, this.instance.where, 0);
  }

  /** A register's own net, named as the one on the pin. */
  state(pin: string): Net {
    return { name: this.instance.pins.get(pin)?.name || this.name };
  }

  register(output: Net, next: Net, initial: boolean, clock: FlipFlop["clock"], resets?: FlipFlop["resets"]): void {
    const { name, where } = this.instance;
    const declaredAs = output.name.startsWith(`${name}[`) ? undefined : registerNameOf(this.instance);
    this.netlist.addFlipFlop({ output, next, initial, clock, resets, declaredAs }, where);
  }
}
