// The built-in circuits, by name.
import { InputError } from "../base/input-error.ts";
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Circuit, Port } from "../circuit/circuit.ts";
import { type AdderDesign, almostCorrectAdder } from "./adder-designs.ts";
import { ADDER_FAMILIES, type AdderFamily } from "./adder-names.ts";
import { approximateAdd } from "./adders.ts";
import { CircuitName } from "./circuit-name.ts";
import { configurableAdd, correctionStages, partlyCorrectedAdder, relativeCosts } from "./configurable-adder.ts";
import { type MultiplierDesign, multiply, multiplyAdd } from "./multipliers.ts";
import { lookBackFor, speculativeAdd } from "./speculative-adder.ts";
import { type Adder, add, addSigned, type Bits } from "./sums.ts";

const MAX_ADDER_WIDTH = 4096;
const MAX_MULTIPLIER_WIDTH = 128;
const DEFAULT_STALL_PROBABILITY = 1e-4;

/** An adder of the catalogue, as the error model sees it. */
export interface NamedAdder {
  readonly design: AdderDesign;
  readonly signed: boolean;
  /** Present on the speculative adder, whose design is that of its guess. */
  readonly stallRun?: number;
  readonly relativeCosts?: ReturnType<typeof relativeCosts>;
}

/** What a name stands for, before any gate is made. */
interface CircuitSpec {
  /** The width of each input port. */
  readonly inputs: Readonly<Record<string, number>>;
  /** One-bit registers, on the rising edge of the input `clk`. */
  readonly registers?: readonly string[];
  readonly adder?: Omit<NamedAdder, "signed">;
  readonly multiplier?: MultiplierDesign;
  /** From the inputs and the registers' states to the outputs and the registers' next states, all by name. */
  build(builder: NetworkBuilder, wires: Readonly<Record<string, Bits>>): Record<string, Bits>;
}

interface Family {
  readonly form: string;
  readonly description: string;
  read(name: CircuitName): CircuitSpec;
}

function widthsOf(name: CircuitName, most: number): { a: number; b: number } {
  if (name.widths.some((width) => width < 1 || width > most)) name.refuse(`a width must be from 1 to ${most}`);
  const [a, b = a] = name.widths;
  return { a, b };
}

function commonWidth(name: CircuitName): number {
  const { a, b } = widthsOf(name, MAX_ADDER_WIDTH);
  return a === b ? a : name.refuse("this adder's operands have one width");
}

function unsignedWidth(name: CircuitName): number {
  return name.signed ? name.refuse("this adder has no signed form") : commonWidth(name);
}

function adderSpec(name: CircuitName, adder: Adder): CircuitSpec {
  return {
    inputs: widthsOf(name, MAX_ADDER_WIDTH),
    build: (builder, { a, b }) => ({ y: name.signed ? addSigned(builder, a, b, adder) : adder(builder, a, b) }),
  };
}

function multiplierDesign(name: CircuitName): MultiplierDesign {
  const { a, b } = widthsOf(name, MAX_MULTIPLIER_WIDTH);
  const truncated = name.number("t", 0, a + b - 1, 0);
  const compensations = (["mean", "middle", "variable"] as const).filter((key) => name.flag(key));
  if (compensations.length > 1) name.refuse("choose one of -mean, -middle and -variable");
  const [compensation] = compensations;
  if (compensation && truncated === 0) name.refuse(`-${compensation} makes up for dropped columns, and needs -tN`);
  const merged = name.number("or", 0, a + b - truncated, 0);
  return { signed: name.signed, truncated, compensation, merged };
}

function readMultiplier(name: CircuitName, accumulates: boolean): CircuitSpec {
  const { a, b } = widthsOf(name, MAX_MULTIPLIER_WIDTH);
  const design = multiplierDesign(name);
  if (!accumulates) {
    return {
      inputs: { a, b },
      multiplier: design,
      build: (builder, wires) => ({ y: multiply(builder, wires.a, wires.b, design) }),
    };
  }
  return {
    inputs: { a, b, c: name.number("acc", 1, MAX_ADDER_WIDTH, a + b) },
    build: (builder, wires) => ({ y: multiplyAdd(builder, wires.a, wires.b, wires.c, design) }),
  };
}

function readConfigurable(name: CircuitName): CircuitSpec {
  const width = unsignedWidth(name);
  const segment = name.number("k", 1, width);
  if (width % segment !== 0 || width < 3 * segment) name.refuse("-k must divide the width into three or more segments");
  const stages = correctionStages(width, segment);
  const fixed = name.has("stages") ? name.number("stages", 0, stages) : undefined;
  const design = partlyCorrectedAdder(width, segment, fixed ?? 0);
  return {
    inputs: { a: width, b: width, ...(fixed === undefined && { enable: stages }) },
    adder: { design, relativeCosts: fixed ? undefined : relativeCosts(width, segment) },
    build(builder, { a, b, enable }): Record<string, Bits> {
      const enables = enable ?? Array.from({ length: stages }, (_, stage) => builder.constant(stage < (fixed ?? 0)));
      const { sum, wrong } = configurableAdd(builder, a, b, segment, enables);
      return fixed === undefined ? { y: sum, wrong: [wrong] } : { y: sum };
    },
  };
}

