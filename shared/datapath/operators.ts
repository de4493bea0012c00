// The logic of one node under a chosen operator.
import { generateCircuit, namedMultiplier } from "../arithmetic/catalogue.ts";
import { multiplyByConstant } from "../arithmetic/multipliers.ts";
import { type Adder, add, addSigned, type Bits, resize } from "../arithmetic/sums.ts";
import { InputError } from "../base/input-error.ts";
import { NetworkBuilder } from "../circuit/builder.ts";
import { bitNamesOf } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import {
  bitsFor,
  commonFormat,
  describeFormat,
  type Format,
  isArithmetic,
  type Node,
  refuse,
  variablesOf,
  widthAs,
} from "./graph.ts";

export const EXACT = "exact";
export const STUDY_PREFIX = "study:";

/** An adder or a multiplier of fixed widths. Its inputs are the bits of one operand, then those of the other. */
export interface Operator {
  readonly kind: "add" | "mul";
  readonly widths: readonly [number, number];
  readonly signed: boolean;
  readonly network: Network;
}

/** Points of studies, by `study:NAME/POINT`. */
export type StoredOperators = Readonly<Record<string, Operator>>;

/** From the bits of a node's variables to its own bits. */
export type Units = (node: Node) => Network;

export const operatorOf = (node: Node) => (isArithmetic(node) ? node.operator : undefined) ?? EXACT;

/** Nodes with equal keys have the same logic. */
export function unitKey(node: Node, operator: string): string {
  const formatOf = ({ width, signed }: Format) => `${width}${signed ? "s" : "u"}`;
  const variables = variablesOf(node);
  const operands = node.operands.map((operand) =>
    operand.op === "const"
      ? `${formatOf(operand)}=${operand.value}`
      : `${formatOf(operand)}@${variables.indexOf(operand)}`,
  );
  const settings = node.op === "shift" ? [node.by] : node.op === "clamp" ? [node.min, node.max] : [];
  return [node.op, formatOf(node), ...operands, ...settings, operator].join(" ");
}

/** The units of the operators that `choose` names, each built once. */
export function unitsOf(stored: StoredOperators = {}, choose: (node: Node) => string = operatorOf): Units {
  const byKey = new Map<string, Network>();
  const byNode = new WeakMap<Node, Network>();
  return (node) => {
    let unit = byNode.get(node);
    if (!unit) {
      const key = unitKey(node, choose(node));
      unit = byKey.get(key) ?? buildUnit(node, choose(node), stored);
      byKey.set(key, unit);
      byNode.set(node, unit);
    }
    return unit;
  };
}

export const EXACT_UNITS = unitsOf({}, () => EXACT);

export function buildUnit(node: Node, operator: string, stored: StoredOperators): Network {
  let inputCount = 0;
  const wires = new Map(
    variablesOf(node).map((wire) => [wire, Array.from({ length: wire.width }, () => inputCount++)]),
  );
  const builder = new NetworkBuilder(inputCount);
  const operands = node.operands.map((operand) => ({
    ...operand,
    bits: wires.get(operand) ?? constantBits(builder, operand.least, operand.width),
  }));
  try {
    const { bits, signed } = compute(builder, node, operands, operator, stored);
    return builder.build(resize(builder, bits, node.width, signed));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return refuse(node, `operator "${operator}": ${error.message}`);
  }
}

interface Value {
  readonly bits: Bits;
  readonly signed: boolean;
}

type Operand = Node & Value;

const constantBits = (builder: NetworkBuilder, value: number, width: number) =>
  Array.from({ length: width }, (_, bit) => builder.constant(((BigInt(value) >> BigInt(bit)) & 1n) === 1n));

const inverted = (builder: NetworkBuilder, bits: Bits) => bits.map((bit) => builder.not(bit));

