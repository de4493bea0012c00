import { InputError } from "../base/input-error.ts";
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Circuit, Port } from "../circuit/circuit.ts";
import { CircuitName } from "./circuit-name.ts";
import { multiply, multiplyAdd } from "./multipliers.ts";
import { add, addSigned, type Bits } from "./sums.ts";

const MAX_WIDTH = 128;
const MAX_ADDER_WIDTH = 4096;

/** The circuit that `gen:NAME` stands for. */
export function generateCircuit(text: string): Circuit {
  const name = CircuitName.parse(text);
  if (!name || !["add", "mul", "mac"].includes(name.family)) {
    throw new InputError(`gen:${text}: no such built-in circuit; try add16, mul8, mul8s, mul8x4 or mac8`);
  }
  const most = name.family === "add" ? MAX_ADDER_WIDTH : MAX_WIDTH;
  if (name.widths.some((width) => width < 1 || width > most)) name.refuse(`a width must be from 1 to ${most}`);
  const [left, right = left] = name.widths;
  const widths = name.family === "mac" ? [left, right, name.number("acc", 1, 512, left + right)] : [left, right];
  name.refuseUnread(`${name.family}N[xM][s]`);
  const builder = new NetworkBuilder(widths.reduce((sum, width) => sum + width));
  let next = 0;
  const [a, b, c] = widths.map((width): Bits => Array.from({ length: width }, () => next++));
  const build = {
    add: () => (name.signed ? addSigned(builder, a, b) : add(builder, a, b)),
    mul: () => multiply(builder, a, b, name.signed),
    mac: () => multiplyAdd(builder, a, b, c, name.signed),
  }[name.family as "add" | "mul" | "mac"];
  const y = build();
  const port = (portName: string, direction: Port["direction"], width: number): Port => ({
    name: portName,
    direction,
    range: { left: width - 1, right: 0 },
    ...(name.signed && { signed: true }),
  });
  return {
    name: name.text.replace(/\W/g, "_"),
    ports: [...widths.map((width, index) => port("abc"[index], "input", width)), port("y", "output", y.length)],
    registers: [],
    network: builder.build(y),
  };
}