function readSpeculative(name: CircuitName): CircuitSpec {
  const width = unsignedWidth(name);
  const lookBack = name.number("k", 1, width, lookBackFor(width, DEFAULT_STALL_PROBABILITY));
  const isClocked = name.flag("clocked");
  return {
    inputs: { ...(isClocked && { clk: 1 }), a: width, b: width },
    registers: isClocked ? ["recovering"] : [],
    adder: { design: almostCorrectAdder(width, lookBack), stallRun: lookBack },
    build(builder, { a, b, recovering }): Record<string, Bits> {
      const { guess, doubtful, recovered } = speculativeAdd(builder, a, b, lookBack);
      const select = isClocked ? recovering[0] : doubtful;
      const y = guess.map((bit, position) => builder.mux(select, bit, recovered[position]));
      if (!isClocked) return { y, guess, stall: [doubtful] };
      const stall = builder.and(doubtful, builder.not(select));
      return { y, valid: [builder.not(stall)], stall: [stall], recovering: [stall] };
    },
  };
}

function approximateAdderFamily(key: string, family: AdderFamily): Family {
  return {
    form: `${key}N[s]${family.settings}`,
    description: family.description,
    read(name) {
      const design = family.design(name, commonWidth(name));
      return { ...adderSpec(name, (builder, a, b) => approximateAdd(builder, a, b, design)), adder: { design } };
    },
  };
}

const FAMILIES = new Map<string, Family>(
  Object.entries({
    add: {
      form: "addN[xM][s]",
      description: "exact adder; s makes it signed",
      read: (name) => adderSpec(name, add),
    },
    mul: {
      form: "mulN[xM][s][-tT[-mean|-middle|-variable]][-orC]",
      description: "multiplier; -t drops T low columns, -or pairs up the next C by OR",
      read: (name) => readMultiplier(name, false),
    },
    mac: {
      form: "macN[xM][s][-accW]",
      description: "a * b + c in W bits; also takes the settings of mul",
      read: (name) => readMultiplier(name, true),
    },
    ...Object.fromEntries(
      Object.entries(ADDER_FAMILIES).map(([key, family]) => [key, approximateAdderFamily(key, family)]),
    ),
    configurable: {
      form: "configurableN-kK[-stagesC]",
      description: "ACA-II with correction stages, switched by an input or fixed at C",
      read: readConfigurable,
    },
    vlsa: {
      form: "vlsaN[-kK][-clocked]",
      description: "ACA-I with detection and recovery: always exact",
      read: readSpeculative,
    },
  } satisfies Record<string, Family>),
);

export function listFamilies(): { form: string; description: string }[] {
  return [...FAMILIES.values()].map(({ form, description }) => ({ form, description }));
}

function readName(text: string): { name: CircuitName; spec: CircuitSpec } {
  const name = CircuitName.parse(text);
  const family = FAMILIES.get(name?.family ?? /^[a-z]*/.exec(text.toLowerCase())?.[0] ?? "");
  if (!family) {
    const advice = 'try add16, mul8, mul8s, mac8 or gear16-r4-s4; "axfront gen" lists them all';
    throw new InputError(`gen:${text}: no such built-in circuit; ${advice}`);
  }
  if (!name) throw new InputError(`gen:${text}: the name has the form ${family.form}, with a number for each capital`);
  const spec = family.read(name);
  name.refuseUnread(family.form);
  return { name, spec };
}

/** The approximate adder that `gen:NAME` stands for. */
export function namedAdder(text: string): NamedAdder {
  const { name, spec } = readName(text);
  if (!spec.adder) return name.refuse("not an approximate adder, such as gear16-r4-s4 or loa16-m8");
  return { ...spec.adder, signed: name.signed };
}

/** The multiplier that `gen:NAME` stands for. */
export function namedMultiplier(text: string): MultiplierDesign {
  const { name, spec } = readName(text);
  return spec.multiplier ?? name.refuse("not a multiplier, such as mul8-t4");
}

/** The circuit that `gen:NAME` stands for. */
export function generateCircuit(text: string): Circuit {
  const { name, spec } = readName(text);
  const { inputs, registers = [] } = spec;
  const wires: Record<string, Bits> = {};
  let inputCount = 0;
  for (const [wire, width] of Object.entries(inputs)) wires[wire] = Array.from({ length: width }, () => inputCount++);
  for (const register of registers) wires[register] = [inputCount++];
  const builder = new NetworkBuilder(inputCount);
  const results = spec.build(builder, wires);
  const outputs = Object.keys(results).filter((wire) => !registers.includes(wire));
  const port = (wire: string, direction: Port["direction"], bits: Bits): Port => ({
    name: wire,
    direction,
    // Operands stay vectors at any width; flags and the clock are scalars.
    ...((bits.length > 1 || ["a", "b", "c", "y"].includes(wire)) && { range: { left: bits.length - 1, right: 0 } }),
    ...(name.signed && { signed: true }),
  });
  return {
    name: name.text.replace(/\W/g, "_"),
    ports: [
      ...Object.keys(inputs).map((wire) => port(wire, "input", wires[wire])),
      ...outputs.map((wire) => port(wire, "output", results[wire])),
    ],
    registers: registers.map((wire) => ({
      name: wire,
      initial: false,
      clock: { input: wires.clk[0], edge: "rising" },
    })),
    network: builder.build([...outputs, ...registers].flatMap((wire) => results[wire])),
  };
}