function compute(
  builder: NetworkBuilder,
  node: Node,
  [a, b]: readonly Operand[],
  name: string,
  stored: StoredOperators,
): Value {
  if (node.op === "clamp") return clamp(builder, a, node.min, node.max);
  if (node.op === "shift") {
    const moved = [...constantBits(builder, 0, Math.max(0, node.by)), ...a.bits];
    return {
      ...a,
      bits: resize(builder, moved, 2 * a.width + Math.abs(node.by), a.signed).slice(Math.max(0, -node.by)),
    };
  }
  if (node.op === "abs") {
    const sign = a.signed ? a.bits[a.width - 1] : builder.constant(false);
    const flipped = a.bits.map((bit) => builder.xor(bit, sign));
    return { bits: add(builder, flipped, [], sign), signed: false };
  }
  const kind = node.op === "mul" ? "mul" : "add";
  const common = commonFormat([a, b]);
  // A name without a width takes the node's.
  const [, family, settings] = /^(?:gen:)?([a-z]+)(-.*|)$/i.exec(name === EXACT ? kind : name) ?? [];
  const sizes = kind === "add" ? common.width : `${widthAs(a, node.signed)}x${widthAs(b, node.signed)}`;
  if (family !== undefined && (family === "mul") !== (kind === "mul")) {
    throw new InputError(
      kind === "mul" ? "expected a multiplier, such as mul-t4" : "expected an adder, such as loa-m4",
    );
  }
  const sized = family === undefined ? name : `${family}${sizes}${kind === "mul" && node.signed ? "s" : ""}${settings}`;
  if (family === "mul" && (a.op === "const" || b.op === "const")) {
    const [variable, factor] = a.op === "const" ? [b, a] : [a, b];
    return {
      bits: multiplyByConstant(builder, variable, factor.least, node, namedMultiplier(sized)),
      signed: node.signed,
    };
  }
  const operator = name.startsWith(STUDY_PREFIX) ? stored[name] : generated(sized.replace(/^gen:/, ""));
  if (operator?.kind !== kind) throw new InputError(`expected ${kind === "mul" ? "a multiplier" : "an adder"}`);
  return kind === "mul" ? multiplyWith(builder, operator, a, b) : addWith(builder, operator, a, b, node.op === "sub");
}

function generated(name: string): Operator {
  const { ports, network } = generateCircuit(name);
  if (ports.map((port) => port.name).join() !== "a,b,y") throw new InputError("it has ports besides a, b and y");
  const [a, b] = ports.map((port) => bitNamesOf(port).length);
  return { kind: /^mul/i.test(name) ? "mul" : "add", widths: [a, b], signed: ports[0].signed ?? false, network };
}

function mismatch({ widths, signed }: Operator, a: Format, b: Format): never {
  const taken = `${widths[0]} and ${describeFormat({ width: widths[1], signed })}`;
  throw new InputError(`it takes ${taken}, but the operands have ${describeFormat(a)} and ${describeFormat(b)}`);
}

function multiplyWith(builder: NetworkBuilder, operator: Operator, a: Operand, b: Operand): Value {
  const { widths, signed, network } = operator;
  const fits = (operand: Format, port: number) =>
    (signed || !operand.signed) && widthAs(operand, signed) <= widths[port];
  const order = [a, b].every(fits) ? [a, b] : [b, a].every(fits) ? [b, a] : mismatch(operator, a, b);
  const inputs = order.flatMap((operand, port) => resize(builder, operand.bits, widths[port], operand.signed));
  return { bits: builder.instantiate(network, inputs), signed };
}

/** Any adder serves either signedness, and subtracts too, as a - b is ~(~a + b). */
function addWith(builder: NetworkBuilder, operator: Operator, a: Operand, b: Operand, subtracts: boolean): Value {
  const [width, other] = operator.widths;
  const { width: needed, signed } = commonFormat([a, b]);
  if (width !== other) throw new InputError("an adder's operands must have one width");
  if (width < needed) mismatch(operator, a, b);
  const asBuilt: Adder = (_, left, right) => builder.instantiate(operator.network, [...left, ...right]);
  const sum = (left: Bits, right: Bits) =>
    signed === operator.signed ? asBuilt(builder, left, right) : addSigned(builder, left, right, asBuilt);
  const [left, right] = [a, b].map((operand) => resize(builder, operand.bits, width, operand.signed));
  if (!subtracts) return { bits: sum(left, right), signed };
  const bits = inverted(builder, sum(inverted(builder, left), right));
  return { bits: signed ? bits : bits.with(-1, builder.not(bits[width])), signed: true };
}

function clamp(builder: NetworkBuilder, a: Operand, min: number, max: number): Value {
  const width = Math.max(widthAs(a, true), bitsFor({ least: min, most: max }, true));
  const value = resize(builder, a.bits, width, a.signed);
  const [low, high] = [min, max].map((bound) => constantBits(builder, bound, width));
  // left + ~right is negative just when left is at most right.
  const isAbove = (left: Bits, right: Bits) => builder.not(addSigned(builder, left, inverted(builder, right))[width]);
  const [isLow, isHigh] = [isAbove(low, value), isAbove(value, high)];
  const bits = value.map((bit, at) => builder.mux(isLow, builder.mux(isHigh, bit, high[at]), low[at]));
  return { bits, signed: true };
}
